"""Partial least squares for factors under one second-order construct, on correlation matrices."""

from typing import NamedTuple

import numpy as np

from engine.fuzzy import Bools, Floats

_MOST_STEPS = 1000


class Fit(NamedTuple):
    """A fitted path model. Each array has a leading axis, for many samples at once."""

    weights: Floats
    """Indicator × construct, the second-order one last."""
    loadings: Floats
    """By indicator, on its own factor."""
    paths: Floats
    converged: Bools


def correlations(samples: Floats) -> Floats:
    """Return a correlation matrix for each sample in sample × case × indicator.

    A sample in which an indicator is constant is left out.
    """
    centred = samples - samples.mean(axis=1, keepdims=True)
    spread = centred.std(axis=1, keepdims=True)
    varies = (spread > 1e-9).all(axis=(1, 2))
    standard = centred[varies] / spread[varies]
    return np.asarray(standard.swapaxes(1, 2) @ standard / samples.shape[1])


def fit(matrices: Floats, members: Bools, like: Floats | None = None) -> Fit:
    """Fit the model to each correlation matrix: mode A, factorial scheme, from equal weights.

    `members` is indicator × factor. A construct's sign is arbitrary; with `like`, each is turned
    to agree with those weights.
    """
    # The second-order construct comes last. It holds every indicator and links to every factor.
    blocks = np.column_stack([members, np.ones(len(members))])
    constructs = blocks.shape[1]
    linked = np.zeros((constructs, constructs))
    linked[-1, :-1] = 1
    linked[:-1, -1] = 1
    weights = _standardised(np.broadcast_to(blocks, (len(matrices), *blocks.shape)), matrices)
    moving = np.arange(len(matrices))
    for _step in range(_MOST_STEPS):
        moving_matrices = matrices[moving]
        before = weights[moving]
        cross_loadings = moving_matrices @ before
        inner_weights = (before.swapaxes(1, 2) @ cross_loadings) * linked
        after = _standardised((cross_loadings @ inner_weights) * blocks, moving_matrices)
        weights[moving] = after
        moving = moving[np.abs(after - before).max(axis=(1, 2)) > 1e-9]
        if not len(moving):
            break
    if like is not None:
        weights *= np.where((weights * like).sum(axis=1, keepdims=True) < 0, -1, 1)
    cross_loadings = matrices @ weights
    construct_correlations = weights.swapaxes(1, 2) @ cross_loadings
    still_moving = np.isin(np.arange(len(matrices)), moving)
    return Fit(
        weights=weights,
        loadings=(cross_loadings[..., :-1] * members).sum(axis=2),
        paths=construct_correlations[:, -1, :-1],
        converged=~still_moving & ~np.isnan(weights).any(axis=(1, 2)),
    )


def _standardised(weights: Floats, matrices: Floats) -> Floats:
    """Scale the weights so that each construct has variance 1; NaN if its indicators cancel."""
    variance = (weights * (matrices @ weights)).sum(axis=1, keepdims=True)
    return np.asarray(weights / np.sqrt(np.where(variance > 1e-18, variance, np.nan)))
