"""The API of routines, schedules and the calendar."""
