"""Keeps the Python names of earlier releases working after their code has moved or been renamed.

`table` lists the changes, and `finder` applies them as modules are imported.
"""
