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
    """One entry for each mode or device; NaN where it is incomplete."""

    detection: Floats
    occurrence: Floats
    severity: Floats
    rpi: Floats
    weighted_sum: Floats


def blend(cells: Floats, evidence: Floats, may_lower: Bools, share: float) -> Floats:
    """Move rated cells toward what the records say, in place. The records fill no gap."""
    for name, said in zip(EVIDENCE_IDS, evidence.T, strict=True):
        column = cells[:, MODE_IDS.index(name)]
        pull = said - column
        column += np.where((pull > 0) | (may_lower & (pull < 0)), share * pull, 0)
    return cells


def score_modes(cells: Floats, settings: Mapping[str, Any]) -> Risk:
    """`cells` is mode × criterion, pooled. A gap leaves its factor, and so the index, NaN.

    Criteria and factors that the settings give no weight, not even 0, play no part.
    """
    factors = []
    for criteria in FACTOR_CRITERIA.values():
        names = [name for name in criteria if name in settings["criterion_weights"]]
        weights = np.array([settings["criterion_weights"][name] for name in names])
        columns = [MODE_IDS.index(name) for name in names]
        terms = (weight * cells[:, column] for weight, column in zip(weights, columns, strict=True))
        factors.append(sum(terms, np.zeros(len(cells))) / (weights.sum() or 1))
    if settings["severity"] == "harm-floor":
        for harm in ("S1", "S2"):
            factors[-1] = np.maximum(factors[-1], cells[:, MODE_IDS.index(harm)])
    return risk_of(np.stack(factors).T, settings)


def roll_up(modes: Risk, owner: Ints, count: int, settings: Mapping[str, Any]) -> tuple[Risk, Ints]:
    """The risk of `count` owners from their complete modes, and each one's worst mode (or -1).

    `owner` is ascending.
    """
    complete = candidates = np.flatnonzero(~np.isnan(modes.rpi))
    for key in (modes.rpi, modes.severity, modes.occurrence, modes.detection):
        values, highest = rounded(key[candidates]), np.zeros(count)
        np.maximum.at(highest, owner[candidates], values)
        candidates = candidates[values == highest[owner[candidates]]]
    candidates = candidates[np.diff(owner[candidates], prepend=-1) > 0]
    owners = owner[candidates]
    worst = np.full(count, -1)
    worst[owners] = candidates

    by_mode = np.stack([modes.detection, modes.occurrence, modes.severity], axis=1)
    factors = np.full((count, len(FACTORS)), np.nan)
    if settings["roll_up"] == "worst":
        factors[owners] = by_mode[worst[owners]]
    else:
        sums = np.zeros_like(factors)
        np.add.at(sums, owner[complete], by_mode[complete])
        factors[owners] = sums[owners] / np.bincount(owner[complete], minlength=count)[owners, None]
    return risk_of(factors, settings), worst


def risk_of(factors: Floats, settings: Mapping[str, Any]) -> Risk:
    weights = np.array([settings["factor_weights"].get(name, 0) for name in FACTORS])
    exponents = len(settings["factor_weights"]) * weights / weights.sum()
    weighted_sum = (factors * weights).sum(axis=1) / weights.sum()
    # NaN to the power 0 is 1, which would hide a gap in a factor of no weight.
    rpi = np.where(np.isnan(weighted_sum), np.nan, (factors**exponents).prod(axis=1))
    detection, occurrence, severity = factors.T
    return Risk(detection, occurrence, severity, rpi, weighted_sum)
