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
from engine.reliability.life import fit_power_law, fit_weibull, kaplan_meier
from engine.reliability.rates import observed_rates

FEWEST_FOR_WEIBULL = 5
FEWEST_FOR_TREND = 10


def figures(
    units: Units, failures: Failures, unit_group: Ints, failure_group: Ints, groups: int
) -> list[Row]:
    """A row for each group. Rates are a year's, for one unit."""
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
    shape: float
    shape_low: float
    shape_high: float
    scale_years: float
    by_age: bool
    """Otherwise by time since the history began, for want of dates in service."""
    points: list[Row]
    """Observed and fitted rates over equal stretches of age."""


def trend(history: History, chosen: Bools) -> Trend | None:
    """The power-law process over the chosen units, or None with too little data."""
    units, failures = history.units, _of(history, chosen)
    dated = chosen & ~np.isnan(units.born)
    by_age = bool(2 * dated[failures.unit].sum() >= len(failures.unit))
    watched = (dated if by_age else chosen) & (units.years > 0)
    failures = failures[watched[failures.unit]]
    if len(failures.unit) < FEWEST_FOR_TREND or history.days < YEAR:
        return None
    origin = units.born if by_age else np.full(len(chosen), units.start[watched].min())
    age = (failures.day - origin[failures.unit]) / YEAR
    start, end = ((each - origin)[watched] / YEAR for each in (units.start, units.end))
    fit = fit_power_law(
        age, np.zeros(len(age), np.int64), start, end, np.zeros(len(end), np.int64), 1
    )
    if np.isnan(fit.shape[0]):
        return None
    edges = np.linspace(start.min(), end.max(), min(10, len(age) // 4) + 1)
    lower, upper = (np.clip(each[:, None], edges[:-1], edges[1:]) for each in (start, end))
    exposure = (upper - lower).sum(axis=0)
    fitted = ((upper / fit.scale) ** fit.shape - (lower / fit.scale) ** fit.shape).sum(axis=0)
    observed = observed_rates(np.histogram(age, edges)[0].astype(float), exposure)
    points = rows(
        age=(edges[:-1] + edges[1:]) / 2, **vars(observed), fitted=ratio(fitted, exposure)
    )
    return Trend(
        fit.shape[0],
        fit.shape_low[0],
        fit.shape_high[0],
        fit.scale[0],
        by_age,
        [each for each in points if each["rate"] is not None],
    )


@dataclass(frozen=True)
class Life:
    shape: float
    shape_low: float
    shape_high: float
    scale_days: float
    spells: int
    failures: int
    points: list[Row]
    """The observed and the fitted share of units that are still working after so many days."""


def life(history: History, chosen: Bools) -> Life | None:
    """A Weibull fit of the time from new, or from a failure, to the next; None if too few.

    The time before a unit's first failure counts only if it was new within the history.
    """
    units, failures = history.units, _of(history, chosen)
    _first, days, ended = spells(units, failures)
    first_failure = units.end.copy()
    np.minimum.at(first_failure, failures.unit, failures.day)
    new = chosen & (units.born == units.start) & (units.years > 0)
    days = np.concatenate([days, (first_failure - units.start)[new]])
    ended = np.concatenate([ended, (first_failure < units.end)[new]])
    if ended.sum() < FEWEST_FOR_WEIBULL:
        return None
    fit = fit_weibull(days, ended, np.zeros(len(days), np.int64), 1)
    if np.isnan(fit.shape[0]):
        return None
    times, surviving = kaplan_meier(days, ended)
    grid: Floats = np.linspace(0, np.quantile(days[ended], 0.98), 120)
    points = rows(
        days=grid,
        observed=np.concatenate([[1], surviving])[np.searchsorted(times, grid, "right")],
        fitted=np.exp(-((grid / fit.scale) ** fit.shape)),
    )
    return Life(
        fit.shape[0],
        fit.shape_low[0],
        fit.shape_high[0],
        fit.scale[0],
        len(days),
        int(ended.sum()),
        points,
    )


def _of(history: History, chosen: Bools) -> Failures:
    placed = history.failures[history.failures.unit != NONE]
    return placed[chosen[placed.unit]]
