"""The long-run behaviour of Markov chains, periodic and reducible ones included."""

import numpy as np

from engine.fuzzy import Floats

# Enough for a step whose chance is 1e-100 of its row's.
_SQUARINGS = 400


def long_run(transitions: Floats) -> Floats:
    """Return the long-run share of time in each state, as chain × start × state.

    `transitions` is chain × from × to, as counts or chances. An empty row stays put.
    """
    identity = np.eye(transitions.shape[-1])
    totals = transitions.sum(axis=-1, keepdims=True)
    has_moves = totals > 0
    chances = np.where(has_moves, transitions / np.where(has_moves, totals, 1), identity)
    # A chain that idles half the time has the same shares, and converges even if this one cycles.
    steps = (chances + identity) / 2
    for _squaring in range(_SQUARINGS):
        steps = steps @ steps
        # Each squaring would otherwise double the rounding error in the rows' sums.
        steps /= steps.sum(axis=-1, keepdims=True)
    return steps
