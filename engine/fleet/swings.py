"""Which single inputs decide a zone: those whose lowest and highest values give different ones."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.fleet.criteria import FACTORS
from engine.fleet.kernel import Fleet, Scores, pairs, total_intensity
from engine.fleet.risk import Risk, blend, risk_of, score_modes
from engine.fuzzy import Bools, Floats, Ints
from engine.ranks import reaches


def cell_swings(
    fleet: Fleet,
    scores: Scores,
    settings: Mapping[str, Any],
    low: Floats,
    high: Floats,
    counted: Bools,
) -> Ints:
    """Count the units that change zone when one cell moves from its `low` to its `high`.

    `low`, `high` and the result are mode × criterion. `counted` marks the units to count.
    """
    unit, mode = pairs(fleet.unit_profile, fleet.mode_profile)
    complete = ~np.isnan(scores.modes.rpi)
    chosen = np.flatnonzero(complete & counted[unit] & (scores.zone[unit] > 0))
    other_modes_rpi = _highest_rpi_of_other_modes(scores, unit, complete)[chosen]
    modes_of_unit = np.bincount(unit[complete], minlength=len(counted))[unit[chosen], None]

    def has_high_rpi(values: Floats, column: int) -> Bools:
        """Return, for each chosen pair, whether its unit's RPI is high with this cell changed."""
        cells = fleet.mode_cells[mode[chosen]]
        cells[:, column] = values[mode[chosen], column]
        blend(
            cells,
            fleet.evidence[chosen],
            fleet.evidence_may_lower[chosen],
            settings["evidence_share"],
        )
        risk = score_modes(cells, settings)
        if settings["roll_up"] == "worst":
            return reaches(np.maximum(risk.rpi, other_modes_rpi), settings["rpi_threshold"])
        shift = (_factors(risk) - _factors(scores.modes)[chosen]) / modes_of_unit
        # Rounding can leave a factor just below 0, which has no fractional power.
        pooled = np.maximum(_factors(scores.units)[unit[chosen]] + shift, 0)
        return reaches(risk_of(pooled, settings).rpi, settings["rpi_threshold"])

    counts = []
    for column in range(low.shape[1]):
        flips = has_high_rpi(low, column) != has_high_rpi(high, column)
        counts.append(np.bincount(mode[chosen[flips]], minlength=len(low)))
    return np.stack(counts, axis=1)


def _highest_rpi_of_other_modes(scores: Scores, unit: Ints, complete: Bools) -> Floats:
    """Return, for each pair, the highest RPI among its unit's other complete modes, or 0."""
    is_worst = np.zeros(len(unit), dtype=bool)
    is_worst[scores.worst_mode[scores.worst_mode >= 0]] = True
    is_lesser = complete & ~is_worst
    runner_up = np.zeros(len(scores.zone))
    np.maximum.at(runner_up, unit[is_lesser], scores.modes.rpi[is_lesser])
    return np.where(is_worst, runner_up[unit], scores.units.rpi[unit])


def _factors(risk: Risk) -> Floats:
    return np.stack([getattr(risk, name) for name in FACTORS], axis=1)


def intensity_swings(
    fleet: Fleet, scores: Scores, settings: Mapping[str, Any], low: Floats, high: Floats
) -> Bools:
    """Return whether each unit changes zone when one intensity moves from `low` to `high`.

    `low`, `high` and the result are unit × dimension.
    """

    def has_high_ti(values: Floats, column: int) -> Bools:
        intensities = fleet.intensities.copy()
        intensities[:, column] = values[:, column]
        ti, _least, _most = total_intensity(
            intensities, settings["dimension_weights"], recalls_only_raise=fleet.recalls_only_raise
        )
        return reaches(ti, settings["ti_threshold"])

    columns = range(low.shape[1])
    flips = [has_high_ti(low, column) != has_high_ti(high, column) for column in columns]
    return np.stack(flips, axis=1) & (scores.zone > 0)[:, None]
