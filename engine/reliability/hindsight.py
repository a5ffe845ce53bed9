"""How much of what followed fell on the units that a ranking had put first."""

import numpy as np

from engine.fuzzy import Floats
from engine.ranks import rounded

TOP = 0.2


def captured(score: Floats, outcome: Floats, shares: Floats) -> Floats:
    """The share of `outcome` on the given top shares of units, highest score first and NaN last.

    Tied units share their places, so that the order of rows flatters no ranking.
    """
    _levels, tie = np.unique(-rounded(np.nan_to_num(score, nan=-1e100)), return_inverse=True)
    units = np.concatenate([[0], np.cumsum(np.bincount(tie))]) / len(score)
    found = np.concatenate([[0], np.cumsum(np.bincount(tie, outcome))]) / outcome.sum()
    return np.interp(shares, units, found)
