"""Keeping the catalogues of translations up to date, without the gettext tools."""
