"""Which units to replace in which year."""
