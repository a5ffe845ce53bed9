"""What the FMEA studies share."""
