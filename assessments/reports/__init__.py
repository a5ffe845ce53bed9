"""The report of a run, as PDF and as a workbook."""
