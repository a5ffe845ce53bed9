"""Fuzzy TOPSIS against the two ends of the scale, so that adding an item reorders no others."""

import numpy as np

from engine.fuzzy import FIVE_TERMS, Floats, pool


def pooled(ratings: Floats, experts: Floats) -> Floats:
    """The lowest l, the weighted mean m and the highest u, over the experts who count."""
    counted = ratings[experts > 0]
    return np.stack(
        [
            np.fmin.reduce(counted[..., 0]),
            pool(ratings[..., 1], experts),
            np.fmax.reduce(counted[..., 2]),
        ],
        axis=-1,
    )


def closeness(cells: Floats, weights: Floats) -> Floats:
    """Of item × criterion × (l, m, u) on 0 to 10. NaN if a criterion that counts is unrated."""
    counts = weights > 0
    above, below = (
        np.sqrt(np.einsum("ick,ick->ic", gap, gap)) @ weights[counts]
        for gap in (cells[:, counts], 10 - cells[:, counts])
    )
    return np.asarray(above / (above + below))


def transformed(values: Floats) -> Floats:
    """0 for an item that is very low throughout, 100 for one that is very high."""
    least, most = closeness(np.array([[FIVE_TERMS["R"]], [FIVE_TERMS["VH"]]]), np.ones(1))
    return np.asarray(100 * ((values - least) / (most - least)).clip(0, 1))
