"""What is done about the risks: routines, intervals and the calendar."""
