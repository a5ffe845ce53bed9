"""The methods, as pure functions over numpy arrays. Nothing here touches Django or a file."""

from engine.old_names.table import OLD_NAMES

# Stored with every run. Raise it when the same input would give another number.
VERSION = "2"

OLD_NAMES.install()
