"""Which row of a file is which stored work order."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from devices.identifiers import joining_key
from devices.orders.device_lookup import DeviceReference, OrderTarget
from engine.fuzzy import Ints
from riskweb.text import fold

FIELDS = (
    "number",
    *DeviceReference._fields,
    "opened_on",
    "kind",
    "description",
    "closed_on",
    "cost",
    "downtime_hours",
)


WAYS = 7
_NO_KEY = 0


def identity(values: Mapping[str, Any], place: OrderTarget) -> tuple[int, ...]:
    """WAYS keys, the surest first. As hashes, since millions are held at once."""
    number, tag, serial, name, opened, kind, description, *outcome = (
        str(values.get(each) or "") for each in FIELDS
    )
    number, named = joining_key(number), DeviceReference(tag, serial, name).keys
    # An export names the device by its own numbers, which the order may not have had.
    subject = place if any(place) else named
    content = hash((number, opened, kind, fold(description)))
    # `outcome` is what may be filled in later.
    whole = hash((content, *outcome))
    alike = (
        hash((whole, named)),
        hash((whole, subject)),
        hash((content, named)),
        hash((content, subject)),
    )
    if not number:
        return (*alike, _NO_KEY, _NO_KEY, _NO_KEY)
    # A number may cover several devices, and numbering may start again each year. So besides the
    # number, the day or the device and year must agree.
    return (
        *alike,
        hash((number, subject, opened)),
        hash((number, subject, opened[:4])),
        hash((number, opened)),
    )


def match_rows(rows: Ints, stored: Ints, ids: Ints) -> list[int]:
    """The id of each row's order or 0, one to one. Equal keys pair by position.

    `rows` and `stored` have an identity in each line. An id may stand in `ids` twice.
    """
    paired, taken = [0] * len(rows), set[int]()
    for way in range(WAYS):
        order = np.argsort(stored[:, way], kind="stable")
        keys, candidates = stored[order, way], ids[order].tolist()
        starts, ends = (np.searchsorted(keys, rows[:, way], side) for side in ("left", "right"))
        waiting = np.flatnonzero(
            (starts < ends) & (rows[:, way] != _NO_KEY) & (np.array(paired) == 0)
        )
        # For each run of equal keys, the first that has not been tried.
        untried = np.arange(len(keys))
        for position in map(int, waiting):
            start, end = starts[position], ends[position]
            at = int(untried[start])
            while at < end and candidates[at] in taken:
                at += 1
            if at < end:
                paired[position] = candidates[at]
                taken.add(candidates[at])
            untried[start] = at
    return paired
