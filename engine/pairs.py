"""Questions about two things at once: comparisons, influences, the arcs of a map."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from engine.errors import InputError, Place, show, unknown
from engine.fuzzy import Floats, Scale
from engine.parameters import read_mapping

MAX_PAIR_CELLS = 2_000_000


class Consistency(NamedTuple):
    ratio: float
    """Up to 0.1 is acceptable. NaN while the answers say too little."""
    revisit: tuple[str, str] | None = None
    """The answer that fits the others least."""
    implied: float = np.nan
    """How many times the first outweighs the second, going by the other answers."""

    @property
    def is_poor(self) -> bool:
        return round(self.ratio, 9) > 0.1

    def in_words(self, names: Mapping[str, str]) -> str:
        """The answer to revisit."""
        first, second = (names[each] for each in self.revisit or ())
        if self.implied < 1:
            first, second = second, first
        times = max(self.implied, 1 / self.implied)
        return f"{first} against {second}, which the other answers put at about {times:.1f} to 1"


@dataclass(frozen=True, kw_only=True)
class Pairing:
    """Asks of each row and each column. The texts name the two as %(first)s and %(second)s."""

    id: str
    title: str
    question: str
    scale: Scale
    rows: Mapping[str, str]
    columns: Mapping[str, str]
    """Like `rows`, the name of each id."""
    only: Callable[[str, str], bool] = lambda first, second: True
    itself: tuple[float, ...] = (0,)
    """What a document may say of a thing and itself. It is ignored."""
    is_reciprocal: bool = False
    """One way round answers the other too."""
    is_map: bool = False
    """Most pairs stay unanswered, and the answers are drawn as arcs."""
    consistency: Callable[[Floats], Consistency] | None = None
    """Of one expert's answers so far, as row × column × (l, m, u)."""

    def holds(self, first: str, second: str) -> bool:
        return first in self.rows and second in self.columns

    def takes(self, first: str, second: str) -> bool:
        return self.holds(first, second) and first != second and self.only(first, second)

    def asked(self) -> Iterator[tuple[str, str]]:
        for row, first in enumerate(self.rows):
            for second in list(self.columns)[row * self.is_reciprocal :]:
                if self.takes(first, second):
                    yield first, second

    def unanswered(self, values: Floats) -> list[str]:
        """A warning, if one of these row × column values is missing."""
        rows, columns = _positions(self.rows), _positions(self.columns)
        gaps = [
            f"{self.rows[first]} → {self.columns[second]}"
            for first, second in self.asked()
            if np.isnan(values[rows[first], columns[second]]).any()
        ]
        more = f" and {len(gaps) - 5} more" if len(gaps) > 5 else ""
        return [f"Nobody has answered for {'; '.join(gaps[:5])}{more}."] if gaps else []


def names_of(items: Sequence[Mapping[str, Any]], most: int) -> dict[str, str]:
    if len(items) > most:
        raise InputError(("items",), f"this method relates at most {most} items, not {len(items)}")
    for each in items:
        # Some tables have a column for each item, beside these.
        if each["id"] in ("id", "name", "step"):
            raise InputError(("items", each["id"]), "choose an id other than id, name and step")
    return {each["id"]: each["name"] or each["id"] for each in items}


def pairing_of(pairings: Sequence[Pairing], first: str, second: str, place: Place) -> Pairing:
    """The one that holds this pair."""
    starting = [each for each in pairings if first in each.rows]
    if not starting:
        raise unknown(place, "id", first, {key: 1 for each in pairings for key in each.rows})
    for each in starting:
        if second in each.columns:
            if first != second and not each.only(first, second):
                raise InputError((*place, first, second), "this pair is not among those asked")
            return each
    raise unknown((*place, first), "id", second, (key for each in starting for key in each.columns))


def read_pairs(
    pairings: Sequence[Pairing], given: Mapping[str, Any], experts: Sequence[str]
) -> dict[str, Floats]:
    """For each pairing, expert × row × column × (l, m, u); NaN where an expert gave nothing."""
    if any(len(experts) * len(one.rows) * len(one.columns) > MAX_PAIR_CELLS for one in pairings):
        raise InputError(("pairs",), f"experts × pairs may be at most {MAX_PAIR_CELLS:,}")
    values = {
        each.id: np.full((len(experts), len(each.rows), len(each.columns), 3), np.nan)
        for each in pairings
    }
    positions = {each.id: (_positions(each.rows), _positions(each.columns)) for each in pairings}
    for expert, first, second, value in _answers(given, experts):
        pairing, place = (
            pairing_of(pairings, first, second, ("pairs", expert)),
            ("pairs", expert, first, second),
        )
        triangle = pairing.scale.read(value, place)
        if first == second:
            if triangle[1] not in pairing.itself:
                raise InputError(place, "nothing is set against itself")
            continue
        rows, columns = positions[pairing.id]
        sheet = values[pairing.id][experts.index(expert)]
        sheet[rows[first], columns[second]] = triangle
        # Two decimals, as in 0.33 against 3, are close enough.
        if (
            pairing.is_reciprocal
            and abs(sheet[rows[second], columns[first], 1] * triangle[1] - 1) > 0.05
        ):
            raise InputError(place, f"{show(value)} is not the reciprocal of the other way round")
    return values


def _answers(
    given: Mapping[str, Any], experts: Sequence[str]
) -> Iterator[tuple[str, str, str, Any]]:
    for expert, by_first in given.items():
        if expert not in experts:
            raise unknown(("pairs",), "expert", expert, experts)
        for first, by_second in read_mapping(by_first, ("pairs", expert)).items():
            for second, value in read_mapping(by_second, ("pairs", expert, first)).items():
                if value is not None:
                    yield expert, first, second, value


def _positions(names: Mapping[str, str]) -> dict[str, int]:
    return {key: position for position, key in enumerate(names)}
