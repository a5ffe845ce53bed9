"""The risk priority index of failure modes, and of the devices that have them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.fleet.criteria import FACTOR_CRITERIA, FACTORS, MODE_IDS
from engine.fuzzy import Bools, Floats, Ints
from engine.ranks import rounded
from engine.reliability.evidence import EVIDENCE_IDS


@dataclass(frozen=True)
class Risk:
    """The three factors and the RPI of each mode or device; NaN where it is incomplete."""

    detection: Floats
    occurrence: Floats
    severity: Floats
    rpi: Floats
    weighted_sum: Floats


def blend(cells: Floats, evidence: Floats, may_lower: Bools, share: float) -> Floats:
    """Move rated cells toward what the records say, in place, and return them.

    `cells` is pair × criterion and `evidence` is pair × EVIDENCE_IDS. The records fill no gap.
    """
    for name, recorded in zip(EVIDENCE_IDS, evidence.T, strict=True):
        column = cells[:, MODE_IDS.index(name)]
        pull = recorded - column
        # NaN fails both comparisons, so a cell with no evidence stays as it is.
        applies = (pull > 0) | (may_lower & (pull < 0))
        column += np.where(applies, share * pull, 0)
    return cells


def score_modes(cells: Floats, settings: Mapping[str, Any]) -> Risk:
    """Return the risk of each failure mode, from its pooled mode × criterion cells.

    A gap leaves its factor, and so the index, NaN. Criteria and factors that the settings give no
    weight, not even 0, play no part.
    """
    weights = settings["criterion_weights"]
    detection = _weighted_mean(cells, FACTOR_CRITERIA["detection"], weights)
    occurrence = _weighted_mean(cells, FACTOR_CRITERIA["occurrence"], weights)
    severity = _weighted_mean(cells, FACTOR_CRITERIA["severity"], weights)
    if settings["severity"] == "harm-floor":
        # In a plain mean, a quick and cheap repair would dilute a death.
        for harm in ("S1", "S2"):
            severity = np.maximum(severity, cells[:, MODE_IDS.index(harm)])
    return risk_of(np.stack([detection, occurrence, severity]).T, settings)


def _weighted_mean(
    cells: Floats, criteria: tuple[str, ...], criterion_weights: Mapping[str, float]
) -> Floats:
    """Return each mode's mean over those of the criteria that have a weight; 0 if none has."""
    names = [name for name in criteria if name in criterion_weights]
    weights = np.array([criterion_weights[name] for name in names])
    total = np.zeros(len(cells))
    for name, weight in zip(names, weights, strict=True):
        total += weight * cells[:, MODE_IDS.index(name)]
    return total / (weights.sum() or 1)


def roll_up(modes: Risk, owner: Ints, count: int, settings: Mapping[str, Any]) -> tuple[Risk, Ints]:
    """Return the risk of `count` owners from their complete modes, and each one's worst mode.

    `owner` gives each mode's owner and is ascending. An owner with no complete mode has a risk of
    NaN and a worst mode of -1.
    """
    complete = np.flatnonzero(~np.isnan(modes.rpi))
    worst_modes = _worst_modes(modes, complete, owner, count)
    owners = owner[worst_modes]
    worst = np.full(count, -1)
    worst[owners] = worst_modes

    by_mode = np.stack([modes.detection, modes.occurrence, modes.severity], axis=1)
    factors = np.full((count, len(FACTORS)), np.nan)
    if settings["roll_up"] == "worst":
        factors[owners] = by_mode[worst[owners]]
    else:
        sums = np.zeros_like(factors)
        np.add.at(sums, owner[complete], by_mode[complete])
        mode_counts = np.bincount(owner[complete], minlength=count)
        factors[owners] = sums[owners] / mode_counts[owners, None]
    return risk_of(factors, settings), worst


def _worst_modes(modes: Risk, candidates: Ints, owner: Ints, count: int) -> Ints:
    """Return the candidate with the highest RPI, for each owner that has any.

    A tie goes to the more severe, then the more frequent, the harder to detect, and the first.
    """
    for key in (modes.rpi, modes.severity, modes.occurrence, modes.detection):
        values = rounded(key[candidates])
        highest = np.zeros(count)
        np.maximum.at(highest, owner[candidates], values)
        candidates = candidates[values == highest[owner[candidates]]]
    is_first_of_owner = np.diff(owner[candidates], prepend=-1) > 0
    return candidates[is_first_of_owner]


def risk_of(factors: Floats, settings: Mapping[str, Any]) -> Risk:
    """Return the Risk for rows of (detection, occurrence, severity)."""
    weights = np.array([settings["factor_weights"].get(name, 0) for name in FACTORS])
    # As multipliers of a product the weights would cancel out, so they are exponents. Equal
    # weights give the plain product.
    exponents = len(settings["factor_weights"]) * weights / weights.sum()
    weighted_sum = (factors * weights).sum(axis=1) / weights.sum()
    # NaN to the power 0 is 1, which would hide a gap in a factor of no weight.
    rpi = np.where(np.isnan(weighted_sum), np.nan, (factors**exponents).prod(axis=1))
    detection, occurrence, severity = factors.T
    return Risk(detection, occurrence, severity, rpi, weighted_sum)
