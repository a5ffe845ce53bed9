"""Next year's totals of any set of units, with 90% ranges."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from engine.fuzzy import Floats, Ints
from engine.reliability.history import NONE, count, mean_by, ratio


class Drift(NamedTuple):
    """By what share the whole fleet's rate, and each group's apart from that, stray in a year."""

    fleet: float
    group: float


ASSUMED_DRIFT = Drift(0.2, 0.3)
"""For a history that is too short to show its own."""
# With one recorded amount, or a few alike, their spread is taken to be as large as their mean.
_ASSUMED_SPREAD = 1.0


class Amounts(NamedTuple):
    """What one failure takes in each group, such as its cost. NaN if none was recorded."""

    mean: Floats
    spread: Floats
    """The variance, over the square of the mean."""
    recorded: Floats

    @classmethod
    def of(cls, group: Ints, values: Floats, groups: int) -> "Amounts":
        recorded = count(np.where(np.isnan(values), NONE, group), groups)
        mean = mean_by(group, values, groups)
        seen = np.maximum(ratio(mean_by(group, values**2, groups), mean**2) - 1, 0)
        spread = (np.nan_to_num(seen) * recorded + _ASSUMED_SPREAD) / np.maximum(recorded, 1)
        return cls(mean, spread, recorded)

    @classmethod
    def counting(cls, groups: int) -> "Amounts":
        """Return the amounts that make a total of the failures themselves."""
        return cls(np.ones(groups), np.zeros(groups), np.full(groups, np.inf))


class Range(NamedTuple):
    """A value with its 90% range."""

    value: float
    low: float
    high: float


class Totals(NamedTuple):
    """An entry for each set of units. NaN where nothing is known."""

    value: Floats
    low: Floats
    high: Floats

    def at(self, position: int) -> Range | None:
        if np.isnan(self.value[position]):
            return None
        return Range(*(float(values[position]) for values in self))


def with_range(value: Floats, variance: Floats) -> Totals:
    """Return amounts with the 90% range of a gamma distribution of that variance."""
    scale = ratio(variance, value)
    low, high = (gammaincinv(value / scale, level) * scale for level in (0.05, 0.95))
    return Totals(np.where(value > 0, value, np.nan), low, np.maximum(high, value))


def totals(
    part: Ints, group: Ints, expected: Floats, variance: Floats, amounts: Amounts, drift: Drift
) -> Totals:
    """Return the total of each part, such as a department. Groups with no amount add nothing.

    The four arrays have an entry for each pair of a part and a group: the sums over its units.
    """
    mean = np.nan_to_num(amounts.mean)[group]
    spread = amounts.spread[group]
    value = mean * expected
    by_chance = mean**2 * (expected * (1 + spread) + variance)
    # A group's units share its drift, and the error of its mean amount.
    shared = value**2 * (drift.group**2 + spread / np.maximum(amounts.recorded[group], 1))
    total = np.bincount(part, value).astype(float)
    return with_range(total, np.bincount(part, by_chance + shared) + (drift.fleet * total) ** 2)
