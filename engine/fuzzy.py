"""Triangular ratings: their scales, and how a panel's are pooled.

A triangle is (l, m, u): the lowest, the most likely and the highest value. In an array of
triangles these three are the last axis.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError, Place, show, unknown
from engine.parameters import Text, read_mapping, read_number
from engine.text import gettext_noop as _

Triangle = tuple[float, float, float]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

FIVE_TERMS: dict[str, Triangle] = {
    "R": (0, 0, 1.5),
    "L": (1, 2.5, 4),
    "M": (3.5, 5, 6.5),
    "H": (6, 7.5, 9),
    "VH": (8.5, 10, 10),
}


@dataclass(frozen=True)
class Level:
    """One answer on a scale. `term` is what a rating stores; `label` is what people read."""

    term: str | int
    value: Triangle
    label: str


@dataclass(frozen=True)
class Scale:
    """The answers that a question accepts: its levels, and numbers from `low` to `high`."""

    low: float
    high: float
    levels: tuple[Level, ...] = ()
    synonyms: Mapping[str, str | int] = field(default_factory=dict)
    unlisted: tuple[Level, ...] = ()
    """Accepted, though a question does not offer them."""

    def level(self, value: object) -> Level | None:
        """Return the level that has this term or synonym, or None."""
        term = self.synonyms.get(value, value) if isinstance(value, str) else value
        for level in self.levels + self.unlisted:
            if level.term == term:
                return level
        return None

    def read(self, value: object, place: Place) -> Triangle:
        """Return the triangle of a term, a number or [l, m, u], or raise InputError."""
        # True equals 1, so it would otherwise pass as the term 1.
        level = None if isinstance(value, bool) else self.level(value)
        if level:
            return level.value
        if not isinstance(value, str):
            return self._read_numbers(value, place)
        terms = [offered.term for offered in self.levels if isinstance(offered.term, str)]
        if terms:
            raise unknown(place, "term", value, terms)
        raise InputError(
            place,
            _("expected a number from %(low)s to %(high)s, not %(value)s")
            % {"low": f"{self.low:g}", "high": f"{self.high:g}", "value": show(value)},
        )

    def with_terms(self, terms: object, place: Place) -> Self:
        """Return this scale with a study's own terms in place of its levels."""
        levels = []
        synonyms: dict[str, str | int] = {}
        for term, given in read_mapping(terms, place).items():
            entry = given if isinstance(given, Mapping) else {"value": given}
            for name in entry.keys() - {"value", "label"}:
                raise unknown((*place, term), "field", name, ["value", "label"])
            label = Text(id="label", label="").read(entry.get("label", ""), (*place, term, "label"))
            # JSON keys are always text, but a rating may give the term "3" as the number 3.
            if term.isascii() and term.isdecimal() and len(term) < 10:
                synonyms[term] = int(term)
            value = self._read_numbers(entry.get("value"), (*place, term))
            levels.append(Level(synonyms.get(term, term), value, label or term))
        return replace(self, levels=tuple(levels), synonyms=synonyms, unlisted=())

    def _read_numbers(self, value: object, place: Place) -> Triangle:
        if not isinstance(value, list | tuple):
            number = read_number(value, place, self.low, self.high)
            return number, number, number
        if len(value) != 3:
            raise InputError(
                place,
                _("a triangle has three numbers [l, m, u], not %(count)s") % {"count": len(value)},
            )
        low, mid, high = (read_number(corner, place, self.low, self.high) for corner in value)
        if not low <= mid <= high:
            raise InputError(
                place, _("a triangle needs l ≤ m ≤ u, not %(value)s") % {"value": show(value)}
            )
        return low, mid, high


def five_levels(*labels: str, values: Mapping[str, Triangle] = FIVE_TERMS) -> Scale:
    """Return a five-term scale with these labels, lowest first. VL is another name for R."""
    levels = tuple(
        Level(term, value, label)
        for (term, value), label in zip(values.items(), labels, strict=True)
    )
    return Scale(0, levels[-1].value[2], levels, {"VL": "R"})


def grades(*labels: str, first: int = 1) -> Scale:
    """Return a scale of whole numbers, one for each label, counting from `first`."""
    levels = tuple(
        Level(grade, (grade, grade, grade), label) for grade, label in enumerate(labels, first)
    )
    return Scale(first, first + len(labels) - 1, levels)


def triangular_quantile(share: Floats, low: Floats, mode: Floats, high: Floats) -> Floats:
    """Return the quantile `share`, 0 to 1, of each triangular distribution.

    numpy's own sampler refuses a triangle that is a single number.
    """
    width = high - low
    rising = low + np.sqrt(share * width * np.maximum(mode - low, 0))
    falling = high - np.sqrt((1 - share) * width * np.maximum(high - mode, 0))
    return np.where(share * width < mode - low, rising, falling)


def centroid(triangles: Floats) -> Floats:
    """Return each triangle's crisp value as (l + m + u) / 3."""
    return np.asarray(triangles.sum(axis=-1) / 3)


def double_mid(triangles: Floats) -> Floats:
    """Return each triangle's crisp value as (l + 2m + u) / 4."""
    return np.asarray((triangles.sum(axis=-1) + triangles[..., 1]) / 4)


def graded(triangles: Floats) -> Floats:
    """Return each triangle's crisp value as (l + 4m + u) / 6."""
    return np.asarray((triangles.sum(axis=-1) + 3 * triangles[..., 1]) / 6)


def shares(values: Floats) -> Floats:
    """Return each value as a share of their sum, or equal shares if that is 0. NaN stays NaN."""
    known = ~np.isnan(values)
    total = values[known].sum()
    if total:
        return values / total
    return np.where(known, 1 / max(known.sum(), 1), np.nan)


def pool(values: Floats, weights: Floats) -> Floats:
    """Return the weighted mean along the first axis, over the entries that are not NaN.

    Where nothing of any weight is known the mean is NaN, never zero.
    """
    known = ~np.isnan(values)
    other_axes = (1,) * (values.ndim - 1)
    weights = weights.reshape(-1, *other_axes)
    total = (known * weights).sum(axis=0)
    weighted = (np.where(known, values, 0) * weights).sum(axis=0)
    return np.asarray(weighted / np.where(total > 0, total, np.nan))
