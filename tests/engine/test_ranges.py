import pytest
from scipy import stats

from engine.inspection import ranges


@pytest.mark.parametrize(("count", "out_of"), [(0, 10), (1, 1), (3, 40), (17, 193)])
def test_a_shares_range_is_scipys_exact_one(count, out_of):
    exact = stats.binomtest(count, out_of).proportion_ci(0.9, "exact")
    assert ranges.share(count, out_of)[1:] == pytest.approx(tuple(exact))


def test_a_rates_ends_leave_five_percent_in_each_tail():
    _value, low, high = ranges.rate(7, 2.5)
    assert stats.poisson.sf(6, 2.5 * low) == pytest.approx(0.05)
    assert stats.poisson.cdf(7, 2.5 * high) == pytest.approx(0.05)


def test_nothing_counted_gives_no_figure():
    assert (ranges.share(0, 0), ranges.rate(0, 0)) == (None, None)


def test_readings_of_one_day_are_no_trend():
    assert not ranges.is_drifting([5, 5, 5], [1, 2, 3], (None, 3.1), until=400)
