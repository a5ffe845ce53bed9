"""Simulating a finished run, in chunks that workers share."""
