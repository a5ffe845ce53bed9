"""Life models by maximum likelihood. Each function fits many groups at once, from flat arrays."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.fuzzy import Bools, Floats, Ints

_SHAPE_LIMITS = (0.01, 200.0)
_Z90 = 1.6448536269514722


@dataclass(frozen=True)
class Fit:
    """For each group; NaN where the data admit no fit. The shape's interval is at 90%."""

    shape: Floats
    scale: Floats
    shape_low: Floats
    shape_high: Floats

    @property
    def intensity(self) -> Floats:
        """λ of the power law's other form, E[N(t)] = λ t^shape."""
        return self.scale**-self.shape


def fit_weibull(
    time: Floats, failed: Bools, group: Ints, groups: int, count: Floats | None = None
) -> Fit:
    """Right-censored Weibull. `count` says how many items a row stands for."""
    count = np.ones(len(time)) if count is None else count
    return _fit(
        time[failed], count[failed], group[failed], np.zeros(len(time)), time, count, group, groups
    )


def fit_power_law(
    failure_age: Floats, failure_group: Ints, start: Floats, end: Floats, group: Ints, groups: int
) -> Fit:
    """The power-law process for repaired units, each watched from the age `start` to `end`.

    A shape above 1 means that failures come faster with age.
    """
    ones = np.ones
    return _fit(
        failure_age,
        ones(len(failure_age)),
        failure_group,
        start,
        end,
        ones(len(end)),
        group,
        groups,
    )


def _fit(
    event: Floats,
    event_count: Floats,
    event_group: Ints,
    start: Floats,
    end: Floats,
    count: Floats,
    group: Ints,
    groups: int,
) -> Fit:
    """Both models have the hazard (shape / scale) (t / scale)^(shape - 1) over spans at risk."""
    longest = np.full(groups, np.finfo(float).tiny)
    np.maximum.at(longest, group, end)
    # A span counts from 0 to its end, less from 0 to its start. Times are shares of the group's
    # longest, so that no power overflows.
    bounds, signs = np.concatenate([end, start]), np.concatenate([count, -count])
    used = bounds > 0
    of_bound = np.concatenate([group, group])[used]
    log_bound, signs = np.log(bounds[used] / longest[of_bound]), signs[used]
    events = np.bincount(event_group, event_count, groups).astype(float)
    events[events == 0] = np.nan
    mean_log = (
        np.bincount(event_group, event_count * np.log(event / longest[event_group]), groups)
        / events
    )

    def moments(shape: Floats) -> tuple[Floats, Floats, Floats]:
        power = signs * np.exp(shape[of_bound] * log_bound)
        total = np.bincount(of_bound, power, groups).astype(float)
        total[total <= 0] = np.nan
        first = np.bincount(of_bound, power * log_bound, groups) / total
        return total, first, np.bincount(of_bound, power * log_bound**2, groups) / total - first**2

    def score(shape: Floats) -> tuple[Floats, Floats]:
        _total, first, spread = moments(shape)
        return 1 / shape + mean_log - first, 1 / shape**2 + spread

    shape = _falling_root(score, groups)
    total, _first, spread = moments(shape)
    information = np.maximum(events * (1 + shape**2 * spread), 1e-4)
    margin = np.exp(_Z90 / np.sqrt(information))
    with np.errstate(over="ignore"):
        scale = longest * (total / events) ** (1 / shape)
    shape = np.where(np.isfinite(scale) & (scale > 0), shape, np.nan)
    return Fit(shape, np.where(np.isnan(shape), np.nan, scale), shape / margin, shape * margin)


def _falling_root(score: Callable[[Floats], tuple[Floats, Floats]], groups: int) -> Floats:
    """Newton's method, which bisects wherever a step would leave the bracket."""
    low, high = (np.full(groups, limit) for limit in _SHAPE_LIMITS)
    shape = np.ones(groups)
    for _step in range(80):
        value, descent = score(shape)
        low, high = np.where(value > 0, shape, low), np.where(value > 0, high, shape)
        newton = shape + value / np.maximum(descent, 1e-12)
        following = np.where((newton >= low) & (newton <= high), newton, np.sqrt(low * high))
        settled = (np.abs(following - shape) < 1e-10 * shape) | np.isnan(value)
        shape = following
        if settled.all():
            break
    return np.where(np.abs(value) < 1e-6, shape, np.nan)


def kaplan_meier(time: Floats, failed: Bools) -> tuple[Floats, Floats]:
    """The distinct failure times, and the share that survives each."""
    times, failures = np.unique(time[failed], return_counts=True)
    at_risk = len(time) - np.searchsorted(np.sort(time), times)
    return times, np.cumprod(1 - failures / at_risk, dtype=np.float64)
