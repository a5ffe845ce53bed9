import numpy as np
import pytest
from scipy import optimize, stats

from engine.reliability.evidence import Bands, band_score, frequency_score
from engine.reliability.hindsight import share_captured
from engine.reliability.rates import far_above_peers, fit_prior, observed_rates, shrunk_rates


def simulated_fleet(seed):
    """300 types of 3 to 100 units, which fail 0.1 to 3 times a year and are watched up to 5."""
    random = np.random.default_rng(seed)
    sizes, shape, mean = (
        np.exp(random.uniform(*np.log(limits), 300)) for limits in ((3, 100), (1, 20), (0.1, 3))
    )
    group = np.repeat(np.arange(300), sizes.astype(int))
    true = random.gamma(shape[group], (mean / shape)[group])
    years = random.uniform(0.5, 5, len(group))
    return true, random.poisson(true * years).astype(float), years, group


@pytest.mark.parametrize("seed", range(3))
def test_the_intervals_cover_the_true_rates_and_shrinking_beats_raw_counts(seed):
    true, failures, years, group = simulated_fleet(seed)
    rates = shrunk_rates(failures, years, group, 300)
    assert 0.85 <= ((rates.low <= true) & (true <= rates.high)).mean() <= 0.95
    assert ((rates.rate - true) ** 2).mean() < ((failures / years - true) ** 2).mean()

    time = np.bincount(group, years)
    of_types, true_of_types = (
        observed_rates(np.bincount(group, failures), time),
        np.bincount(group, true * years) / time,
    )
    assert (
        0.85 <= ((of_types.low <= true_of_types) & (true_of_types <= of_types.high)).mean() <= 0.95
    )


def test_the_prior_maximises_the_marginal_likelihood_within_its_limits():
    _true, failures, years, group = simulated_fleet(0)
    prior = fit_prior(failures, years, group, 300)
    for each in np.flatnonzero(np.bincount(group, failures) > 30)[:12]:

        def loss(values, own=group == each):
            shape, mean = values
            return -stats.nbinom.logpmf(
                failures[own], shape, shape / (shape + mean * years[own])
            ).sum()

        best = optimize.minimize(loss, [4, 1], bounds=[(1, 20), (1e-3, 20)])
        assert loss([prior.shape[each], prior.mean[each]]) <= best.fun + 1e-4


def test_one_bad_month_does_not_condemn_and_no_history_does_not_clear():
    failures, years = np.array([2.0, 0, *[5] * 10]), np.array([1 / 12, 0, *[5] * 10])
    rate = shrunk_rates(failures, years, np.zeros(12, int), 1).rate
    assert rate[0] < 1.5
    assert rate[1] == pytest.approx(1, abs=0.1)


def test_a_type_without_failures_or_without_exposure_gives_no_false_zero():
    rates = shrunk_rates(np.zeros(3), np.array([5.0, 5, 0]), np.array([0, 0, 1]), 3)
    assert rates.rate[0] > 0
    assert np.isnan(rates.rate[2])


def test_only_a_unit_far_above_its_peers_is_listed():
    failures, years, group = np.array([14.0, 4, *[2] * 18]), np.full(20, 2.0), np.zeros(20, int)
    listed = far_above_peers(failures, years, group, shrunk_rates(failures, years, group, 1))
    assert np.flatnonzero(listed).tolist() == [0]


def test_evidence_takes_the_panels_scale():
    assert frequency_score(np.array([1, 3, 12, 24, 500])).tolist() == pytest.approx(
        [9.5, 8.5, 5, 3.75, 0.5]
    )
    assert band_score(np.array([0.5, 1, 24, 96, 9999]), Bands.repair_hours).tolist() == [
        0.5,
        2.5,
        5,
        7.5,
        7.5,
    ]
    assert band_score(np.array([249, 250, 5000]), Bands.loss).tolist() == [0.5, 2.5, 9.5]


def test_tied_units_share_their_places_and_unscored_ones_come_last():
    score, outcome = np.array([9, 9, 1, np.nan, np.nan]), np.array([4.0, 0, 1, 5, 0])
    assert share_captured(score, outcome, np.array([0.2, 0.6, 1])).tolist() == pytest.approx(
        [0.2, 0.5, 1]
    )
