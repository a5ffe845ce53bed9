"""Failure rates with 90% intervals, for groups and, shrunk toward their group, for units."""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, gammaincinv, gammaln, softmax

from engine.fuzzy import Bools, Floats, Ints

SHAPE_LIMITS = (1.0, 20.0)
_TAILS = (0.05, 0.95)


@dataclass(frozen=True)
class Rates:
    """Failures for each unit of exposure; NaN where there was no exposure to learn from."""

    rate: Floats
    low: Floats
    high: Floats


def observed_rates(failures: Floats, exposure: Floats) -> Rates:
    """The plain rate with Jeffreys' interval, which covers nearer 90% than the exact one does."""
    exposure = np.where(exposure > 0, exposure, np.nan)
    low, high = (gammaincinv(failures + 0.5, tail) / exposure for tail in _TAILS)
    return Rates(failures / exposure, np.where(failures > 0, low, 0 * exposure), high)


@dataclass(frozen=True)
class Prior:
    """For each group, the gamma distribution of its units' rates."""

    shape: Floats
    mean: Floats


def fit_prior(failures: Floats, exposure: Floats, group: Ints, groups: int) -> Prior:
    """The gamma-Poisson model's maximum marginal likelihood, with the shape within its limits."""

    def total(values: Floats) -> Floats:
        return np.bincount(group, values, groups).astype(float)

    time = total(exposure)
    informed = time > 0
    # A group without failures is given half of one: no history must not mean "never fails".
    floor = 0.5 / np.where(informed, time, 1)
    mean = np.maximum(total(failures) / np.where(informed, time, 1), floor)
    low, high = (np.full(groups, np.log(limit)) for limit in SHAPE_LIMITS)
    failed = np.flatnonzero(failures)
    for _step in range(16):
        shape = np.exp((low + high) / 2)
        of_unit = shape[group]
        for _round in range(2):
            weight = 1 / (of_unit + mean[group] * exposure)
            weighted_time = np.where(informed, total(weight * exposure), 1)
            mean = np.maximum(total(weight * failures) / weighted_time, floor)
        expected = mean[group] * exposure
        slope = (expected - failures) / (of_unit + expected) - np.log1p(expected / of_unit)
        slope[failed] += digamma(of_unit[failed] + failures[failed]) - digamma(of_unit[failed])
        rising = total(slope) > 0
        low, high = np.where(rising, np.log(shape), low), np.where(rising, high, np.log(shape))
    return Prior(shape, np.where(informed, mean, np.nan))


def shrunk_rate(failures: Floats, exposure: Floats, group: Ints, prior: Prior) -> Floats:
    shape = prior.shape[group]
    return (shape + failures) / (shape / prior.mean[group] + exposure)


def shrunk_rates(failures: Floats, exposure: Floats, group: Ints, groups: int) -> Rates:
    """Each unit's rate, so that one bad month does not condemn it and no history does not clear it.

    The rate uses the fitted prior. The interval also allows for the prior being an estimate, by
    weighing every shape by its likelihood; the fitted shape alone covers as little as 70%.
    """
    prior = fit_prior(failures, exposure, group, groups)
    mean = prior.mean[group]
    expected = mean * exposure
    evidence, first, second = [], [], []
    for shape in np.geomspace(*SHAPE_LIMITS, 7):
        trust_in_group = shape / (shape + expected)
        fit = gammaln(shape + failures) - gammaln(shape) + shape * np.log(shape)
        fit -= (shape + failures) * np.log(shape + expected)
        # How well the group's mean is known, as 1 / its relative variance.
        certainty = np.bincount(group, expected * trust_in_group, groups).astype(float)
        certainty[~(certainty > 0)] = np.nan
        evidence.append(np.bincount(group, fit, groups) - np.log(certainty) / 2)
        rate = mean * (shape + failures) / (shape + expected)
        first.append(rate)
        second.append(
            rate**2 * (1 + 1 / (shape + failures)) * (1 + trust_in_group**2 / certainty[group])
        )
    weights = softmax(np.array(evidence), axis=0)[:, group]
    centre = (weights * first).sum(axis=0)
    variance = (weights * second).sum(axis=0) - centre**2
    low, high = (gammaincinv(centre**2 / variance, tail) * variance / centre for tail in _TAILS)
    return Rates(shrunk_rate(failures, exposure, group, prior), low, high)


def far_above_peers(failures: Floats, exposure: Floats, group: Ints, rates: Rates) -> Bools:
    """At least three failures, twice the others' rate, and an interval wholly above theirs."""
    others_failures = np.bincount(group, failures)[group] - failures
    others_time = np.bincount(group, exposure)[group] - exposure
    peers = (others_failures + 0.5) / np.where(others_time > 1e-9, others_time, np.nan)
    return (failures >= 3) & (failures >= 2 * peers * exposure) & (rates.low > peers)


def inspection_interval(hidden_mtbf: float, target_uptime: float) -> float:
    """Wang's rule, as Jamshidi (2017, section 6.1.6) gives it."""
    return 2 * (1 - target_uptime) * hidden_mtbf
