"""How much of what followed fell on the units that a ranking had put first."""

import numpy as np

from engine.fuzzy import Floats
from engine.ranks import rounded

TOP = 0.2


def share_captured(score: Floats, outcome: Floats, shares: Floats) -> Floats:
    """Return the share of `outcome` that fell on each of the given top `shares` of units.

    The highest score comes first and NaN last. Tied units share their places, so that the order of
    rows flatters no ranking.
    """
    sort_key = -rounded(np.nan_to_num(score, nan=-1e100))
    _distinct, tie_group = np.unique(sort_key, return_inverse=True)
    unit_share = np.concatenate([[0], np.cumsum(np.bincount(tie_group))]) / len(score)
    running_outcome = np.concatenate([[0], np.cumsum(np.bincount(tie_group, outcome))])
    return np.interp(shares, unit_share, running_outcome / outcome.sum())
