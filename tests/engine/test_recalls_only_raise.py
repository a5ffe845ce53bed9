"""In the fleet, knowing a unit's recalls never lowers its importance."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from engine.fleet.criteria import DIMENSIONS
from engine.fleet.kernel import total_intensity

RECALLS = list(DIMENSIONS).index("recalls")
SHARE = st.floats(0, 1)
INTENSITIES = st.tuples(*[SHARE | st.just(np.nan)] * len(DIMENSIONS))
WEIGHTS = st.fixed_dictionaries(dict.fromkeys(DIMENSIONS, st.integers(1, 9)))


@given(INTENSITIES, WEIGHTS, SHARE, SHARE)
def test_more_recalls_never_lower_ti_and_ti_stays_in_its_range(others, weights, one, another):
    units = np.array([others] * 3)
    units[:, RECALLS] = [np.nan, *sorted([one, another])]
    ti, least, most = total_intensity(units, weights, recalls_only_raise=True)
    assert not (np.diff(ti) < -1e-12).any()
    assert not (ti < least - 1e-12).any()
    assert not (ti > most + 1e-12).any()


def test_recalls_count_where_they_raise_and_always_in_a_study():
    units = np.full((2, len(DIMENSIONS)), 0.5)
    units[:, RECALLS] = [0, 1]
    weights = dict.fromkeys(DIMENSIONS, 1)
    assert np.allclose(total_intensity(units, weights, recalls_only_raise=True)[0], [0.5, 4 / 7])
    assert np.allclose(total_intensity(units, weights)[0], [3 / 7, 4 / 7])
