"""Scoring a whole fleet. Ratings are pooled once for each profile, and units index them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.fleet.criteria import DIMENSIONS, MODE_IDS
from engine.fleet.guards import hidden_modes
from engine.fleet.panel import HARMFUL_FROM
from engine.fleet.risk import Risk, blend, roll_up, score_modes
from engine.fleet.zones import NO_GUARD, NO_ZONE, first_guard, strategies, zones
from engine.fuzzy import Bools, Floats, Ints, pool
from engine.ranks import rank, reaches


@dataclass(frozen=True, kw_only=True)
class Fleet:
    """The arrays from which a fleet is scored.

    A profile is a set of rated failure modes that any number of units share. A pair is one unit
    with one mode of its profile.
    """

    mode_profile: Ints
    """Ascending: a profile's modes lie together."""
    mode_cells: Floats
    """Mode × criterion, pooled."""
    mode_harmful: Bools
    unit_profile: Ints
    evidence: Floats
    """Pair × EVIDENCE_IDS, NaN where there is none. See `pairs`."""
    evidence_may_lower: Bools
    intensities: Floats
    """Unit × dimension, 0 to 1; NaN where unknown."""
    manufacturer_schedule: Bools
    life_support: Bools
    class_i_recall: Bools
    mode_harms_staff: Bools | None = None
    """Like `mode_harmful`, on S2. Without it, the pooled S2 decides."""
    recorded_harm: Bools | None = None
    failing_inspections: Bools | None = None
    calibration: Bools | None = None
    recalls_only_raise: bool = False
    """Whether the recalls are left out of a unit's TI where they would lower it."""


@dataclass(frozen=True, kw_only=True)
class Scores:
    """The result of scoring a fleet.

    `cells` and `modes` have an entry for each pair, the rest for each unit. A zone or rank of 0
    means that the unit could not be assessed.
    """

    cells: Floats
    modes: Risk
    worst_mode: Ints
    """The index of a pair, or -1."""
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
    guards: Mapping[str, Bools] = field(default_factory=dict)
    """For each guard, the units to which it applies. `guard` names the first for each unit."""


def pairs(unit_profile: Ints, mode_profile: Ints) -> tuple[Ints, Ints]:
    """Return the unit and the mode of every pair, as two arrays of indices.

    Each unit is paired with each mode of its profile, unit by unit.
    """
    first_mode = np.searchsorted(mode_profile, unit_profile)
    mode_counts = np.searchsorted(mode_profile, unit_profile, "right") - first_mode
    first_pair = np.cumsum(mode_counts) - mode_counts
    unit = np.repeat(np.arange(len(unit_profile)), mode_counts)
    mode = np.arange(len(unit)) + (first_mode - first_pair)[unit]
    return unit, mode


def score_fleet(fleet: Fleet, settings: Mapping[str, Any]) -> Scores:
    """Return every unit's risk, importance, zone, guard, strategy and ranks."""
    unit, mode = pairs(fleet.unit_profile, fleet.mode_profile)
    count = len(fleet.unit_profile)
    # This is `mode_cells[mode]`, but stored column by column, as it is worked on, for speed.
    rated = np.ascontiguousarray(fleet.mode_cells.T).take(mode, axis=1).T
    cells = blend(rated, fleet.evidence, fleet.evidence_may_lower, settings["evidence_share"])
    modes = score_modes(cells, settings)
    units, worst_mode = roll_up(modes, unit, count, settings)
    ti, ti_low, ti_high = total_intensity(
        fleet.intensities,
        settings["dimension_weights"],
        recalls_only_raise=fleet.recalls_only_raise,
    )

    ti_threshold = settings["ti_threshold"]
    zone = zones(units.rpi, ti, settings["rpi_threshold"], ti_threshold)
    assessed = zone != NO_ZONE
    guards = _guards(fleet, settings)
    guard = first_guard(guards)
    return Scores(
        modes=modes,
        cells=cells,
        worst_mode=worst_mode,
        units=units,
        incomplete_modes=np.bincount(unit[np.isnan(modes.rpi)], minlength=count),
        ti=ti,
        ti_low=ti_low,
        ti_high=ti_high,
        zone=zone,
        zone_in_doubt=assessed & reaches(ti_high, ti_threshold) & ~reaches(ti_low, ti_threshold),
        guard=guard,
        guards=guards,
        strategy=strategies(zone, guard != NO_GUARD),
        rank=rank(zone.astype(float), units.rpi * ti),
        rank_by_rpi=rank(np.where(assessed, units.rpi, np.nan)),
        rank_by_ti=rank(np.where(assessed, ti, np.nan)),
    )


def _guards(fleet: Fleet, settings: Mapping[str, Any]) -> dict[str, Bools]:
    """Return, for each guard, the units to which it applies. No guard depends on a score."""

    def units_with(modes: Bools) -> Bools:
        return np.isin(fleet.unit_profile, fleet.mode_profile[modes])

    def or_nobody(units: Bools | None) -> Bools:
        return np.zeros(len(fleet.unit_profile), dtype=bool) if units is None else units

    harms_staff = fleet.mode_harms_staff
    if harms_staff is None:
        harms_staff = reaches(fleet.mode_cells[:, MODE_IDS.index("S2")], HARMFUL_FROM)
    keeps_schedule = fleet.manufacturer_schedule & settings["keep_manufacturer_schedule"]
    return {
        "manufacturer-schedule": keeps_schedule,
        "life-support": fleet.life_support,
        "class-i-recall": fleet.class_i_recall,
        "patient-harm": units_with(fleet.mode_harmful),
        "staff-harm": units_with(harms_staff),
        "recorded-harm": or_nobody(fleet.recorded_harm),
        "failing-inspections": or_nobody(fleet.failing_inspections),
        "calibration": or_nobody(fleet.calibration),
        "hidden-failure": units_with(hidden_modes(fleet.mode_cells)),
    }


def total_intensity(
    intensities: Floats, weights: Mapping[str, float], *, recalls_only_raise: bool = False
) -> tuple[Floats, Floats, Floats]:
    """Return each unit's TI over its known dimensions, then the least and the most it could be.

    `intensities` is unit × dimension, with NaN where unknown. With `recalls_only_raise`, each of
    the three is the higher of its values with and without the recalls. Otherwise loading the
    first recall would lower every unit that it does not concern.
    """
    with_recalls = np.array([weights[name] for name in DIMENSIONS], dtype=float)
    without_recalls = np.array([0 if name == "recalls" else weights[name] for name in DIMENSIONS])

    def weighted(values: Floats) -> Floats:
        ti = pool(values.T, with_recalls)
        if recalls_only_raise and without_recalls.any():
            return np.fmax(ti, pool(values.T, without_recalls))
        return ti

    least = weighted(np.nan_to_num(intensities, nan=0))
    most = weighted(np.nan_to_num(intensities, nan=1))
    return weighted(intensities), least, most
