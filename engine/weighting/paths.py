"""Partial least squares for factors under one second-order construct, on correlation matrices."""

from typing import NamedTuple

import numpy as np

from engine.fuzzy import Bools, Floats

_MOST_STEPS = 1000


class Fit(NamedTuple):
    """Each has a leading axis, for many samples at once."""

    weights: Floats
    """Indicator × construct, the second-order one last."""
    loadings: Floats
    """By indicator, on its own factor."""
    paths: Floats
    converged: Bools


def correlations(samples: Floats) -> Floats:
    """Of sample × case × indicator, leaving out any sample in which an indicator is constant."""
    centred = samples - samples.mean(axis=1, keepdims=True)
    spread = centred.std(axis=1, keepdims=True)
    varies = (spread > 1e-9).all(axis=(1, 2))
    standard = centred[varies] / spread[varies]
    return np.asarray(standard.swapaxes(1, 2) @ standard / samples.shape[1])


def fit(matrices: Floats, members: Bools, like: Floats | None = None) -> Fit:
    """Mode A and the factorial scheme, from equal weights. `members` is indicator × factor.

    A construct's sign is arbitrary; with `like`, each is turned to agree with those weights.
    """
    blocks = np.column_stack([members, np.ones(len(members))])
    linked = np.zeros((blocks.shape[1],) * 2)
    linked[-1, :-1] = linked[:-1, -1] = 1
    weights = _standardised(np.broadcast_to(blocks, (len(matrices), *blocks.shape)), matrices)
    moving = np.arange(len(matrices))
    for _step in range(_MOST_STEPS):
        own, before = matrices[moving], weights[moving]
        cross = own @ before
        after = _standardised(cross @ (before.swapaxes(1, 2) @ cross * linked) * blocks, own)
        weights[moving] = after
        if not len(moving := moving[np.abs(after - before).max(axis=(1, 2)) > 1e-9]):
            break
    if like is not None:
        weights *= np.where((weights * like).sum(axis=1, keepdims=True) < 0, -1, 1)
    cross = matrices @ weights
    return Fit(
        weights,
        (cross[..., :-1] * members).sum(axis=2),
        (weights.swapaxes(1, 2) @ cross)[:, -1, :-1],
        ~np.isin(np.arange(len(matrices)), moving) & ~np.isnan(weights).any(axis=(1, 2)),
    )


def _standardised(weights: Floats, matrices: Floats) -> Floats:
    """Scaled so that each construct has variance 1. NaN where its indicators cancel out."""
    variance = (weights * (matrices @ weights)).sum(axis=1, keepdims=True)
    return np.asarray(weights / np.sqrt(np.where(variance > 1e-18, variance, np.nan)))
