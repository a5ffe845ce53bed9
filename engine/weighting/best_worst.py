"""The fuzzy best-worst programme. For a fixed xi its constraints are linear."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog, lsq_linear

from engine.fuzzy import Floats, Ints, graded

_PRECISION = 1e-6
_LEAST_WEIGHT = 1e-4


class Comparisons(NamedTuple):
    """Judgements of how many times the item at `first` outweighs the item at `second`.

    `items` is the number of items. The arrays have an entry for each comparison.
    """

    items: int
    first: Ints
    second: Ints
    times: Floats
    """For each comparison, (l, m, u) of first over second."""

    def deviations(self, weights: Floats) -> Floats:
        """Return how far these item × (l, m, u) weights miss each comparison."""
        # Dividing triangles pairs l with u, m with m, and u with l.
        ratios = weights[self.first] / weights[self.second, ::-1]
        return np.abs(ratios - self.times).max(axis=1)


def solve(given: Comparisons) -> tuple[Floats, float]:
    """Return the item × (l, m, u) weights whose largest deviation is least, and that deviation.

    Several weight sets reach it. The constraints are a cone, so one of its points is nearest to the
    weights that fit the middle values best in logarithms; that point, rescaled, is the choice.
    """
    guess = np.repeat(_log_fit(given), 3)
    low = 0.0
    high = float(given.deviations(guess.reshape(-1, 3)).max())
    while high - low > _PRECISION:
        xi = (low + high) / 2
        if _is_feasible(_constraints(given, xi)):
            high = xi
        else:
            low = xi
    # A little room, since at the very least xi the cone has no interior.
    cone = _constraints(given, high + _PRECISION)
    # Taking away a point's projection on the polar cone leaves its projection on the cone.
    multipliers = lsq_linear(cone.T, guess, (0, np.inf), "bvls", tol=1e-14).x
    nearest = guess - cone.T @ multipliers
    # Rounding can leave l, m and u a hair out of order.
    weights = np.sort(nearest.reshape(-1, 3))
    weights /= graded(weights).sum()
    return weights, float(given.deviations(weights).max())


def _log_fit(given: Comparisons) -> Floats:
    """Return the crisp weights that fit the middle values best, by least squares in logarithms."""
    links = np.eye(given.items)[given.first] - np.eye(given.items)[given.second]
    return np.asarray(np.exp(np.linalg.lstsq(links, np.log(given.times[:, 1]))[0]))


def _constraints(given: Comparisons, xi: float) -> Floats:
    """Return the rows c with c · weights ≤ 0, for the flattened item × (l, m, u) weights."""
    # selector[item, corner] is the row that picks out that one weight.
    selector = np.eye(3 * given.items).reshape(given.items, 3, -1)
    numerator = selector[given.first]
    denominator = selector[given.second, ::-1]
    times = given.times[..., None]
    not_too_high = numerator - (times + xi) * denominator
    not_too_low = (times - xi) * denominator - numerator
    corners_in_order = selector[:, :2] - selector[:, 1:]
    # Each l stays above a small share of the mean m, so that no ratio divides by 0.
    above_zero = _LEAST_WEIGHT / given.items * selector[:, 1].sum(axis=0) - selector[:, 0]
    blocks = (not_too_high, not_too_low, corners_in_order, above_zero)
    return np.vstack([block.reshape(-1, 3 * given.items) for block in blocks])


def _is_feasible(cone: Floats) -> bool:
    # On a large total, the solver's absolute tolerance is a negligible share of any weight.
    size = cone.shape[1]
    # On a large total, the solver's absolute tolerance is a negligible share of any weight.
    solution = linprog(
        np.zeros(size), A_ub=cone, b_ub=np.zeros(len(cone)), A_eq=np.ones((1, size)), b_eq=[1e4]
    )
    return solution.status == 0
