"""Matching the names in a hospital's list to device types."""
