"""A gamma-Poisson model in which failures and exposure fade with time."""

from dataclasses import dataclass

import numpy as np

from engine.fuzzy import Bools, Floats, Ints
from engine.reliability.history import MONTH, NONE, YEAR, Failures, Units, ratio
from engine.reliability.posterior import Posterior, unit_posterior

HALF_LIFE_MONTHS = 18
# The whole fleet's rate counts in each group's at least as much as this many failures.
_FLEET_COUNTS_AS_FAILURES = 1.0
# Its group's rate counts in each model's at least as much as this many.
_GROUP_COUNTS_AS_FAILURES = 3.0
_MOST_WEIGHT = 50
_USUAL_SHAPE = 1.5


@dataclass(frozen=True)
class Fleet:
    """Units in groups, and their failures. A unit's `type` is its group: its type, or its name."""

    units: Units
    failures: Failures
    groups: int
    model: Ints
    """Numbers from 0. Units share one only if they are of one group."""

    def in_service_on(self, day: float) -> Bools:
        return (self.units.start <= day) & (day < self.units.end)

    def failures_between(self, start: float, end: float) -> Floats:
        """Return how many failures each unit had from one moment to just before another."""
        unit = self.failures.unit
        counted = (unit != NONE) & (start <= self.failures.day) & (self.failures.day < end)
        return np.bincount(unit[counted], minlength=len(self.units.type)).astype(float)

    def years_between(self, start: float, end: float) -> Floats:
        """Return each unit's exposure from one moment to another."""
        first, last = (np.clip(days, start, end) for days in (self.units.start, self.units.end))
        return self.units.recorded_days(first, last) / YEAR


@dataclass(frozen=True)
class Forecast:
    """Failures a year. `own` is from the orders that name a unit."""

    own: Posterior
    shared: Floats
    """Each unit's even part of the orders that name only its type."""

    @property
    def expected(self) -> Floats:
        return self.own.mean + self.shared

    @property
    def chance(self) -> Floats:
        """The chance of at least one failure in twelve months."""
        return 1 - (1 - self.own.chance_of_any()) * np.exp(-self.shared)


def forecast(fleet: Fleet, until: float) -> Forecast:
    """Return each unit's rate from the records before the moment `until`, and from no later one."""
    decay = np.log(2) / (HALF_LIFE_MONTHS * MONTH)
    group = fleet.units.type
    failures = fleet.failures[fleet.failures.day < until]
    # A stray order in a gap has no exposure to be weighed against.
    weight = np.exp(decay * (failures.day - until)) * ~fleet.units.in_gap(failures.day)
    has_unit = failures.unit != NONE
    counts = np.bincount(failures.unit[has_unit], weight[has_unit], len(group)).astype(float)
    years = _faded_years(fleet.units, until, decay)
    worth = _worth(fleet.units, until, decay)
    counts *= worth
    years *= worth

    # Half a failure, since no history must not mean that nothing fails.
    usual = np.full(len(group), max(counts.sum(), 0.5) / max(years.sum(), 1 / YEAR))
    usual *= _factors(counts, usual * years, group, _FLEET_COUNTS_AS_FAILURES)
    usual *= _factors(counts, usual * years, fleet.model, _GROUP_COUNTS_AS_FAILURES)
    ones = np.ones(fleet.groups)
    factor = unit_posterior(
        counts, usual * years, group, ones, known=_FLEET_COUNTS_AS_FAILURES, learns=True
    )
    own = factor.scaled(usual)
    without_unit = np.bincount(failures.type[~has_unit], weight[~has_unit], fleet.groups)
    group_years = np.bincount(group, years / worth, fleet.groups)
    shared = without_unit / np.where(group_years > 0, group_years, np.inf)
    return Forecast(own, shared[group])


def _faded_years(units: Units, until: float, decay: float) -> Floats:
    """Return each unit's exposure, with each day weighed as a failure on it would be."""

    def weight_up_to(days: Floats) -> Floats:
        return np.exp(decay * (np.minimum(days, until) - until)) / decay

    faded = weight_up_to(units.end) - weight_up_to(units.start)
    for gap in units.gaps:
        faded -= weight_up_to(np.clip(units.end, *gap)) - weight_up_to(np.clip(units.start, *gap))
    return np.maximum(faded, 0) / YEAR


def _worth(units: Units, until: float, decay: float) -> Floats:
    """Return by how much to multiply each unit's faded records to give their effective size (Kish).

    A faded count varies less than a Poisson count. Unscaled, units would look more alike than they
    are, and those that never fail would be given too high a chance.
    """
    squares = _faded_years(units, until, 2 * decay)
    return np.nan_to_num(ratio(_faded_years(units, until, decay), squares), nan=1)


def _factors(counts: Floats, expected: Floats, kind: Ints, least_weight: float) -> Floats:
    """Return for each unit how much more than expected its kind fails. Few records give 1."""
    factors = np.ones(len(kind))
    for _round in range(6):
        # A unit with a long history says more of itself than of its kind.
        trust = _USUAL_SHAPE / (_USUAL_SHAPE + factors * expected)
        seen = np.bincount(kind, trust * counts).astype(float)
        due = np.bincount(kind, trust * expected).astype(float)
        weight = _weight_of_one(seen, due, least_weight)
        factors = ((seen + weight) / (due + weight))[kind]
    return factors


def _weight_of_one(seen: Floats, due: Floats, least: float) -> float:
    """Return as how many failures a factor of 1 counts: the more alike the kinds are, the more."""
    seen, due = seen[due > 0], due[due > 0]
    precision = (due / (due + least)) ** 2
    spreads = ((seen - due) ** 2 - seen) / due**2
    # Three imagined kinds keep a handful of real ones from deciding it.
    spread = ((precision * spreads).sum() + 3 / least) / (precision.sum() + 3)
    return 1 / float(np.clip(spread, 1 / _MOST_WEIGHT, 1 / least))
