"""Intensities, 0 to 100, from what the register knows of each unit. NaN in, NaN out.

Every array has an entry for each unit. Tables and equations are those of Jamshidi (2017).
"""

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
    """Return the age intensity, from the higher of the hours run and the share of life used.

    The curve is that of Table 6.13.
    """
    life_used = years / life_years
    hours = np.fmax(operating_hours, life_used * _HOURS_IN_A_LIFE)
    return np.interp(hours, [0, 1_000, _HOURS_IN_A_LIFE, 180_000], [0, 15, 70, 100])


def utilization(hours_a_day: Floats, patients_a_day: Floats, capacity: Floats) -> Floats:
    """Return the intensity of use, from the share of the day in use and of capacity taken.

    Either share alone will do.
    """
    shares = np.stack([hours_a_day / 24, ratio(patients_a_day, capacity)])
    return 100 * pool(np.minimum(shares, 1), np.array([0.4, 0.6]))


def peers_in_service(group: Ints, in_service: Bools) -> Ints:
    """Return, for each unit, how many of its group (one type at one site) are in service."""
    return np.bincount(group[in_service], minlength=len(group))[group]


def load(
    group: Ints,
    in_service: Bools,
    hours_a_day: Floats,
    patients_a_day: Floats,
    minutes_a_patient: Floats,
) -> Floats:
    """Return the share of its hours that each unit's group is booked, 0 to 1 (Eq. 22).

    Only units that are in service and have all three figures count.
    """
    needed = patients_a_day * minutes_a_patient / 60
    known = in_service & ~np.isnan(needed + hours_a_day)
    demand = np.bincount(group[known], needed[known], len(group)).astype(float)
    supply = np.bincount(group[known], hours_a_day[known], len(group)).astype(float)
    return np.minimum(ratio(demand, supply), 1)[group]


def availability(peers: Floats, group_load: Floats) -> Floats:
    """Return the intensity for lack of spares: high for a sole unit, or when all are booked."""
    return np.asarray(100 * np.fmax(1 / np.maximum(peers, 1), group_load))


def recalls(count: Floats, class_i: Floats) -> Floats:
    """Return the recall intensity (Table 6.17). Any Class I recall gives 100.

    The counts are of recalls posted in the last 12 months or still open on the unit.
    """
    return np.where(class_i > 0, 100, np.interp(count, range(6), [0, 10, 20, 40, 60, 80]))
