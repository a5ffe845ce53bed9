from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from engine.forecast.backtest import (
    backtest,
    backtests,
    calibration,
    deviance,
    drift_of,
    showings,
)
from engine.forecast.model import Fleet, forecast
from engine.forecast.totals import Amounts, Drift, totals
from engine.reliability.comparison import compare
from engine.reliability.economic_life import economic_life
from engine.reliability.history import NONE, YEAR, Failures, History, Units
from engine.reliability.rates import shrunk_rates


def fleet_of(group, unit, day, end, gaps=(), model=None):
    group, unit, day = np.array(group), np.array(unit, dtype=int), np.array(day, dtype=float)
    zeros, unknown = np.zeros(len(group)), np.full(len(day), np.nan)
    units = Units(type=group, start=zeros, end=zeros + end, born=zeros, gaps=gaps)
    failures = Failures(
        unit=unit,
        type=np.where(unit == NONE, 0, group[unit]),
        mode=np.full(len(day), NONE),
        day=day,
        hidden=np.zeros(len(day), dtype=bool),
        repair_hours=unknown,
        downtime_hours=unknown,
        cost=unknown,
    )
    return Fleet(units, failures, group.max() + 1, group if model is None else model)


def simulated(seed, rates, shapes, groups=300, size=60, years=5):
    """Return a fleet whose groups take these mean rates and shapes in turn, and the true rates."""
    random = np.random.default_rng(seed)
    group = np.repeat(np.arange(groups), size)
    shape = random.choice(shapes, groups)[group]
    truth = random.gamma(shape, random.choice(rates, groups)[group] / shape)
    unit = np.repeat(np.arange(len(group)), random.poisson(truth * years))
    return fleet_of(group, unit, random.uniform(0, years * YEAR, len(unit)), years * YEAR), truth


FLEETS = {
    "mixed": ([0.05, 0.2, 0.6, 2], [0.7, 1, 2, 5]),
    "rare and uneven": ([0.03, 0.08], [0.7, 1]),
    "frequent and uneven": ([1, 3], [0.7, 1]),
    "frequent and even": ([0.5, 1.5], [5, 10]),
}


@pytest.mark.parametrize("years_known", [1, 4])
@pytest.mark.parametrize("kind", FLEETS)
def test_the_chances_come_true_within_five_points_in_each_tenth(kind, years_known):
    fleet, _truth = simulated(1, *FLEETS[kind])
    test = backtest(fleet, years_known * YEAR)
    tenths = calibration(test.forecast.chance, test.actual > 0)
    assert len(tenths) == 10
    assert max(abs(chance - failed) for chance, failed in tenths) < 0.05


@pytest.mark.parametrize("size", [10, 60])
@pytest.mark.parametrize("kind", ["mixed", "rare and uneven", "frequent and uneven"])
def test_unit_intervals_cover_85_to_95_percent(kind, size):
    fleet, truth = simulated(2, *FLEETS[kind], size=size, years=3)
    counts = fleet.failures_between(0, np.inf)
    rates = shrunk_rates(counts, fleet.units.years, fleet.units.type, fleet.groups)
    assert 0.85 <= np.mean((rates.low <= truth) & (truth <= rates.high)) <= 0.95


def test_it_is_closer_than_the_types_mean_and_the_units_own_rate():
    fleet, _truth = simulated(3, *FLEETS["mixed"], groups=50)
    found = showings(fleet, backtest(fleet, 3 * YEAR), {})
    assert found["forecast"].deviance < min(
        found[name].deviance for name in ("type_mean", "own_rate")
    )


def test_no_later_failure_changes_a_forecast():
    fleet, _truth = simulated(4, *FLEETS["mixed"], groups=20)
    earlier = replace(fleet, failures=fleet.failures[fleet.failures.day < 2 * YEAR])
    assert np.array_equal(forecast(fleet, 2 * YEAR).expected, forecast(earlier, 2 * YEAR).expected)
    assert not np.allclose(forecast(fleet, 3 * YEAR).expected, forecast(earlier, 3 * YEAR).expected)


