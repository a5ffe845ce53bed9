"""Watching the programme: what was done on time, what was found, and what a change did."""
