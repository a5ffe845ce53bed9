"""Failure rates and lifetimes of each type, model and unit, from the work orders."""
