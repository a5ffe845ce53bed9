"""Scoring one fleet a thousand times, with other cells and failure rates each time.

Between the units that share a failure mode only the evidence on O1 differs, as a rule. So each kind
of pair is scored once, and O1's pull is then added for each pair.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.fleet.criteria import FACTOR_CRITERIA, FACTORS, MODE_IDS
from engine.fleet.kernel import Fleet, pairs
from engine.fleet.risk import blend, risk_of, score_modes
from engine.fuzzy import Floats
from engine.reliability.evidence import EVIDENCE_IDS

_FREQUENCY = EVIDENCE_IDS.index("O1")


class Rescorer:
    """`pairs` are those that are complete, and `units` those that have any."""

    def __init__(self, fleet: Fleet, settings: Mapping[str, Any]) -> None:
        unit, mode = pairs(fleet.unit_profile, fleet.mode_profile)
        self.pairs = np.flatnonzero(~np.isnan(score_modes(fleet.mode_cells, settings).rpi)[mode])
        self.units, self._starts, self._sizes = np.unique(
            unit[self.pairs], return_index=True, return_counts=True
        )
        self.unit_of = np.repeat(np.arange(len(self.units)), self._sizes)
        evidence, may_lower = fleet.evidence[self.pairs], fleet.evidence_may_lower[self.pairs]
        mode, has_rate = mode[self.pairs], ~np.isnan(evidence[:, _FREQUENCY])
        evidence[:, _FREQUENCY] = np.nan
        kinds = 2 * mode + may_lower
        for column in evidence.T:
            values, codes = np.unique(column, return_inverse=True)
            kinds = np.unique(kinds * len(values) + codes, return_inverse=True)[1]
        _kinds, first, self._kind = np.unique(kinds, return_index=True, return_inverse=True)
        self._mode, self._evidence, self._may_lower = mode[first], evidence[first], may_lower[first]
        weights = [settings["criterion_weights"][name] for name in FACTOR_CRITERIA["occurrence"]]
        self._leverage = (
            has_rate
            * settings["evidence_share"]
            * settings["criterion_weights"]["O1"]
            / sum(weights)
        )
        self._least_pull = np.where(may_lower, -np.inf, 0)
        self._settings = settings

    def rpi(self, mode_cells: Floats, frequency: Floats) -> Floats:
        """Of `units`, given a finite score of each pair's failure rate. Where it has none, any."""
        settings, kind = self._settings, self._kind
        cells = blend(
            mode_cells[self._mode], self._evidence, self._may_lower, settings["evidence_share"]
        )
        risk = score_modes(cells, settings)
        pull = np.maximum(frequency - cells[:, MODE_IDS.index("O1")].take(kind), self._least_pull)
        occurrence = np.maximum(risk.occurrence.take(kind) + self._leverage * pull, 0)
        if settings["roll_up"] != "worst":
            factors = (risk.detection.take(kind), occurrence, risk.severity.take(kind))
            means = [np.add.reduceat(each, self._starts) / self._sizes for each in factors]
            return risk_of(np.stack(means, axis=1), settings).rpi
        rest = risk_of(
            np.stack([risk.detection, np.ones(len(cells)), risk.severity], axis=1), settings
        ).rpi
        exponent = (
            len(FACTORS)
            * settings["factor_weights"]["occurrence"]
            / sum(settings["factor_weights"].values())
        )
        return np.maximum.reduceat(rest.take(kind) * occurrence**exponent, self._starts)
