"""Replacement: the ranked list, and plans within budgets."""
