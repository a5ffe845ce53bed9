"""Matching the rows of a file to stored work orders, so that importing twice adds nothing."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from devices.identifiers import joining_key
from devices.orders.device_lookup import DeviceReference, OrderTarget
from engine.fuzzy import Ints
from riskweb.text import fold

# The fields that `identity` reads, in the order in which it unpacks them.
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

# How many keys an identity has. Each is one way in which a row can match an order.
WAYS = 7
_NO_KEY = 0


def identity(values: Mapping[str, Any], place: OrderTarget) -> tuple[int, ...]:
    """Return the WAYS keys by which a row or a stored order is recognised, the surest first.

    They are hashes, since millions are held at once, and so hold only within one process.
    """
    texts = [str(values.get(field) or "") for field in FIELDS]
    number, tag, serial, name, opened, kind, description, *filled_in_later = texts
    number = joining_key(number)
    reference = DeviceReference(tag, serial, name).keys
    # An export names the device by its own numbers, which the order may not have had.
    device = place if any(place) else reference
    as_opened = hash((number, opened, kind, fold(description)))
    as_closed = hash((as_opened, *filled_in_later))
    by_content = (
        hash((as_closed, reference)),
        hash((as_closed, device)),
        hash((as_opened, reference)),
        hash((as_opened, device)),
    )
    if not number:
        return (*by_content, _NO_KEY, _NO_KEY, _NO_KEY)
    # A number may cover several devices, and numbering may start again each year. So besides the
    # number, the day or the device and year must agree.
    year = opened[:4]
    return (
        *by_content,
        hash((number, device, opened)),
        hash((number, device, year)),
        hash((number, opened)),
    )


def match_rows(rows: Ints, stored: Ints, ids: Ints) -> list[int]:
    """Return the id of each row's stored order, or 0. No order is given to two rows.

    `rows` and `stored` have an identity in each line, and `ids` has the id of each line of
    `stored`. An id may stand there twice. Rows and orders with equal keys pair by position.
    """
    matched_ids = [0] * len(rows)
    taken: set[int] = set()
    for way in range(WAYS):
        row_keys = rows[:, way]
        by_key = np.argsort(stored[:, way], kind="stable")
        stored_keys = stored[by_key, way]
        candidates = ids[by_key].tolist()
        # The orders that have the key of row i are candidates[starts[i] : ends[i]].
        starts = np.searchsorted(stored_keys, row_keys, "left")
        ends = np.searchsorted(stored_keys, row_keys, "right")
        has_candidates = (starts < ends) & (row_keys != _NO_KEY)
        unmatched = np.array(matched_ids) == 0
        # Where to go on in each run of equal keys, so that many equal rows do not search it anew.
        first_untried = np.arange(len(stored_keys))
        for row in map(int, np.flatnonzero(has_candidates & unmatched)):
            start = starts[row]
            end = ends[row]
            position = int(first_untried[start])
            while position < end and candidates[position] in taken:
                position += 1
            if position < end:
                matched_ids[row] = candidates[position]
                taken.add(candidates[position])
            first_untried[start] = position
    return matched_ids
