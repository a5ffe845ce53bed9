"""Questions about two things at once: comparisons, influences, the arcs of a map."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from engine.errors import InputError, Place, show, unknown
from engine.fuzzy import Floats, Scale
from engine.parameters import read_mapping
from engine.text import gettext_noop as _

MAX_PAIR_CELLS = 2_000_000


class Consistency(NamedTuple):
    """How well a set of comparisons agree with each other, and which agrees least."""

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
        """Describe the answer to revisit, naming first the item that should weigh more."""
        first, second = (names[key] for key in self.revisit or ())
        if self.implied < 1:
            first, second = second, first
        times = max(self.implied, 1 / self.implied)
        text = _(
            "%(name)s against %(other_name)s, which the other answers put at about %(times)s to 1"
        )
        return text % {"name": first, "other_name": second, "times": f"{times:.1f}"}


@dataclass(frozen=True, kw_only=True)
class Pairing:
    """A question that is asked of pairs, each made of one of `rows` and one of `columns`.

    Its texts name the two as %(first)s and %(second)s.
    """

    id: str
    title: str
    question: str
    scale: Scale
    rows: Mapping[str, str]
    columns: Mapping[str, str]
    """`rows` and `columns` both give the name of each id."""
    only: Callable[[str, str], bool] = lambda first, second: True
    itself: tuple[float, ...] = (0,)
    """What a document may say of a thing and itself. It is ignored."""
    is_reciprocal: bool = False
    """One way round answers the other too."""
    is_map: bool = False
    """Most pairs stay unanswered, and the answers are drawn as arcs."""
    consistency: Callable[[Floats], Consistency] | None = None
    """Judges one expert's answers so far, given as row × column × (l, m, u)."""
    about: str = ""
    """A user's name for what the pairs are compared on: `%(about)s` in the title and question."""

    def holds(self, first: str, second: str) -> bool:
        """Return whether `first` is one of the rows and `second` one of the columns."""
        return first in self.rows and second in self.columns

    def takes(self, first: str, second: str) -> bool:
        """Return whether an answer for this pair, this way round, is used."""
        return self.holds(first, second) and first != second and self.only(first, second)

    def asked(self) -> Iterator[tuple[str, str]]:
        """Yield the pairs to put to an expert; a reciprocal pair only one way round."""
        for row, first in enumerate(self.rows):
            first_column = row if self.is_reciprocal else 0
            for second in list(self.columns)[first_column:]:
                if self.takes(first, second):
                    yield first, second

    def unanswered(self, values: Floats) -> list[str]:
        """Return one warning if these row × column values lack a pair that is asked, else none."""
        rows = _positions(self.rows)
        columns = _positions(self.columns)
        gaps = [
            f"{self.rows[first]} → {self.columns[second]}"
            for first, second in self.asked()
            if np.isnan(values[rows[first], columns[second]]).any()
        ]
        if not gaps:
            return []
        if len(gaps) > 5:
            text = _("Nobody has answered for %(names)s and %(count)s more.")
        else:
            text = _("Nobody has answered for %(names)s.")
        return [text % {"names": "; ".join(gaps[:5]), "count": len(gaps) - 5}]


def names_of(items: Sequence[Mapping[str, Any]], most: int) -> dict[str, str]:
    """Return each item's name by its id. Refuse more than `most` items, and reserved ids."""
    if len(items) > most:
        raise InputError(
            ("items",),
            _("this method relates at most %(most)s items, not %(count)s")
            % {"most": most, "count": len(items)},
        )
    for item in items:
        # Some tables have a column for each item, beside these.
        if item["id"] in ("id", "name", "step"):
            raise InputError(("items", item["id"]), _("choose an id other than id, name and step"))
    return {item["id"]: item["name"] or item["id"] for item in items}


def pairing_of(pairings: Sequence[Pairing], first: str, second: str, place: Place) -> Pairing:
    """Return the pairing that holds this pair, or raise InputError."""
    with_first = [pairing for pairing in pairings if first in pairing.rows]
    if not with_first:
        row_ids = dict.fromkeys(key for pairing in pairings for key in pairing.rows)
        raise unknown(place, "id", first, row_ids)
    for pairing in with_first:
        if second in pairing.columns:
            if first != second and not pairing.only(first, second):
                raise InputError((*place, first, second), _("this pair is not among those asked"))
            return pairing
    column_ids = [key for pairing in with_first for key in pairing.columns]
    raise unknown((*place, first), "id", second, column_ids)


def read_pairs(
    pairings: Sequence[Pairing], given: Mapping[str, Any], experts: Sequence[str]
) -> dict[str, Floats]:
    """Check a document's `pairs`, and return the answers by pairing.

    Each array is expert × row × column × (l, m, u), with NaN where an expert gave nothing.
    """
    values = {}
    positions = {}
    for pairing in pairings:
        if len(experts) * len(pairing.rows) * len(pairing.columns) > MAX_PAIR_CELLS:
            raise InputError(
                ("pairs",),
                _("experts × pairs may be at most %(most)s") % {"most": f"{MAX_PAIR_CELLS:,}"},
            )
        shape = (len(experts), len(pairing.rows), len(pairing.columns), 3)
        values[pairing.id] = np.full(shape, np.nan)
        positions[pairing.id] = (_positions(pairing.rows), _positions(pairing.columns))
    for expert, first, second, value in _answers(given, experts):
        pairing = pairing_of(pairings, first, second, ("pairs", expert))
        place = ("pairs", expert, first, second)
        triangle = pairing.scale.read(value, place)
        if first == second:
            if triangle[1] not in pairing.itself:
                raise InputError(place, _("nothing is set against itself"))
            continue
        rows, columns = positions[pairing.id]
        sheet = values[pairing.id][experts.index(expert)]
        sheet[rows[first], columns[second]] = triangle
        if not pairing.is_reciprocal:
            continue
        other_way = sheet[rows[second], columns[first], 1]
        # Two decimals, as in 0.33 against 3, are close enough. NaN, for no answer, passes too.
        if abs(other_way * triangle[1] - 1) > 0.05:
            raise InputError(
                place,
                _("%(value)s is not the reciprocal of the other way round")
                % {"value": show(value)},
            )
    return values


def _answers(
    given: Mapping[str, Any], experts: Sequence[str]
) -> Iterator[tuple[str, str, str, Any]]:
    """Yield (expert, first, second, value) for each answer that is not null."""
    for expert, by_first in given.items():
        if expert not in experts:
            raise unknown(("pairs",), "expert", expert, experts)
        for first, by_second in read_mapping(by_first, ("pairs", expert)).items():
            for second, value in read_mapping(by_second, ("pairs", expert, first)).items():
                if value is not None:
                    yield expert, first, second, value


def _positions(names: Mapping[str, str]) -> dict[str, int]:
    return {key: position for position, key in enumerate(names)}
