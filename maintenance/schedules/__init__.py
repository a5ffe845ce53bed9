"""Choosing the fleet's intervals, explaining them, and signing them."""
