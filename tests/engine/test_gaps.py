import numpy as np
import pytest

from engine.reliability.history import Failures, History, Units, spells
from engine.reliability.summary import life, trend

ALL = np.array([True])


def one_unit(days, end, gaps):
    """Return the history of a unit that was new on day 0 and failed on these days."""
    units = Units(
        type=np.array([0]), start=np.zeros(1), end=np.array([end]), born=np.zeros(1), gaps=gaps
    )
    zeros = np.zeros(len(days), dtype=np.int64)
    unknown = np.full(len(days), np.nan)
    failures = Failures(
        unit=zeros,
        type=zeros,
        mode=zeros,
        day=np.array(days, dtype=float),
        hidden=zeros > 0,
        repair_hours=unknown,
        downtime_hours=unknown,
        cost=unknown,
    )
    return History(units, failures, 1, end - sum(last - first for first, last in gaps))


def test_a_gap_adds_no_days_to_a_spell():
    history = one_unit([10, 210], 400.0, ((50, 150), (300, 330)))
    _first, days, _ended = spells(history.units, history.failures)
    assert days.tolist() == [100, 160]


def test_a_life_is_fitted_as_if_the_gap_were_cut_out():
    days = np.array([20, 30, 70, 90, 160, 200])
    with_gap = life(one_unit(days + 500, 750.0, ((10, 510),)), ALL)
    without = life(one_unit(days, 250.0, ()), ALL)
    assert with_gap.scale_days == pytest.approx(without.scale_days)


def test_a_late_gap_does_not_look_like_failures_growing_rarer():
    days = [*range(5, 1000, 10), *range(1905, 2000, 10)]
    assert trend(one_unit(days, 2000.0, ()), ALL).shape_high < 1
    fitted = trend(one_unit(days, 2000.0, ((1000, 1900),)), ALL)
    assert fitted.shape == pytest.approx(1, abs=0.02)
