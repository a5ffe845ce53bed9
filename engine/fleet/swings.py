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
    """Mode × criterion: how many of the counted units change zone between its `low` and `high`."""
    unit, mode = pairs(fleet.unit_profile, fleet.mode_profile)
    complete = ~np.isnan(scores.modes.rpi)
    chosen = np.flatnonzero(complete & counted[unit] & (scores.zone[unit] > 0))
    is_worst = np.zeros(len(unit), dtype=bool)
    is_worst[scores.worst_mode[scores.worst_mode >= 0]] = True
    runner_up = np.zeros(len(counted))
    np.maximum.at(runner_up, unit[complete & ~is_worst], scores.modes.rpi[complete & ~is_worst])
    others = np.where(is_worst, runner_up[unit], scores.units.rpi[unit])[chosen]
    modes_of_unit = np.bincount(unit[complete], minlength=len(counted))[unit[chosen], None]

    def is_high(values: Floats, column: int) -> Bools:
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
            return reaches(np.maximum(risk.rpi, others), settings["rpi_threshold"])
        shift = (_factors(risk) - _factors(scores.modes)[chosen]) / modes_of_unit
        pooled = np.maximum(_factors(scores.units)[unit[chosen]] + shift, 0)
        return reaches(risk_of(pooled, settings).rpi, settings["rpi_threshold"])

    flips = (is_high(low, column) != is_high(high, column) for column in range(low.shape[1]))
    return np.stack([np.bincount(mode[chosen[each]], minlength=len(low)) for each in flips], axis=1)


def _factors(risk: Risk) -> Floats:
    return np.stack([getattr(risk, name) for name in FACTORS], axis=1)


def intensity_swings(
    fleet: Fleet, scores: Scores, settings: Mapping[str, Any], low: Floats, high: Floats
) -> Bools:
    """Unit × dimension: whether the unit changes zone between that intensity's `low` and `high`."""

    def is_high(values: Floats, column: int) -> Bools:
        intensities = fleet.intensities.copy()
        intensities[:, column] = values[:, column]
        return reaches(
            total_intensity(intensities, settings["dimension_weights"])[0], settings["ti_threshold"]
        )

    flips = [is_high(low, column) != is_high(high, column) for column in range(low.shape[1])]
    return np.stack(flips, axis=1) & (scores.zone > 0)[:, None]
