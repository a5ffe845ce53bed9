"""Putting anything in order on weighted criteria."""
