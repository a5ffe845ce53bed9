"""Comparing scores so that rounding noise never decides."""

import numpy as np

from engine.fuzzy import Bools, Floats, Ints

DECIMALS = 9


def rounded(scores: Floats) -> Floats:
    return np.round(scores, DECIMALS)


def reaches(scores: Floats, threshold: float) -> Bools:
    """A score on the threshold belongs to the band above. NaN reaches nothing."""
    return rounded(scores) >= round(threshold, DECIMALS)


def rank(*keys: Floats) -> Ints:
    """Rank 1 is the highest by the first key, then by the next. Ties share the lower number.

    A row with NaN in any key gets 0, for "no rank".
    """
    table = rounded(np.stack(keys))
    scored = np.flatnonzero(~np.isnan(table).any(axis=0))
    descending = -table[::-1, scored]
    order = scored[np.lexsort(descending) if len(keys) > 1 else np.argsort(descending[0])]
    starts_a_tie = np.ones(len(order), dtype=bool)
    starts_a_tie[1:] = (table[:, order[1:]] != table[:, order[:-1]]).any(axis=0)
    ranks = np.zeros(table.shape[1], dtype=np.int64)
    ranks[order] = np.maximum.accumulate(starts_a_tie * np.arange(1, len(order) + 1))
    return ranks
