"""Next year's repairs: making the forecast, its track record, and their pages."""
