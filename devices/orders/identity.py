"""Which row of a file is which stored work order."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple, Self

from devices.identifiers import joining_key
from devices.orders.joining import Naming, Place
from riskweb.history.services import recorded
from riskweb.text import fold

FIELDS = (
    "number",
    *Naming._fields,
    "opened_on",
    "kind",
    "description",
    "closed_on",
    "cost",
    "downtime_hours",
)


class Identity(NamedTuple):
    number: str
    named: Hashable
    place: Place
    opened: str
    content: Hashable
    outcome: Hashable
    """What may be filled in later."""

    @classmethod
    def of(cls, values: Mapping[str, Any], place: Place) -> Self:
        number, tag, serial, name, opened, kind, description, *outcome = (
            recorded(values.get(each)) or "" for each in FIELDS
        )
        named = Naming(tag, serial, name).keys
        return cls(
            joining_key(number), named, place, opened, (kind, fold(description)), tuple(outcome)
        )

    @property
    def subject(self) -> Hashable:
        """An export names the device by its own numbers, which the order may not have had."""
        return self.place if any(self.place) else self.named


def match_rows(rows: Sequence[Identity], stored: Sequence[tuple[int, Identity]]) -> dict[int, int]:
    """{position of the row: id of its order}, one to one. Equal keys pair by position."""
    paired: dict[int, int] = {}
    taken: set[int] = set()

    def pair_on(key_of: Callable[[Identity], Hashable]) -> None:
        free: dict[Hashable, deque[int]] = defaultdict(deque)
        for pk, identity in stored:
            if pk not in taken and (key := key_of(identity)):
                free[key].append(pk)
        for position, row in enumerate(rows) if free else ():
            queue = free.get(key_of(row))
            while queue and position not in paired:
                if (pk := queue.popleft()) not in taken:
                    paired[position] = pk
                    taken.add(pk)

    pair_on(lambda each: (each.number, each.named, each.opened, each.content, each.outcome))
    pair_on(lambda each: (each.number, each.subject, each.opened, each.content, each.outcome))
    pair_on(lambda each: (each.number, each.named, each.opened, each.content))
    pair_on(lambda each: (each.number, each.subject, each.opened, each.content))
    # A number may cover several devices, and numbering may start again each year. So besides the
    # number, the day or the device and year must agree.
    pair_on(lambda each: each.number and (each.number, each.subject, each.opened))
    pair_on(lambda each: each.number and (each.number, each.subject, each.opened[:4]))
    pair_on(lambda each: each.number and (each.number, each.opened))
    return paired
