"""Exact 90% ranges of counted results, and the drift of a unit's readings."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, gammaincinv

_TAIL = 0.05
FEWEST_READINGS = 3
MOST_READINGS = 6


class Estimate(NamedTuple):
    """A figure with the ends of its 90% range."""

    value: float
    low: float
    high: float


def share(count: int, out_of: int) -> Estimate | None:
    """Return a share with its Clopper-Pearson range, or None if nothing was counted."""
    if not out_of:
        return None
    low = betaincinv(count, out_of - count + 1, _TAIL) if count else 0
    high = betaincinv(count + 1, out_of - count, 1 - _TAIL) if count < out_of else 1
    return Estimate(count / out_of, float(low), float(high))


def rate(count: int, exposure: float) -> Estimate | None:
    """Return events for each unit of exposure with Garwood's range, or None without exposure."""
    if exposure <= 0:
        return None
    low = gammaincinv(count, _TAIL) if count else 0
    high = gammaincinv(count + 1, 1 - _TAIL)
    return Estimate(count / exposure, float(low) / exposure, float(high) / exposure)


def direction(before: Estimate | None, after: Estimate | None) -> int:
    """Return 1 if the figure has clearly risen, -1 if it has clearly fallen, and otherwise 0."""
    if before is None or after is None:
        return 0
    return (after.low > before.high) - (after.high < before.low)


def is_drifting(
    days: Sequence[int],
    readings: Sequence[float],
    limits: tuple[float | None, float | None],
    until: int,
) -> bool:
    """Return whether the latest readings head past a limit by the day `until`.

    The last three must move one way, or noise alone would often say so. The line is fitted to
    those that do, up to six.
    """
    steps = np.sign(np.diff(readings[-MOST_READINGS:]))[::-1]
    if not len(steps) or not steps[0]:
        return False
    count = 1 + int(np.cumprod(steps == steps[0]).sum())
    if len(set(days[-count:])) < FEWEST_READINGS:
        return False
    slope = np.polyfit(np.array(days[-count:]) - days[-1], readings[-count:], 1)[0]
    expected = readings[-1] + slope * (until - days[-1])
    low, high = limits
    return bool((low is not None and expected < low) or (high is not None and expected > high))
