import numpy as np
import pytest
from scipy import optimize, stats

from engine.reliability.life import fit_power_law, fit_weibull, kaplan_meier


def zeros(count):
    return np.zeros(count, dtype=int)


def test_censored_weibull_fits_of_many_groups_equal_scipys():
    random = np.random.default_rng(1)
    life = 3e4 * random.weibull([[0.5], [1.1], [6]], (3, 60))
    hours, failed = np.minimum(life, 3e4), life < 3e4
    fit = fit_weibull(hours.ravel(), failed.ravel(), np.repeat(range(3), 60), 3)
    for group in range(3):
        data = stats.CensoredData.right_censored(hours[group], ~failed[group])
        shape, _location, scale = stats.weibull_min.fit(data, floc=0)
        assert (fit.shape[group], fit.scale[group]) == pytest.approx((shape, scale), rel=1e-4)


def test_a_count_stands_for_that_many_rows():
    hours, failed, count = (
        np.array([5.0, 8, 9, 20]),
        np.array([1, 0, 1, 0], bool),
        np.array([2, 3, 1, 4]),
    )
    weighted = fit_weibull(hours, failed, zeros(4), 1, count.astype(float))
    repeated = fit_weibull(hours.repeat(count), failed.repeat(count), zeros(10), 1)
    assert (weighted.shape, weighted.scale) == (
        pytest.approx(repeated.shape),
        pytest.approx(repeated.scale),
    )


def test_the_power_law_of_one_system_has_crows_closed_form():
    ages = np.array([3.0, 11, 40, 95, 180, 420])
    fit = fit_power_law(ages, zeros(6), np.zeros(1), ages[-1:], zeros(1), 1)
    shape = 6 / np.log(420 / ages).sum()
    assert (fit.shape[0], fit.intensity[0]) == pytest.approx((shape, 6 / 420**shape))


def test_the_power_law_of_units_watched_at_different_ages_maximises_the_likelihood():
    start, end, ages = (
        np.array([0.0, 2, 6]),
        np.array([3.0, 7, 9]),
        np.array([2.5, 4, 6.5, 7, 8, 8.5]),
    )

    def loss(logs):
        shape, scale = np.exp(logs)
        expected = ((end / scale) ** shape - (start / scale) ** shape).sum()
        return expected - np.log(shape / scale * (ages / scale) ** (shape - 1)).sum()

    best = np.exp(optimize.minimize(loss, [0, 0], method="Nelder-Mead", tol=1e-10).x)
    fit = fit_power_law(ages, zeros(6), start, end, zeros(3), 1)
    assert (fit.shape[0], fit.scale[0]) == pytest.approx(best, rel=1e-5)


def test_groups_that_admit_no_fit_are_nan_and_spoil_no_other():
    hours = np.array([5.0, 5, 5, 1, 2, 1, 2, 4])
    fit = fit_weibull(
        hours, np.array([1, 1, 1, 0, 0, 1, 1, 1], bool), np.array([0, 0, 0, 1, 1, 3, 3, 3]), 4
    )
    assert np.isnan(fit.shape).tolist() == [True, True, True, False]


def test_kaplan_meier_allows_for_censoring():
    times, surviving = kaplan_meier(np.array([1.0, 2, 3, 4]), np.array([1, 0, 1, 0], bool))
    assert (times.tolist(), surviving.tolist()) == ([1, 3], [0.75, 0.375])
