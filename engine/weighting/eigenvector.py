"""Weights and consistency from a matrix of comparisons, which may have gaps."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize
from scipy.sparse.csgraph import connected_components

from engine.fuzzy import Floats, centroid, pool
from engine.method import Row
from engine.pairs import Consistency

# Saaty's, for 3 to 15 items.
_RANDOM_INDEX = (0.58, 0.9, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49, 1.51, 1.48, 1.56, 1.57, 1.59)
MOST_COMPARED = len(_RANDOM_INDEX) + 2


def logarithms(answers: Floats) -> Floats:
    """Return the logarithm of the whole matrix, whichever way round each pair was given."""
    given = np.log(centroid(answers))
    return pool(np.stack([given, -given.swapaxes(-1, -2)]), np.ones(2))


def principal(logs: Floats) -> tuple[Floats, float]:
    """Return the principal eigenvector, summing to 1, and its eigenvalue.

    Gaps get the values that make the matrix most consistent, after Bozóki, Fülöp and Rónyai (2010).
    Both are NaN unless the answers link all items.
    """
    weights, eigenvalue = _by_harker(logs)
    gaps = np.nonzero(np.triu(np.isnan(logs), 1))
    if np.isnan(eigenvalue) or not len(gaps[0]):
        return weights, eigenvalue

    def completed(guesses: Floats) -> Floats:
        filled = np.nan_to_num(logs)
        filled[gaps] = guesses
        filled[gaps[::-1]] = -guesses
        return np.exp(filled)

    def eigenvalue_and_slope(guesses: Floats) -> tuple[float, Floats]:
        matrix = completed(guesses)
        right, value = _perron(matrix)
        left, _same = _perron(matrix.T)
        slopes = np.outer(left, right) * matrix / (left @ right)
        return value, (slopes - slopes.T)[gaps]

    # The eigenvalue is convex in the logarithms, so this finds its one minimum.
    start = np.log(weights[:, None] / weights)[gaps]
    best = minimize(eigenvalue_and_slope, start, jac=True, method="BFGS", options={"gtol": 1e-11})
    return _perron(completed(best.x))


def _perron(matrix: Floats) -> tuple[Floats, float]:
    values, vectors = np.linalg.eig(matrix)
    vector = np.abs(vectors[:, values.real.argmax()])
    return vector / vector.sum(), float(values.real.max())


def _by_harker(logs: Floats) -> tuple[Floats, float]:
    """Return what `principal` does, exactly for a whole matrix and quickly for one with gaps.

    A gap counts as fitting the rest, after Harker. Both are NaN unless the answers link all items.
    """
    gaps = np.isnan(logs)
    components, _labels = connected_components(~gaps)
    if components > 1:
        return np.full(len(logs), np.nan), np.nan
    # The diagonal is never answered, so counting a row's gaps also supplies its 1.
    matrix = np.where(gaps, 0, np.exp(logs)) + np.diag(gaps.sum(axis=1))
    return _perron(matrix)


def judge(answers: Floats, ids: Sequence[str]) -> tuple[Consistency, Row]:
    """Return the consistency of row × column × (l, m, u) answers, and their eigenvalue column."""
    logs = logarithms(answers)
    weights, eigenvalue = principal(logs)
    count = len(ids)
    # With no more answers than it takes to link the items, none can contradict another.
    if np.isnan(eigenvalue) or (count > 2 and (~np.isnan(logs)).sum() < 2 * count):
        return Consistency(np.nan), {"eigenvalue": np.nan}
    if count < 3:
        return Consistency(0), {"eigenvalue": eigenvalue}
    ratio = max(eigenvalue - count, 0) / (count - 1) / _RANDOM_INDEX[count - 3]
    first, second = _worst_fitting_pair(logs, weights, ids)
    implied = _implied_by_others(logs, ids.index(first), ids.index(second))
    return Consistency(ratio, (first, second), implied), {"eigenvalue": eigenvalue}


def _worst_fitting_pair(logs: Floats, weights: Floats, ids: Sequence[str]) -> tuple[str, str]:
    """Return the pair whose answer is furthest above the ratio of its weights."""
    # Each answer appears both ways round, so the largest misfit is 0 or more and no gap wins.
    misfits = np.nan_to_num(logs - np.log(weights[:, None] / weights), nan=-1)
    # The ids settle a tie, so that the order of the rows does not.
    _misfit, first, second = max(
        (round(misfit, 9), ids[row], ids[column])
        for (row, column), misfit in np.ndenumerate(misfits)
    )
    return first, second


def _implied_by_others(logs: Floats, row: int, column: int) -> float:
    """Return how many times `row` outweighs `column` once their own comparison is left out."""
    others = logs.copy()
    others[row, column] = np.nan
    others[column, row] = np.nan
    weights, _eigenvalue = _by_harker(others)
    return float(weights[row] / weights[column])
