"""Signals that let what depends on a device or a type, such as its ratings, follow a change.

Each is sent inside the transaction that makes the change.
"""

from django.dispatch import Signal

# Devices, or the names of a type, have changed.
# Arguments: actor; fields, the names of those that changed on any device, or {"aliases"}.
register_changed = Signal()

# Some units have moved from a type to a new copy of it.
# Arguments: source; copy; modes, as {id of the source's mode: id of its copy}.
type_split = Signal()

# A type has been merged into another.
# Arguments: source; target; modes, as {id of the source's mode: id of the one that replaces it}.
types_merged = Signal()

# A device has been merged into another.
# Arguments: source; target.
devices_merged = Signal()

# One failure mode is about to replace another. A receiver returns True if their ratings differ.
# Arguments: modes, the two of them.
modes_compared = Signal()
