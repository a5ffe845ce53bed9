"""Comparing scores so that rounding noise never decides."""

import numpy as np

from engine.fuzzy import Bools, Floats, Ints

DECIMALS = 9


def rounded(scores: Floats) -> Floats:
    """Round scores to the precision at which they are compared."""
    return np.round(scores, DECIMALS)


def reaches(scores: Floats, threshold: float) -> Bools:
    """Mark the scores that are on or above the threshold. NaN reaches nothing."""
    return rounded(scores) >= round(threshold, DECIMALS)


def rank(*keys: Floats) -> Ints:
    """Return each row's rank: 1 for the highest by the first key, then by the next.

    Ties share the lower number. A row with NaN in any key gets 0, for "no rank".
    """
    table = rounded(np.stack(keys))
    scored = np.flatnonzero(~np.isnan(table).any(axis=0))
    # lexsort sorts upward and by its last key first, so the keys are negated and reversed.
    descending = -table[::-1, scored]
    # With one key argsort is faster, and the order within a tie does not matter.
    order = scored[np.lexsort(descending) if len(keys) > 1 else np.argsort(descending[0])]
    differs_from_previous = np.ones(len(order), dtype=bool)
    differs_from_previous[1:] = (table[:, order[1:]] != table[:, order[:-1]]).any(axis=0)
    positions = np.arange(1, len(order) + 1)
    ranks = np.zeros(table.shape[1], dtype=np.int64)
    # A tied row counts as 0 here, so the running maximum gives it the rank of the row before.
    ranks[order] = np.maximum.accumulate(differs_from_previous * positions)
    return ranks
