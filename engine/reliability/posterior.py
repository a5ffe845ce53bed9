"""What is known of each unit's failure rate, allowing for how unlike its group's units may be."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv, gammaln, softmax

from engine.fuzzy import Floats, Ints

# A gamma distribution's shape: at 1 the units' rates differ as much as their mean, at 20 hardly.
SHAPES = np.array([0.5, 1, 1.7, 3, 5.5, 10, 20])
# Rare failures cannot show how units differ. They are then taken to differ widely, since a range
# that is too narrow does more harm than one that is too wide.
_SHAPE_ODDS = np.array([4, 6, 2.5, 1.2, 0.8, 0.5, 0.5])
_ODDS_COUNT_AS_GROUPS = 3


@dataclass(frozen=True)
class Posterior:
    """The mean and the variance of each unit's rate, taken as a gamma distribution."""

    mean: Floats
    variance: Floats

    def scaled(self, factor: Floats | float) -> "Posterior":
        return Posterior(self.mean * factor, self.variance * factor**2)

    def interval(self) -> tuple[Floats, Floats]:
        """Return the ends of the 90% interval."""
        scale = self.variance / self.mean
        # The inverse is slow, and to three places many units have the same shape.
        shapes, position = np.unique(np.round(self.mean / scale, 3), return_inverse=True)
        low, high = (gammaincinv(shapes, level)[position] * scale for level in (0.05, 0.95))
        return low, high

    def chance_of_any(self) -> Floats:
        """Return the chance of at least one failure in one unit of exposure: negative binomial."""
        scale = self.variance / self.mean
        return -np.expm1(-self.mean / scale * np.log1p(scale))


def unit_posterior(
    failures: Floats,
    exposure: Floats,
    group: Ints,
    group_mean: Floats,
    known: float = 0,
    *,
    learns: bool = False,
) -> Posterior:
    """Return each unit's rate, averaged over the shapes by how well each fits its group.

    `known` is the number of failures that was added to each group's to give its mean. With
    `learns`, the shapes that fit the other groups count for more. That gives truer chances, but too
    narrow an interval in an uneven group among even ones.
    """
    groups = len(group_mean)
    mean = group_mean[group]
    expected = mean * exposure
    failed = np.flatnonzero(failures)
    log_likelihoods = []
    rates = []
    mean_squares = []
    for shape in SHAPES:
        trust_in_group = shape / (shape + expected)
        log_fit = shape * np.log(shape) - (shape + failures) * np.log(shape + expected)
        log_fit[failed] += gammaln(shape + failures[failed]) - gammaln(shape)
        # How well the group's mean is known, as 1 / its relative variance.
        precision = known + np.bincount(group, expected * trust_in_group, groups).astype(float)
        precision[~(precision > 0)] = np.nan
        # The second term integrates out the group's mean, by Laplace's approximation.
        log_likelihoods.append(np.bincount(group, log_fit, groups) - np.log(precision) / 2)
        rate = mean * (shape + failures) / (shape + expected)
        own_spread = 1 + 1 / (shape + failures)
        group_spread = 1 + trust_in_group**2 / precision[group]
        rates.append(rate)
        mean_squares.append(rate**2 * own_spread * group_spread)
    fits = np.array(log_likelihoods)
    odds = _fitted_odds(fits) if learns else _SHAPE_ODDS
    weights = softmax(fits + np.log(odds)[:, None], axis=0)[:, group]
    centre = (weights * rates).sum(axis=0)
    return Posterior(centre, (weights * mean_squares).sum(axis=0) - centre**2)


def _fitted_odds(fits: Floats) -> Floats:
    """Return how common each shape is, from a table of log-likelihoods by shape and group."""
    fits = fits[:, ~np.isnan(fits).any(axis=0)]
    assumed = _ODDS_COUNT_AS_GROUPS * _SHAPE_ODDS / _SHAPE_ODDS.sum()
    odds = assumed
    for _round in range(30):
        odds = assumed + softmax(fits + np.log(odds)[:, None], axis=0).sum(axis=1)
    return odds
