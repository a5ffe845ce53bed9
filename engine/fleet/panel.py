"""Pooling each expert's crisp answers into the panel's.

The centroid is linear, so pooling centroids equals taking the centroid of pooled triangles.
"""

import numpy as np

from engine.fleet.criteria import MAINTENANCE_IDS, MODE_IDS
from engine.fuzzy import Bools, Floats, pool
from engine.ranks import reaches

HARMFUL_FROM = 7


def harmful_modes(answers: Floats, weights: Floats, criterion: str = "S1") -> Bools:
    """Mark the modes whose harm is 7 or more for at least half the weight of those who rated it.

    `answers` is expert × mode × criterion. `criterion` is S1 for patients, or S2 for staff.
    """
    harm = answers[:, :, MODE_IDS.index(criterion)]
    votes = np.where(np.isnan(harm), np.nan, reaches(harm, HARMFUL_FROM))
    return reaches(pool(votes, weights), 0.5)


def pool_intensities(answers: Floats, weights: Floats) -> Floats:
    """Pool expert × device × criterion answers into device × dimension intensities, 0 to 1."""
    return pool(intensities_by_expert(answers), weights)


def intensities_by_expert(answers: Floats) -> Floats:
    """Turn expert × device × criterion answers into expert × device × dimension, 0 to 1.

    Maintenance is a product, taken for each expert who gave all three of its parts.
    """
    parts = len(MAINTENANCE_IDS)
    # Each part is graded 1 to 3, so 27 is the highest product.
    maintenance = answers[:, :, -parts:].prod(axis=2, keepdims=True) / 27
    return np.concatenate([answers[:, :, :-parts] / 100, maintenance], axis=2)
