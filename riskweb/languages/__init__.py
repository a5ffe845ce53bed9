"""Showing numbers, the starter library and stored English in the reader's language."""
