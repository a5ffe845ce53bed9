"""Fuzzy TOPSIS against the two ends of the scale, so that adding an item reorders no others."""

import numpy as np

from engine.fuzzy import FIVE_TERMS, Floats, pool


def pooled(ratings: Floats, experts: Floats) -> Floats:
    """Pool expert × item × criterion triangles as (lowest l, weighted mean m, highest u).

    `experts` holds their weights. An expert of no weight is left out.
    """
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
    """Return each item's closeness to the top of the scale, 0 to 1.

    `cells` is item × criterion × (l, m, u), on 0 to 10. An item that is unrated on a criterion of
    any weight gets NaN.
    """
    has_weight = weights > 0
    from_bottom = _distance(cells[:, has_weight], weights[has_weight])
    from_top = _distance(10 - cells[:, has_weight], weights[has_weight])
    return np.asarray(from_bottom / (from_bottom + from_top))


def _distance(gaps: Floats, weights: Floats) -> Floats:
    """Return each item's weighted sum of vertex distances, from item × criterion × 3 gaps."""
    # The vertex distance also divides by √3, which cancels in the closeness.
    return np.sqrt(np.einsum("ick,ick->ic", gaps, gaps)) @ weights


def score_out_of_100(values: Floats) -> Floats:
    """Rescale closeness to 0 for an item that is very low throughout, and 100 for very high."""
    least, most = closeness(np.array([[FIVE_TERMS["R"]], [FIVE_TERMS["VH"]]]), np.ones(1))
    return np.asarray(100 * ((values - least) / (most - least)).clip(0, 1))
