"""Fuzzy cognitive maps: concepts that act on each other through signed arcs."""
