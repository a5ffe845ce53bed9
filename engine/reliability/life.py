"""Life models by maximum likelihood. Each function fits many groups at once, from flat arrays."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.fuzzy import Bools, Floats, Ints

_SHAPE_LIMITS = (0.01, 200.0)
# The normal distribution's 95th percentile, for a two-sided 90% interval.
_Z90 = 1.6448536269514722


@dataclass(frozen=True)
class Fit:
    """The fitted shape and scale of each group; NaN where the data admit no fit.

    The shape's interval is at 90%.
    """

    shape: Floats
    scale: Floats
    shape_low: Floats
    shape_high: Floats

    @property
    def intensity(self) -> Floats:
        """Return λ of the power law's other form, E[N(t)] = λ t^shape."""
        return self.scale**-self.shape


def fit_weibull(
    time: Floats, failed: Bools, group: Ints, groups: int, count: Floats | None = None
) -> Fit:
    """Fit a right-censored Weibull distribution to each group.

    `count` says how many items a row stands for.
    """
    if count is None:
        count = np.ones(len(time))
    return _fit(
        event=time[failed],
        event_count=count[failed],
        event_group=group[failed],
        start=np.zeros(len(time)),
        end=time,
        count=count,
        group=group,
        groups=groups,
    )


def fit_power_law(
    failure_age: Floats, failure_group: Ints, start: Floats, end: Floats, group: Ints, groups: int
) -> Fit:
    """Fit the power-law process to each group of repaired units.

    Each unit is watched from the age `start` to `end`. A shape above 1 means that failures come
    faster with age.
    """
    return _fit(
        event=failure_age,
        event_count=np.ones(len(failure_age)),
        event_group=failure_group,
        start=start,
        end=end,
        count=np.ones(len(end)),
        group=group,
        groups=groups,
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
    """Fit the hazard (shape / scale) (t / scale)^(shape - 1), which both models share.

    The first three arrays describe the failures, and the next four the spans at risk. For a given
    shape the best scale has a closed form, so only the shape is searched for.
    """
    longest = np.full(groups, np.finfo(float).tiny)
    np.maximum.at(longest, group, end)
    # A span counts from 0 to its end, less from 0 to its start. Times are shares of the group's
    # longest, so that no power overflows.
    bounds = np.concatenate([end, start])
    used = bounds > 0
    signed_count = np.concatenate([count, -count])[used]
    bound_group = np.concatenate([group, group])[used]
    log_bound = np.log(bounds[used] / longest[bound_group])
    events = np.bincount(event_group, event_count, groups).astype(float)
    events[events == 0] = np.nan
    log_event = np.log(event / longest[event_group])
    mean_log_event = np.bincount(event_group, event_count * log_event, groups) / events

    def moments(shape: Floats) -> tuple[Floats, Floats, Floats]:
        """Return each group's sum of t^shape, and the mean and variance of log t weighted by it."""
        power = signed_count * np.exp(shape[bound_group] * log_bound)
        total = np.bincount(bound_group, power, groups).astype(float)
        total[total <= 0] = np.nan
        mean = np.bincount(bound_group, power * log_bound, groups) / total
        mean_square = np.bincount(bound_group, power * log_bound**2, groups) / total
        return total, mean, mean_square - mean**2

    def score(shape: Floats) -> tuple[Floats, Floats]:
        """Return the log-likelihood's slope for each failure, and how fast that slope falls."""
        _total, mean, variance = moments(shape)
        return 1 / shape + mean_log_event - mean, 1 / shape**2 + variance

    shape = _falling_root(score, groups)
    total, _mean, variance = moments(shape)
    # The interval is symmetric in log shape. The floor keeps it finite on a flat likelihood.
    information = np.maximum(events * (1 + shape**2 * variance), 1e-4)
    margin = np.exp(_Z90 / np.sqrt(information))
    # A shape near 0 can overflow the scale, which then counts as no fit.
    with np.errstate(over="ignore"):
        scale = longest * (total / events) ** (1 / shape)
    shape = np.where(np.isfinite(scale) & (scale > 0), shape, np.nan)
    scale = np.where(np.isnan(shape), np.nan, scale)
    return Fit(shape, scale, shape / margin, shape * margin)


def _falling_root(score: Callable[[Floats], tuple[Floats, Floats]], groups: int) -> Floats:
    """Return the shape at which each group's falling `score` is 0; NaN if none is within limits.

    This is Newton's method, which bisects wherever a step would leave the bracket.
    """
    low = np.full(groups, _SHAPE_LIMITS[0])
    high = np.full(groups, _SHAPE_LIMITS[1])
    shape = np.ones(groups)
    for _step in range(80):
        value, descent = score(shape)
        root_is_above = value > 0
        low = np.where(root_is_above, shape, low)
        high = np.where(root_is_above, high, shape)
        newton = shape + value / np.maximum(descent, 1e-12)
        # The bracket spans four orders of magnitude, so it is halved in logarithms.
        next_shape = np.where((newton >= low) & (newton <= high), newton, np.sqrt(low * high))
        settled = (np.abs(next_shape - shape) < 1e-10 * shape) | np.isnan(value)
        shape = next_shape
        if settled.all():
            break
    return np.where(np.abs(value) < 1e-6, shape, np.nan)


def kaplan_meier(time: Floats, failed: Bools) -> tuple[Floats, Floats]:
    """Return the distinct failure times, and the share that survives each."""
    times, failures = np.unique(time[failed], return_counts=True)
    at_risk = len(time) - np.searchsorted(np.sort(time), times)
    return times, np.cumprod(1 - failures / at_risk, dtype=np.float64)
