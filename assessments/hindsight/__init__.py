"""Ranking as of a past day, and checking it against what followed."""
