"""Accounts and the rules of access. Their pages are in `riskweb.people`."""