def test_a_failure_of_18_months_ago_counts_as_half_of_one():
    end = 4 * YEAR - 1e-6
    fleet = fleet_of([0] * 5, [0, 1, 1, 2], [end, *[end - 1.5 * YEAR] * 3], 4 * YEAR)
    recent, two_old, one_old, none, _none = forecast(fleet, 4 * YEAR).expected
    assert recent == pytest.approx(two_old)
    assert recent > one_old > none > 0


def test_a_gap_in_the_records_is_no_time_without_failures():
    arguments = ([0] * 10, list(range(10)) * 3, np.linspace(1, 360, 30), 2 * YEAR)
    with_gap = forecast(fleet_of(*arguments, gaps=((YEAR, 2 * YEAR),)), 2 * YEAR).expected
    assert with_gap.mean() == pytest.approx(3, rel=0.05)
    assert forecast(fleet_of(*arguments), 2 * YEAR).expected.mean() < 1.5


def test_a_group_with_no_history_leans_on_the_fleet():
    fleet = fleet_of([0] * 10 + [1], list(range(10)) * 2, np.linspace(1, 360, 20), YEAR)
    fleet.units.start[10] = YEAR
    assert forecast(fleet, YEAR).expected[10] == pytest.approx(2, rel=0.1)


def test_orders_that_name_only_a_type_are_shared_among_its_units():
    fleet = fleet_of([0] * 10, [NONE] * 40, np.linspace(1, 364, 40), YEAR)
    assert forecast(fleet, YEAR).shared == pytest.approx(4, rel=0.02)


def test_a_backtest_needs_half_a_year_before_it_and_a_year_after():
    fleet, _truth = simulated(5, [1], [2], groups=3)
    assert [len(backtests(fleet, 0, years * YEAR)) for years in (1.4, 1.6, 5)] == [0, 1, 4]


def test_the_deviance_is_poissons():
    by_hand = 2 * (0.5 + (3 * np.log(3 / 2) - 1)) / 2
    assert deviance(np.array([0.0, 3.0]), np.array([0.5, 2.0])) == pytest.approx(by_hand)


def test_a_fleet_whose_rate_jumped_gets_a_wider_range():
    steady, _truth = simulated(6, [1], [2], groups=20)
    failures = steady.failures
    jumped = replace(
        steady, failures=failures[(failures.day > 3 * YEAR) | (failures.day % 1 < 0.3)]
    )
    drifts = [drift_of(fleet, backtests(fleet, 0, 5 * YEAR)).fleet for fleet in (steady, jumped)]
    assert drifts[0] < 0.12 and drifts[1] > 0.5


def test_a_totals_range_holds_nine_drifting_years_in_ten():
    random = np.random.default_rng(7)
    expected, doubt = np.array([200.0, 50]), np.array([40.0, 30])
    found = totals(
        np.zeros(2, int), np.arange(2), expected, doubt, Amounts.counting(2), Drift(0.2, 0.1)
    )
    rates = random.gamma(expected**2 / doubt, doubt / expected, (20_000, 2))
    rates *= random.gamma(100, 0.01, (20_000, 2)) * random.gamma(25, 0.04, (20_000, 1))
    years = random.poisson(rates).sum(axis=1)
    assert np.mean((found.low <= years) & (years <= found.high)) == pytest.approx(0.9, abs=0.01)


def test_a_models_range_allows_for_units_that_differ():
    fleet, _truth = simulated(8, [1], [1], groups=400, size=30)
    history = History(fleet.units, fleet.failures, fleet.groups, 5 * YEAR)
    rate = compare(history, fleet.model, fleet.groups).rate
    assert 0.85 <= np.mean((rate.low <= 1) & (rate.high >= 1)) <= 0.95


def test_the_economic_life_is_the_age_of_least_cost_a_year():
    def cost_a_year(age):
        return (20_000 + 900 * (age / 2.5) ** 2.2) / age

    best = minimize_scalar(cost_a_year, bounds=(0.1, 100), method="bounded").x
    assert economic_life(np.array([20_000]), 900, 2.2, 2.5) == pytest.approx([best], rel=1e-4)


def test_an_economic_life_of_weeks_or_of_centuries_is_unknown():
    assert np.isnan(economic_life(np.array([7, 2e8]), 900, 2.2, 2.5)).all()
