"""Forecasts made at past dates, against what followed and against simpler rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from engine.forecast.model import Fleet, Forecast, forecast
from engine.forecast.totals import ASSUMED_DRIFT, Drift
from engine.fuzzy import Bools, Floats
from engine.reliability.hindsight import TOP, share_captured
from engine.reliability.history import YEAR, ratio

FORECAST = "forecast"
SHARES = np.linspace(0, 1, 21)
DAYS_AHEAD = 365
MOST_CUTS = 5
# With fewer failures in the year after, a comparison is mostly chance.
FEWEST_FAILURES = 30
# A rule that expects none would be infinitely wrong about one failure.
_LEAST_EXPECTED = 0.01
_ASSUMED_COUNTS_AS_YEARS = 1


@dataclass(frozen=True)
class Backtest:
    """One past forecast. The arrays have an entry for each unit; only the `present` count."""

    cut: float
    present: Bools
    """The units that were in service then."""
    forecast: Forecast
    actual: Floats
    recorded_share: float
    """Of the year after, without its gaps."""

    @property
    def expected(self) -> Floats:
        """The present units' failures in the recorded part of the year, as they were forecast."""
        return self.forecast.own.mean[self.present] * self.recorded_share


def backtest(fleet: Fleet, cut: float) -> Backtest:
    recorded = fleet.units.recorded_days(np.array([cut]), np.array([cut + DAYS_AHEAD]))[0]
    actual = fleet.failures_between(cut, cut + DAYS_AHEAD)
    return Backtest(
        cut, fleet.in_service_on(cut), forecast(fleet, cut), actual, recorded / DAYS_AHEAD
    )


def backtests(fleet: Fleet, start: float, end: float) -> list[Backtest]:
    """Return one for each whole year back from the history's end, the oldest first.

    Each needs half a year of records before it, and half a year after.
    """
    found = []
    for years_back in range(MOST_CUTS, 0, -1):
        cut = end - DAYS_AHEAD * years_back
        starts, ends = np.array([[start, cut], [cut, cut + DAYS_AHEAD]])
        if fleet.units.recorded_days(starts, ends).min() >= YEAR / 2:
            found.append(backtest(fleet, cut))
    return [each for each in found if each.actual[each.present].any()]


def simpler_rules(fleet: Fleet, cut: float) -> dict[str, Floats]:
    """Return the failures a year that each simpler rule expects of each unit."""
    group = fleet.units.type
    counts = fleet.failures_between(-np.inf, cut)
    years = fleet.years_between(-np.inf, cut)
    fleet_rate = counts.sum() / max(years.sum(), 1 / YEAR)
    of_group = ratio(*(np.bincount(group, each).astype(float) for each in (counts, years)))[group]
    of_group = np.nan_to_num(of_group, nan=fleet_rate)
    return {
        "last_year": fleet.failures_between(cut - DAYS_AHEAD, cut),
        "type_mean": of_group,
        "own_rate": np.where(years > 0, ratio(counts, years), of_group),
    }


def deviance(actual: Floats, expected: Floats) -> float:
    """Return the mean Poisson deviance. Lower is better."""
    expected = np.maximum(expected, _LEAST_EXPECTED)
    return float(2 * np.mean(xlogy(actual, actual / expected) - actual + expected))


class Showing(NamedTuple):
    """How one way of ranking did. Only a rule that gives counts has a deviance."""

    top_fifth: float
    curve: list[float]
    """The share of the failures that fell on each of the top `SHARES` of the units."""
    deviance: float | None


def showings(fleet: Fleet, test: Backtest, rankings: Mapping[str, Floats]) -> dict[str, Showing]:
    """Return how the forecast, the simpler rules and these rankings did. NaN ranks last."""
    counting = {FORECAST: test.forecast.own.mean, **simpler_rules(fleet, test.cut)}
    actual = test.actual[test.present]
    found = {}
    for name, score in (counting | {"age": -fleet.units.born, **rankings}).items():
        own = score[test.present]
        if not np.isnan(own).all():
            found[name] = Showing(
                float(share_captured(own, actual, np.array(TOP))),
                share_captured(own, actual, SHARES).round(4).tolist(),
                deviance(actual, own * test.recorded_share) if name in counting else None,
            )
    return found


def calibration(chances: Floats, has_failed: Bools) -> list[tuple[float, float]]:
    """Return, for each tenth of the units by chance, its mean chance and the share that failed."""
    tenths = np.array_split(np.argsort(chances, kind="stable"), min(10, len(chances)))
    return [(float(chances[each].mean()), float(has_failed[each].mean())) for each in tenths]


def pooled_calibration(tests: Sequence[Backtest]) -> list[tuple[float, float]]:
    chances = [
        test.forecast.own.scaled(test.recorded_share).chance_of_any()[test.present]
        for test in tests
    ]
    has_failed = [test.actual[test.present] > 0 for test in tests]
    return calibration(np.concatenate(chances), np.concatenate(has_failed))


def drift_of(fleet: Fleet, tests: Sequence[Backtest]) -> Drift:
    """Return how far the whole fleet's rate, and each group's, strayed beyond chance."""
    of_fleet = [ASSUMED_DRIFT.fleet**2] * _ASSUMED_COUNTS_AS_YEARS
    of_groups = [ASSUMED_DRIFT.group**2] * _ASSUMED_COUNTS_AS_YEARS
    for test in tests:
        group = fleet.units.type[test.present]
        actual = np.bincount(group, test.actual[test.present]).astype(float)
        expected = np.bincount(group, test.expected).astype(float)
        doubt = test.forecast.own.variance[test.present] * test.recorded_share**2
        by_chance = expected + np.bincount(group, doubt)
        of_fleet.append(_excess(actual.sum(), expected.sum(), by_chance.sum()))
        of_groups.append(_excess(actual, expected * actual.sum() / expected.sum(), by_chance))
    return Drift(*(float(np.sqrt(np.mean(each))) for each in (of_fleet, of_groups)))


def _excess(actual: Floats, expected: Floats, by_chance: Floats) -> float:
    """Return the squared relative error that chance does not explain."""
    return max(float(np.sum((actual - expected) ** 2 - by_chance) / np.sum(expected**2)), 0)
