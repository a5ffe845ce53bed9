"""Reading a finished run. Nothing here computes a score."""
