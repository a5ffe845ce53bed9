"""The yearly evaluation of the programme."""
