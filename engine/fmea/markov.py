import numpy as np

from engine.fuzzy import Floats

# Enough for a step whose chance is 1e-100 of its row's.
_SQUARINGS = 400


def long_run(transitions: Floats) -> Floats:
    """Chain × start × state: the share of time spent in each state. An empty row stays put.

    A chain that idles half the time has the same shares, and converges even if this one cycles.
    """
    identity, totals = np.eye(transitions.shape[-1]), transitions.sum(axis=-1, keepdims=True)
    steps = (
        np.where(totals > 0, transitions / np.where(totals > 0, totals, 1), identity) + identity
    ) / 2
    for _squaring in range(_SQUARINGS):
        steps = steps @ steps
        steps /= steps.sum(axis=-1, keepdims=True)
    return steps
