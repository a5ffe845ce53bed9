"""What is done at a visit: the starter routines, and the hospital's own."""
