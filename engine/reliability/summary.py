"""The figures of any set of units: a type, a model or one unit."""

from dataclasses import dataclass

import numpy as np

from engine.fuzzy import Bools, Floats, Ints
from engine.method import Row, rows
from engine.reliability.history import (
    NONE,
    YEAR,
    Failures,
    History,
    Units,
    count,
    mean_by,
    ratio,
    spells,
)
from engine.reliability.life import Fit, fit_power_law, fit_weibull, kaplan_meier
from engine.reliability.rates import observed_rates

FEWEST_FOR_WEIBULL = 5
FEWEST_FOR_TREND = 10


def figures(
    units: Units, failures: Failures, unit_group: Ints, failure_group: Ints, groups: int
) -> list[Row]:
    """Return a row of counts, rates and costs for each group. Rates are a year's, for one unit."""
    years = np.bincount(unit_group, units.years, groups).astype(float)
    failed = count(failure_group, groups)
    rates = observed_rates(failed, years)
    cost = mean_by(failure_group, failures.cost, groups)
    return rows(
        units=count(unit_group[units.years > 0], groups).astype(int),
        unit_years=years,
        failures=failed.astype(int),
        hidden_failures=count(failure_group[failures.hidden], groups).astype(int),
        **vars(rates),
        repair_hours=mean_by(failure_group, failures.repair_hours, groups),
        cost=cost,
        cost_a_year=cost * rates.rate,
    )


@dataclass(frozen=True)
class Trend:
    """A power-law fit of how the failure rate changes with age. A shape above 1 is wear-out."""

    shape: float
    shape_low: float
    shape_high: float
    scale_years: float
    by_age: bool
    """Otherwise by time since the history began, for want of dates in service."""
    points: list[Row]
    """Observed and fitted rates over equal stretches of age."""


def trend(history: History, chosen: Bools) -> Trend | None:
    """Fit the power-law process to the chosen units, or return None with too little data."""
    units = history.units
    failures = _failures_of(history, chosen)
    dated = chosen & ~np.isnan(units.born)
    # Going by age drops the undated units, so it must keep at least half of the failures.
    by_age = bool(2 * dated[failures.unit].sum() >= len(failures.unit))
    watched = (dated if by_age else chosen) & (units.years > 0)
    # A stray failure in a gap has no exposure at its age to be weighed against.
    failures = failures[watched[failures.unit] & ~units.in_gap(failures.day)]
    if len(failures.unit) < FEWEST_FOR_TREND or history.days < YEAR:
        return None
    origin = units.born if by_age else np.full(len(chosen), units.start[watched].min())
    age = (failures.day - origin[failures.unit]) / YEAR
    unit, first_day, last_day = units.spans(watched)
    start = (first_day - origin[unit]) / YEAR
    end = (last_day - origin[unit]) / YEAR
    failure_group = np.zeros(len(age), np.int64)
    unit_group = np.zeros(len(end), np.int64)
    fit = fit_power_law(age, failure_group, start, end, unit_group, groups=1)
    if np.isnan(fit.shape[0]):
        return None
    return Trend(
        shape=fit.shape[0],
        shape_low=fit.shape_low[0],
        shape_high=fit.shape_high[0],
        scale_years=fit.scale[0],
        by_age=by_age,
        points=_trend_points(fit, age, start, end),
    )


def _trend_points(fit: Fit, failure_age: Floats, start: Floats, end: Floats) -> list[Row]:
    """Return the observed and the fitted rate in each stretch of age that has any exposure."""
    # With fewer than about four failures to a stretch, the chart would show only noise.
    stretches = min(10, len(failure_age) // 4)
    edges = np.linspace(start.min(), end.max(), stretches + 1)
    # Unit × stretch: the ages between which the unit was watched inside that stretch.
    lower = np.clip(start[:, None], edges[:-1], edges[1:])
    upper = np.clip(end[:, None], edges[:-1], edges[1:])
    exposure = (upper - lower).sum(axis=0)
    expected = ((upper / fit.scale) ** fit.shape - (lower / fit.scale) ** fit.shape).sum(axis=0)
    counts, _edges = np.histogram(failure_age, edges)
    observed = observed_rates(counts.astype(float), exposure)
    middles = (edges[:-1] + edges[1:]) / 2
    points = rows(age=middles, **vars(observed), fitted=ratio(expected, exposure))
    return [point for point in points if point["rate"] is not None]


@dataclass(frozen=True)
class Life:
    """A Weibull fit of the days that a unit works until its next failure."""

    shape: float
    shape_low: float
    shape_high: float
    scale_days: float
    spells: int
    failures: int
    points: list[Row]
    """The observed and the fitted share of units that are still working after so many days."""


def life(history: History, chosen: Bools) -> Life | None:
    """Fit a Weibull to the time from new, or from a failure, to the next; None if too few failed.

    The time before a unit's first failure counts only if it was new within the history.
    """
    units = history.units
    failures = _failures_of(history, chosen)
    _first, days, ended = spells(units, failures)
    first_failure = units.end.copy()
    np.minimum.at(first_failure, failures.unit, failures.day)
    days_from_new = units.recorded_days(units.start, first_failure)
    new = chosen & (units.born == units.start) & (days_from_new > 0)
    days = np.concatenate([days, days_from_new[new]])
    ended = np.concatenate([ended, (first_failure < units.end)[new]])
    if ended.sum() < FEWEST_FOR_WEIBULL:
        return None
    fit = fit_weibull(days, ended, np.zeros(len(days), np.int64), groups=1)
    if np.isnan(fit.shape[0]):
        return None
    times, surviving = kaplan_meier(days, ended)
    # The curve stops at the 98th percentile, so that one late failure does not stretch it.
    grid: Floats = np.linspace(0, np.quantile(days[ended], 0.98), 120)
    points = rows(
        days=grid,
        observed=np.concatenate([[1], surviving])[np.searchsorted(times, grid, "right")],
        fitted=np.exp(-((grid / fit.scale) ** fit.shape)),
    )
    return Life(
        shape=fit.shape[0],
        shape_low=fit.shape_low[0],
        shape_high=fit.shape_high[0],
        scale_days=fit.scale[0],
        spells=len(days),
        failures=int(ended.sum()),
        points=points,
    )


def _failures_of(history: History, chosen: Bools) -> Failures:
    with_unit = history.failures[history.failures.unit != NONE]
    return with_unit[chosen[with_unit.unit]]
