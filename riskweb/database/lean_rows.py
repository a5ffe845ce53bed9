"""Reading a million rows without a million copies of each text that they repeat."""

from collections import namedtuple
from collections.abc import Collection, Sequence
from functools import partial
from itertools import islice
from typing import Any

from django.db.models import QuerySet

_AT_A_TIME = 10_000


def named_rows(
    rows: QuerySet[Any], columns: Sequence[str], repeating: Collection[str]
) -> list[Any]:
    """Return named tuples, in which the equal values of each `repeating` column are one object."""
    make = partial(tuple.__new__, namedtuple("Row", columns))
    seen: dict[str, dict[Any, Any]] = {name: {} for name in repeating}
    read = rows.values_list(*columns).iterator(_AT_A_TIME)
    found: list[Any] = []
    while chunk := list(islice(read, _AT_A_TIME)):
        cells = [
            map(seen[name].setdefault, values, values) if name in seen else values
            for name, values in zip(columns, zip(*chunk, strict=True), strict=True)
        ]
        found += map(make, zip(*cells, strict=True))
    return found
