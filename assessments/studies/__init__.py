"""Studies of any method. Nothing in here knows one method from another."""
