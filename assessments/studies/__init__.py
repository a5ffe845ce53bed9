"""Studies of any method, built from its declaration."""
