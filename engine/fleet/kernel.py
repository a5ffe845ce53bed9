"""The one scoring of a fleet: profiles once, then units by indexing."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.fleet.criteria import DIMENSIONS
from engine.fleet.risk import Risk, roll_up, score_modes
from engine.fleet.zones import NO_GUARD, NO_ZONE, first_guard, strategies, zones
from engine.fuzzy import Bools, Floats, Ints, pool
from engine.ranks import rank, reaches


@dataclass(frozen=True, kw_only=True)
class Fleet:
    """A profile is a set of rated failure modes that any number of units share."""

    profile_count: int
    mode_profile: Ints
    mode_cells: Floats
    """Mode × criterion, pooled."""
    mode_harmful: Bools
    unit_profile: Ints
    intensities: Floats
    """Unit × dimension, 0 to 1; NaN where unknown."""
    manufacturer_schedule: Bools
    life_support: Bools
    class_i_recall: Bools


@dataclass(frozen=True, kw_only=True)
class Scores:
    """`modes` has an entry for each mode; `profiles` and `worst_mode` for each profile; the rest
    for each unit. A zone or rank of 0 means that the unit could not be assessed.
    """

    modes: Risk
    profiles: Risk
    worst_mode: Ints
    units: Risk
    incomplete_modes: Ints
    ti: Floats
    ti_low: Floats
    ti_high: Floats
    zone: Ints
    zone_in_doubt: Bools
    guard: NDArray[np.str_]
    strategy: NDArray[np.str_]
    rank: Ints
    rank_by_rpi: Ints
    rank_by_ti: Ints


def score_fleet(fleet: Fleet, settings: Mapping[str, Any]) -> Scores:
    modes = score_modes(fleet.mode_cells, settings)
    profiles, worst_mode = roll_up(modes, fleet.mode_profile, fleet.profile_count, settings)
    units = profiles[fleet.unit_profile]
    ti, ti_low, ti_high = total_intensity(fleet.intensities, settings["dimension_weights"])

    ti_threshold = settings["ti_threshold"]
    zone = zones(units.rpi, ti, settings["rpi_threshold"], ti_threshold)
    assessed = zone != NO_ZONE
    guard = first_guard(
        {
            "manufacturer-schedule": fleet.manufacturer_schedule
            & settings["keep_manufacturer_schedule"],
            "life-support": fleet.life_support,
            "class-i-recall": fleet.class_i_recall,
            "patient-harm": _count_for_each_unit(fleet, fleet.mode_harmful) > 0,
        }
    )
    return Scores(
        modes=modes,
        profiles=profiles,
        worst_mode=worst_mode,
        units=units,
        incomplete_modes=_count_for_each_unit(fleet, np.isnan(modes.rpi)),
        ti=ti,
        ti_low=ti_low,
        ti_high=ti_high,
        zone=zone,
        zone_in_doubt=assessed & reaches(ti_high, ti_threshold) & ~reaches(ti_low, ti_threshold),
        guard=guard,
        strategy=strategies(zone, guard != NO_GUARD),
        rank=rank(zone.astype(float), units.rpi * ti),
        rank_by_rpi=rank(np.where(assessed, units.rpi, np.nan)),
        rank_by_ti=rank(np.where(assessed, ti, np.nan)),
    )


def total_intensity(
    intensities: Floats, weights: Mapping[str, float]
) -> tuple[Floats, Floats, Floats]:
    """TI over the known dimensions, and the least and the most it could be with the others."""
    vector = np.array([weights[name] for name in DIMENSIONS])
    return (
        pool(intensities.T, vector),
        pool(np.nan_to_num(intensities.T, nan=0), vector),
        pool(np.nan_to_num(intensities.T, nan=1), vector),
    )


def _count_for_each_unit(fleet: Fleet, modes: Bools) -> Ints:
    return np.bincount(fleet.mode_profile[modes], minlength=fleet.profile_count)[fleet.unit_profile]
