"""Choosing inspection intervals within the hours available, and dates for the visits."""
