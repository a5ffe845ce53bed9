"""The fuzzy best-worst programme. For a fixed xi its constraints are linear."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog, lsq_linear

from engine.fuzzy import Floats, Ints, graded

_PRECISION = 1e-6
_LEAST_WEIGHT = 1e-4


class Comparisons(NamedTuple):
    items: int
    first: Ints
    second: Ints
    times: Floats
    """For each comparison, (l, m, u) of first over second."""

    def deviations(self, weights: Floats) -> Floats:
        """How far these item × (l, m, u) weights miss each comparison."""
        return np.abs(weights[self.first] / weights[self.second, ::-1] - self.times).max(axis=1)


def solve(given: Comparisons) -> tuple[Floats, float]:
    """The weights, and the largest deviation that they leave, which is the least possible.

    Several weight sets reach it. The constraints are a cone, so one of its points is nearest to the
    weights that fit the middle values best in logarithms; that point, rescaled, is the choice.
    """
    guess = np.repeat(_log_fit(given), 3)
    low, high = 0.0, float(given.deviations(guess.reshape(-1, 3)).max())
    while high - low > _PRECISION:
        xi = (low + high) / 2
        low, high = (low, xi) if _is_feasible(_constraints(given, xi)) else (xi, high)
    # A little room, since at the very least xi the cone has no interior.
    cone = _constraints(given, high + _PRECISION)
    nearest = guess - cone.T @ lsq_linear(cone.T, guess, (0, np.inf), "bvls", tol=1e-14).x
    weights = np.sort(nearest.reshape(-1, 3))
    weights /= graded(weights).sum()
    return weights, float(given.deviations(weights).max())


def _log_fit(given: Comparisons) -> Floats:
    links = np.eye(given.items)[given.first] - np.eye(given.items)[given.second]
    return np.asarray(np.exp(np.linalg.lstsq(links, np.log(given.times[:, 1]))[0]))


def _constraints(given: Comparisons, xi: float) -> Floats:
    """Rows c with c · weights ≤ 0."""
    unit = np.eye(3 * given.items).reshape(given.items, 3, -1)
    above, below, times = unit[given.first], unit[given.second, ::-1], given.times[..., None]
    blocks = (
        above - (times + xi) * below,
        (times - xi) * below - above,
        unit[:, :2] - unit[:, 1:],
        _LEAST_WEIGHT / given.items * unit[:, 1].sum(axis=0) - unit[:, 0],
    )
    return np.vstack([each.reshape(-1, 3 * given.items) for each in blocks])


def _is_feasible(cone: Floats) -> bool:
    # On a large total, the solver's absolute tolerance is a negligible share of any weight.
    size = cone.shape[1]
    found = linprog(np.zeros(size), cone, np.zeros(len(cone)), np.ones((1, size)), [1e4])
    return found.status == 0
