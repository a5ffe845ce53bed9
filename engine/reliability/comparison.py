"""The models of one type side by side: failures, downtime and repair cost for a unit and a year."""

from typing import NamedTuple

import numpy as np

from engine.forecast.totals import Amounts, Totals, with_range
from engine.fuzzy import Floats, Ints
from engine.reliability.history import NONE, History, ratio
from engine.reliability.rates import observed_rates

FEWEST_AMOUNTS = 3


class Comparison(NamedTuple):
    """An entry for each model."""

    failures: Floats
    unit_years: Floats
    rate: Totals
    downtime: Totals
    cost: Totals


def compare(history: History, model: Ints, models: int) -> Comparison:
    """Return each model's figures with 90% ranges, which allow for some units failing far more."""
    years = history.units.years
    counts = history.unit_failures()
    failures = np.bincount(model, counts, models).astype(float)
    unit_years = np.bincount(model, years, models).astype(float)
    clustering = _clustering(counts, ratio(failures, unit_years)[model] * years, model)
    rates = observed_rates(failures / clustering, unit_years / clustering)
    placed = history.failures[history.failures.unit != NONE]

    def a_year(values: Floats) -> Totals:
        amounts = Amounts.of(model[placed.unit], values, models)
        is_known = amounts.recorded >= FEWEST_AMOUNTS
        value = np.where(is_known, rates.rate * amounts.mean, np.nan)
        relative_variance = ratio(clustering, failures) + ratio(amounts.spread, amounts.recorded)
        return with_range(value, value**2 * relative_variance)

    rate = Totals(rates.rate, rates.low, rates.high)
    return Comparison(
        failures, unit_years, rate, a_year(placed.downtime_hours), a_year(placed.cost)
    )


def _clustering(counts: Floats, expected: Floats, model: Ints) -> Floats:
    """Return for each model how many times more its total varies than a Poisson count would."""
    # The units' spread is pooled over the type, since one model has few.
    units_of_model = np.bincount(model, expected > 0)[model]
    telling = (expected > 0) & (units_of_model > 1)
    correction = units_of_model[telling] / (units_of_model[telling] - 1)
    excess = (correction * (counts - expected)[telling] ** 2 - expected[telling]).sum()
    spread = max(excess / (expected[telling] ** 2).sum(), 0) if telling.any() else 0
    known = np.nan_to_num(expected)
    squares, sums = (np.bincount(model, values).astype(float) for values in (known**2, known))
    return 1 + spread * np.nan_to_num(ratio(squares, sums))
