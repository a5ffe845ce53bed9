import numpy as np
import pytest

from engine.fleet import records

NAN = np.nan


def close(found, expected):
    return found.tolist() == pytest.approx(expected, nan_ok=True)


def test_age_is_linear_through_the_bands_and_takes_the_higher_measure():
    years = np.array([NAN, NAN, NAN, 10, 5, 1, 40])
    hours = np.array([NAN, 500, 135_000, NAN, 100, 90_000, NAN])
    half_a_life = 15 + 55 * 44_000 / 89_000
    assert close(
        records.age(years, np.full(7, 10.0), hours), [NAN, 7.5, 85, 70, half_a_life, 70, 100]
    )


def test_utilization_takes_either_share_alone_and_caps_both():
    hours, patients, capacity = np.array(
        [[12, 12, NAN, NAN, NAN], [5, NAN, 30, 5, NAN], [20, NAN, 20, 0, 9]]
    )
    assert close(records.utilization(hours, patients, capacity), [35, 50, 100, NAN, NAN])


def test_availability_is_high_for_a_sole_unit_and_for_a_booked_group():
    group = np.array([0, 1, 1, 1, 2, 2, 3])
    in_service = np.array([1, 1, 1, 0, 1, 1, 0], dtype=bool)
    hours, patients, minutes = np.full((3, 7), NAN)
    hours[4:6], patients[4:6], minutes[4:6] = 10, [20, 16], 30
    load = records.load(group, in_service, hours, patients, minutes)
    peers = records.peers_in_service(group, in_service)
    assert close(records.availability(peers, load), [100, 50, 50, 50, 90, 90, 100])
