"""Recalls and safety notices, and the units that they may concern."""
