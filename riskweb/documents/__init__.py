"""Files that leave RiskWeb: CSV, Excel and PDF. In all of them text stays text."""
