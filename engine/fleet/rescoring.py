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
from engine.fuzzy import Bools, Floats, Ints
from engine.reliability.evidence import EVIDENCE_IDS

_FREQUENCY = EVIDENCE_IDS.index("O1")


class Rescorer:
    """Recomputes the RPI of a fleet's units quickly, for one draw of the inputs after another.

    `pairs` indexes the (unit, mode) pairs that are fully rated, and `units` the units that have
    any. `unit_of` gives each of those pairs its position in `units`.
    """

    def __init__(self, fleet: Fleet, settings: Mapping[str, Any]) -> None:
        self._settings = settings
        unit, mode = pairs(fleet.unit_profile, fleet.mode_profile)
        is_complete = ~np.isnan(score_modes(fleet.mode_cells, settings).rpi)
        self.pairs = np.flatnonzero(is_complete[mode])
        self.units, self._starts, self._sizes = np.unique(
            unit[self.pairs], return_index=True, return_counts=True
        )
        self.unit_of = np.repeat(np.arange(len(self.units)), self._sizes)

        mode = mode[self.pairs]
        evidence = fleet.evidence[self.pairs]
        may_lower = fleet.evidence_may_lower[self.pairs]
        has_rate = ~np.isnan(evidence[:, _FREQUENCY])
        # O1's evidence changes with every draw, so `rpi` adds it and the kinds ignore it.
        evidence[:, _FREQUENCY] = np.nan
        first_of_kind, self._kind = _kinds_of_pair(mode, evidence, may_lower)
        self._mode = mode[first_of_kind]
        self._evidence = evidence[first_of_kind]
        self._may_lower = may_lower[first_of_kind]

        weights = settings["criterion_weights"]
        occurrence_weight = sum(weights[name] for name in FACTOR_CRITERIA["occurrence"])
        # How far a pair's occurrence moves for each point between O1's evidence and its rating.
        self._leverage = has_rate * settings["evidence_share"] * weights["O1"] / occurrence_weight
        self._least_pull = np.where(may_lower, -np.inf, 0)

    def rpi(self, mode_cells: Floats, frequency: Floats) -> Floats:
        """Return the RPI of each of `units`, for these mode × criterion cells.

        `frequency` scores the failure rate of each of `pairs`. It must be finite even for a pair
        that has no rate, where it is ignored.
        """
        settings = self._settings
        kind = self._kind
        cells = blend(
            mode_cells[self._mode], self._evidence, self._may_lower, settings["evidence_share"]
        )
        risk = score_modes(cells, settings)
        rated_frequency = cells[:, MODE_IDS.index("O1")].take(kind)
        pull = np.maximum(frequency - rated_frequency, self._least_pull)
        occurrence = np.maximum(risk.occurrence.take(kind) + self._leverage * pull, 0)
        if settings["roll_up"] != "worst":
            factors = (risk.detection.take(kind), occurrence, risk.severity.take(kind))
            means = [np.add.reduceat(factor, self._starts) / self._sizes for factor in factors]
            return risk_of(np.stack(means, axis=1), settings).rpi

        # RPI is a product, so the other two factors need multiplying only once for each kind.
        other_factors = np.stack([risk.detection, np.ones(len(cells)), risk.severity], axis=1)
        other_product = risk_of(other_factors, settings).rpi
        weights = settings["factor_weights"]
        exponent = len(FACTORS) * weights["occurrence"] / sum(weights.values())
        return np.maximum.reduceat(other_product.take(kind) * occurrence**exponent, self._starts)


def _kinds_of_pair(mode: Ints, evidence: Floats, may_lower: Bools) -> tuple[Ints, Ints]:
    """Return the first pair of each kind, and the kind of each pair.

    Pairs are of one kind if they agree in all three arguments.
    """
    codes = 2 * mode + may_lower
    for column in evidence.T:
        values, value_codes = np.unique(column, return_inverse=True)
        # Renumbering after each column keeps the codes from overflowing.
        _distinct, codes = np.unique(codes * len(values) + value_codes, return_inverse=True)
    _distinct, first_of_kind, kind = np.unique(codes, return_index=True, return_inverse=True)
    return first_of_kind, kind
