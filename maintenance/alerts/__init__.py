"""Alerts: what the records show that a manager must answer."""
