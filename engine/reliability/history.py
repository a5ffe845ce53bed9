"""A fleet's failures and exposure. Times are in days, on any common origin."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain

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
    gaps: tuple[tuple[float, float], ...] = ()
    """The start and end of each stretch whose records are missing, in order. It is no exposure."""

    @property
    def years(self) -> Floats:
        """Return each unit's exposure, in years."""
        return self.recorded_days(self.start, self.end) / YEAR

    def recorded_days(self, start: Floats, end: Floats) -> Floats:
        """Return the days from each start to its end, without those that fall in a gap."""
        days = end - start
        for gap in self.gaps:
            days = days - (np.clip(end, *gap) - np.clip(start, *gap))
        return days

    def in_gap(self, day: Floats) -> Bools:
        """Mark the times that fall in a gap."""
        inside = np.zeros(len(day), dtype=bool)
        for start, end in self.gaps:
            inside |= (start <= day) & (day < end)
        return inside

    def spans(self, chosen: Bools) -> tuple[Ints, Floats, Floats]:
        """Return the unit, start and end of each unbroken stretch of the chosen units' exposure."""
        edges = np.array([-np.inf, *chain.from_iterable(self.gaps), np.inf])
        # Unit × the stretches before, between and after the gaps.
        start = np.maximum(self.start[:, None], edges[0::2])
        end = np.minimum(self.end[:, None], edges[1::2])
        used = chosen[:, None] & (start < end)
        unit, _stretch = np.nonzero(used)
        return unit, start[used], end[used]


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
    """The length of the period covered, without its gaps."""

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


def sum_of_known(one: Floats, other: Floats) -> Floats:
    """Return the sums, which are NaN only where both terms are."""
    return np.where(np.isnan(one), other, one + np.nan_to_num(other))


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
    A gap in the records adds no days.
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
    days = units.recorded_days(failures.day, last_day)
    lasts = days > 0
    return failures[lasts], days[lasts], has_next[lasts]
