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
    """The type and the time in service of each unit."""

    type: Ints
    """From 0 to the number of types."""
    start: Floats
    end: Floats
    """With `start`, the time that it was in service inside the period that the history covers."""
    born: Floats
    """When it entered service; NaN if unknown."""

    @property
    def years(self) -> Floats:
        """Return each unit's exposure, in years."""
        return (self.end - self.start) / YEAR


@dataclass(frozen=True, kw_only=True)
class Failures:
    """The recorded failures, with an entry for each in every array. Index it to select some."""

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
    """A fleet's units and their failures over one period."""

    units: Units
    failures: Failures
    types: int
    days: float
    """The length of the period covered."""

    def by_type(self) -> tuple[Floats, Floats]:
        """Return the number of failures and the unit-years of each type."""
        failures = count(self.failures.type, self.types)
        unit_years = np.bincount(self.units.type, self.units.years, self.types).astype(float)
        return failures, unit_years

    def unit_failures(self) -> Floats:
        """Return the number of failures of each unit."""
        return count(self.failures.unit, len(self.units.type))

    @cached_property
    def own_rates(self) -> Rates:
        """Return each unit's failures a year, from only the orders that name their unit."""
        return shrunk_rates(self.unit_failures(), self.units.years, self.units.type, self.types)

    def unit_rates(self) -> Rates:
        """Return each unit's failures a year, from all the orders.

        Failures that are known only by their type are spread evenly over its units.
        """
        own = self.own_rates
        without_unit = count(self.failures.type[self.failures.unit == NONE], self.types)
        _failures, unit_years = self.by_type()
        shared = ratio(without_unit, unit_years)[self.units.type]
        return Rates(own.rate + shared, own.low + shared, own.high + shared)


def count(index: Ints, size: int) -> Floats:
    """Count how often each of 0 to `size` - 1 occurs in `index`, leaving out NONE."""
    return np.bincount(index[index != NONE], minlength=size).astype(float)


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """Divide, giving NaN wherever the denominator is not above 0."""
    return numerator / np.where(denominator > 0, denominator, np.nan)


def mean_by(index: Ints, values: Floats, size: int) -> Floats:
    """Return the mean of the known values for each of 0 to `size` - 1; NaN where it has none."""
    known = (index != NONE) & ~np.isnan(values)
    sums = np.bincount(index[known], values[known], size).astype(float)
    return ratio(sums, count(index[known], size))


def spells(
    units: Units, failures: Failures, *, by_mode: bool = False
) -> tuple[Failures, Floats, Bools]:
    """Return the failures that begin a spell, each spell's days, and whether a failure ended it.

    A spell runs from a failure to the unit's next, or to the end of its exposure if there is none.
    With `by_mode`, only a failure of the same mode ends it. Orders of one day count as one failure.
    """
    usable = failures.unit != NONE
    if by_mode:
        usable &= failures.mode != NONE
    failures = failures[usable]
    mode = failures.mode if by_mode else np.zeros_like(failures.mode)
    order = np.lexsort([failures.day, mode, failures.unit])
    failures = failures[order]
    mode = mode[order]
    has_next = np.zeros(len(order), dtype=bool)
    has_next[:-1] = (np.diff(failures.unit) == 0) & (np.diff(mode) == 0)
    last_day = np.where(has_next, np.roll(failures.day, -1), units.end[failures.unit])
    days = last_day - failures.day
    lasts = days > 0
    return failures[lasts], days[lasts], has_next[lasts]
