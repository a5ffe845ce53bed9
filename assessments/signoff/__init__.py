"""Overriding strategies, and approving a run as the programme of record."""
