"""Intensities, 0 to 100, from what the register knows of each unit. NaN in, NaN out."""

import numpy as np

from engine.fuzzy import Bools, Floats, Ints, pool
from engine.reliability.history import ratio

DEFAULT_LIFE_YEARS = 10
FUNCTION_INTENSITY = {
    "life-support": 100,
    "therapeutic": 45,
    "diagnostic": 35,
    "analytical": 25,
    "other": 10,
}
_HOURS_IN_A_LIFE = 90_000


def age(years: Floats, life_years: Floats, operating_hours: Floats) -> Floats:
    """Jamshidi (2017), Table 6.13, on the higher of the hours run and the share of life used."""
    life_used = years / life_years
    hours = np.fmax(operating_hours, life_used * _HOURS_IN_A_LIFE)
    return np.interp(hours, [0, 1_000, _HOURS_IN_A_LIFE, 180_000], [0, 15, 70, 100])


def utilization(hours_a_day: Floats, patients_a_day: Floats, capacity: Floats) -> Floats:
    """The share of the day in use and the share of capacity taken; either alone will do."""
    shares = np.stack([hours_a_day / 24, ratio(patients_a_day, capacity)])
    return 100 * pool(np.minimum(shares, 1), np.array([0.4, 0.6]))


def peers_in_service(group: Ints, in_service: Bools) -> Ints:
    """For each unit, how many of its group (one type at one site) are in service."""
    return np.bincount(group[in_service], minlength=len(group))[group]


def load(
    group: Ints,
    in_service: Bools,
    hours_a_day: Floats,
    patients_a_day: Floats,
    minutes_a_patient: Floats,
) -> Floats:
    """Eq. 22 for each unit's group, over the units in service that have all three figures."""
    needed = patients_a_day * minutes_a_patient / 60
    known = in_service & ~np.isnan(needed + hours_a_day)
    demand, supply = (
        np.bincount(group[known], hours[known], len(group)).astype(float)
        for hours in (needed, hours_a_day)
    )
    return np.minimum(ratio(demand, supply), 1)[group]


def availability(peers: Floats, group_load: Floats) -> Floats:
    """High when nothing can stand in: the unit is the only one, or all of them are booked."""
    return np.asarray(100 * np.fmax(1 / np.maximum(peers, 1), group_load))


def recalls(count: Floats, class_i: Floats) -> Floats:
    """Table 6.17, on the recalls of the last 12 months and those still open on the unit."""
    return np.where(class_i > 0, 100, np.interp(count, range(6), [0, 10, 20, 40, 60, 80]))
