"""The closed lists and rules by which two device names count as the same. No database is used."""
