"""Keeps the Python names of earlier releases working after their code has moved or been renamed.

`finder` is the import hook, and `table` lists the engine's own old names. The hook lives here
because the engine must work alone. `riskweb.old_names` lists the names of the other packages.
"""
