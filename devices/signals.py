"""Lets what hangs on a record, such as its ratings, follow it. Sent inside the transaction."""

from django.dispatch import Signal

# actor, fields: the names of those that changed on any device, or "aliases"
register_changed = Signal()
# source, copy, modes: {id of the source's mode: id of its copy}
type_split = Signal()
# source, target, modes: {id of the source's mode: id of the mode that now stands for it}
types_merged = Signal()
# source, target
devices_merged = Signal()
# modes: two, before one stands in for the other. A receiver returns True if they are judged apart.
modes_compared = Signal()
