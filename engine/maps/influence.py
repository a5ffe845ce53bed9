"""How far a concept's influence carries, without the damping of the map's own dynamics."""

from collections.abc import Sequence

import numpy as np

from engine.fuzzy import Floats


def influence(arcs: Floats, ids: Sequence[str]) -> Floats:
    """Return from × to: the signed product of the weights along the strongest path."""
    strongest = arcs.copy()
    # Floyd and Warshall's method. No weight is above 1, so a cycle never strengthens a path. In
    # order of id, so that the order of the rows does not settle a tie of opposite signs.
    for via in np.argsort(ids):
        through = np.outer(strongest[:, via], strongest[via])
        strongest = np.where(np.abs(through) > np.abs(strongest) * (1 + 1e-12), through, strongest)
    np.fill_diagonal(strongest, 0)
    return strongest


def reach(influences: Floats, scores: Floats) -> Floats:
    """Return each concept's absolute influences, weighted by the receivers' known scores."""
    return np.abs(influences) @ np.nan_to_num(scores)
