"""Failure rates with 90% intervals, for groups and, shrunk toward their group, for units."""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, gammaincinv

from engine.fuzzy import Bools, Floats, Ints
from engine.reliability.posterior import unit_posterior

SHAPE_LIMITS = (1.0, 20.0)
_LOW_TAIL = 0.05
_HIGH_TAIL = 0.95


@dataclass(frozen=True)
class Rates:
    """Failures for each unit of exposure, with a 90% interval; NaN if there was no exposure."""

    rate: Floats
    low: Floats
    high: Floats


def observed_rates(failures: Floats, exposure: Floats) -> Rates:
    """Return the plain rates with Jeffreys' interval, which is nearer 90% than the exact one."""
    exposure = np.where(exposure > 0, exposure, np.nan)
    low = gammaincinv(failures + 0.5, _LOW_TAIL) / exposure
    high = gammaincinv(failures + 0.5, _HIGH_TAIL) / exposure
    # With no failure the interval starts at 0. Multiplying keeps the NaN of no exposure.
    low = np.where(failures > 0, low, 0 * exposure)
    return Rates(failures / exposure, low, high)


@dataclass(frozen=True)
class Prior:
    """The gamma distribution of the units' rates in each group."""

    shape: Floats
    mean: Floats


def fit_prior(failures: Floats, exposure: Floats, group: Ints, groups: int) -> Prior:
    """Fit each group's gamma-Poisson prior by marginal likelihood, its shape within SHAPE_LIMITS.

    The arrays have an entry for each unit. A group with no exposure gets a mean of NaN.
    """

    def total(values: Floats) -> Floats:
        return np.bincount(group, values, groups).astype(float)

    time = total(exposure)
    has_exposure = time > 0
    time_or_one = np.where(has_exposure, time, 1)
    # A group without failures is given half of one: no history must not mean "never fails".
    floor = 0.5 / time_or_one
    mean = np.maximum(total(failures) / time_or_one, floor)
    log_low = np.full(groups, np.log(SHAPE_LIMITS[0]))
    log_high = np.full(groups, np.log(SHAPE_LIMITS[1]))
    failed = np.flatnonzero(failures)
    # Bisect on the likelihood's slope. Sixteen halvings fix the shape to about 0.005%.
    for _step in range(16):
        shape = np.exp((log_low + log_high) / 2)
        unit_shape = shape[group]
        # The best mean depends on the shape, but so little that two rounds keep up with it.
        for _round in range(2):
            weight = 1 / (unit_shape + mean[group] * exposure)
            weighted_time = np.where(has_exposure, total(weight * exposure), 1)
            mean = np.maximum(total(weight * failures) / weighted_time, floor)
        expected = mean[group] * exposure
        slope = (expected - failures) / (unit_shape + expected) - np.log1p(expected / unit_shape)
        # Digamma is slow, and this term is 0 for a unit that never failed.
        failed_shape = unit_shape[failed]
        slope[failed] += digamma(failed_shape + failures[failed]) - digamma(failed_shape)
        rising = total(slope) > 0
        log_low = np.where(rising, np.log(shape), log_low)
        log_high = np.where(rising, log_high, np.log(shape))
    return Prior(shape, np.where(has_exposure, mean, np.nan))


def shrunk_rate(failures: Floats, exposure: Floats, group: Ints, prior: Prior) -> Floats:
    """Return each unit's posterior mean rate, which lies between its own and its group's."""
    shape = prior.shape[group]
    return (shape + failures) / (shape / prior.mean[group] + exposure)


def shrunk_rates(failures: Floats, exposure: Floats, group: Ints, groups: int) -> Rates:
    """Return each unit's rate, shrunk toward its group's, with a 90% interval.

    So one bad month does not condemn a unit, and no history does not clear it. The rate uses the
    fitted prior. The interval also allows for the prior being an estimate.
    """
    prior = fit_prior(failures, exposure, group, groups)
    rate = shrunk_rate(failures, exposure, group, prior)
    low, high = unit_posterior(failures, exposure, group, prior.mean).interval()
    return Rates(rate, np.minimum(low, rate), np.maximum(high, rate))


def far_above_peers(failures: Floats, exposure: Floats, group: Ints, rates: Rates) -> Bools:
    """Mark the units that fail far more often than the others of their group.

    That takes at least three failures, twice the others' rate, and an interval wholly above it.
    """
    others_failures = np.bincount(group, failures)[group] - failures
    others_time = np.bincount(group, exposure)[group] - exposure
    # Half a failure keeps the others' rate above 0. A time under 1e-9 is only rounding error.
    others_rate = (others_failures + 0.5) / np.where(others_time > 1e-9, others_time, np.nan)
    return (failures >= 3) & (failures >= 2 * others_rate * exposure) & (rates.low > others_rate)


def inspection_interval(hidden_mtbf: float, target_uptime: float) -> float:
    """Return Wang's inspection interval, in the unit of `hidden_mtbf` (Jamshidi 2017, 6.1.6)."""
    return 2 * (1 - target_uptime) * hidden_mtbf
