"""A fleet's failures and exposure. Times are in days, on any common origin."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.fuzzy import Bools, Floats, Ints
from engine.reliability.rates import Rates, shrunk_rates

YEAR = 365.25
MONTH = YEAR / 12
NONE = -1


@dataclass(frozen=True, kw_only=True)
class Units:
    type: Ints
    """From 0 to the number of types."""
    start: Floats
    end: Floats
    """With `start`, the time that it was in service inside the period that the history covers."""
    born: Floats
    """When it entered service; NaN if unknown."""

    @property
    def years(self) -> Floats:
        return (self.end - self.start) / YEAR


@dataclass(frozen=True, kw_only=True)
class Failures:
    unit: Ints
    """NONE for one that is known only by its type."""
    type: Ints
    mode: Ints
    """NONE where the order names no failure mode."""
    day: Floats
    hidden: Bools
    repair_hours: Floats
    downtime_hours: Floats
    cost: Floats

    def __getitem__(self, which: Bools | Ints) -> "Failures":
        return Failures(**{name: values[which] for name, values in vars(self).items()})


@dataclass(frozen=True)
class History:
    units: Units
    failures: Failures
    types: int
    days: float
    """The length of the period covered."""

    def by_type(self) -> tuple[Floats, Floats]:
        """Failures and unit-years."""
        return count(self.failures.type, self.types), np.bincount(
            self.units.type, self.units.years, self.types
        ).astype(float)

    def unit_failures(self) -> Floats:
        return count(self.failures.unit, len(self.units.type))

    @cached_property
    def own_rates(self) -> Rates:
        """Failures a year, from the orders that name their unit."""
        return shrunk_rates(self.unit_failures(), self.units.years, self.units.type, self.types)

    def unit_rates(self) -> Rates:
        """Failures a year. Those known only by their type are spread evenly over its units."""
        own = self.own_rates
        loose = count(self.failures.type[self.failures.unit == NONE], self.types)
        shared = ratio(loose, self.by_type()[1])[self.units.type]
        return Rates(own.rate + shared, own.low + shared, own.high + shared)


def count(index: Ints, size: int) -> Floats:
    return np.bincount(index[index != NONE], minlength=size).astype(float)


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    return numerator / np.where(denominator > 0, denominator, np.nan)


def mean_by(index: Ints, values: Floats, size: int) -> Floats:
    known = (index != NONE) & ~np.isnan(values)
    return ratio(
        np.bincount(index[known], values[known], size).astype(float), count(index[known], size)
    )


def spells(
    units: Units, failures: Failures, *, by_mode: bool = False
) -> tuple[Failures, Floats, Bools]:
    """From each failure to the unit's next, or to the end of its exposure if there is none.

    Returns the failures that begin a spell, each spell's days, and whether a failure ended it.
    Orders of one day count as one failure.
    """
    failures = failures[(failures.unit != NONE) & ((failures.mode != NONE) | (not by_mode))]
    mode = failures.mode * by_mode
    order = np.lexsort([failures.day, mode, failures.unit])
    failures, mode = failures[order], mode[order]
    has_next = np.zeros(len(order), dtype=bool)
    has_next[:-1] = (np.diff(failures.unit) == 0) & (np.diff(mode) == 0)
    days = np.where(has_next, np.roll(failures.day, -1), units.end[failures.unit]) - failures.day
    return failures[days > 0], days[days > 0], has_next[days > 0]
