"""The FMEA worksheet: its grid, its Excel file, and reading other people's."""
