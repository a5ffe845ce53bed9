"""Scoring a fleet of devices: shared by study documents and by the hospital's register."""
