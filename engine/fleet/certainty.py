"""How sure a zone and a rank are, by scoring the fleet again and again on drawn inputs.

The draws come in fixed chunks, each with a seed of its own, so the answer does not depend on who
computes which chunk, or in which order.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.fleet.kernel import Fleet, pairs, score_fleet
from engine.fuzzy import Bools, Floats, Ints, centroid, drawn, pool
from engine.reliability.evidence import EVIDENCE_IDS, frequency_score

CHUNKS, DRAWS_IN_A_CHUNK = 10, 100
SURE_FROM = 0.8
NOT_RATED = -1
_ZONES = np.arange(1, 5)


@dataclass(frozen=True, kw_only=True)
class Doubts:
    """What lies behind a Fleet's pooled values."""

    weights: Floats
    mode_answers: Floats
    """Expert × mode × criterion × (l, m, u)."""
    intensity_answers: Floats
    """Expert × subject × dimension, 0 to 1."""
    intensity_subject: Ints
    """Unit × dimension: whose answers give that intensity, or NOT_RATED."""
    rate: Floats
    """For each pair, the failures a year behind its O1 evidence."""
    rate_spread: Floats
    """For each unit, the standard deviation of the logarithm of its rate."""

    def cell_range(self, *, fuzzy: bool) -> tuple[Floats, Floats]:
        """The lowest and the highest expert on each cell; with `fuzzy`, the pooled triangle too."""
        crisp = centroid(self.mode_answers)
        low, high = np.fmin.reduce(crisp), np.fmax.reduce(crisp)
        if not fuzzy:
            return low, high
        pooled = pool(self.mode_answers, self.weights)
        return np.fmin(low, pooled[..., 0]), np.fmax(high, pooled[..., 2])

    def intensity_range(self, known: Floats) -> tuple[Floats, Floats]:
        """The lowest and the highest expert on each rated intensity; the others stay as `known`."""
        answers = self.intensity_answers
        return self.rated(np.fmin.reduce(answers), known), self.rated(
            np.fmax.reduce(answers), known
        )

    def rated(self, by_subject: Floats, otherwise: Floats) -> Floats:
        subject = self.intensity_subject
        return np.where(
            subject == NOT_RATED, otherwise, by_subject[subject, np.arange(subject.shape[1])]
        )


@dataclass(frozen=True)
class Tally:
    """Of one chunk: unit × zone counts, and each unit's 5th and 95th percentile of rank."""

    zones: Ints
    rank_low: Floats
    rank_high: Floats


@dataclass(frozen=True)
class Certainty:
    chances: Floats
    """Unit × zone."""
    rank_low: Ints
    rank_high: Ints
    borderline: Bools


def simulate(
    fleet: Fleet, doubts: Doubts, settings: Mapping[str, Any], seed: int, chunk: int
) -> Tally:
    random = np.random.default_rng([seed, chunk])
    unit, _mode = pairs(fleet.unit_profile, fleet.mode_profile)
    answers = doubts.mode_answers.reshape(len(doubts.weights), -1, 3)
    expert, cell = np.nonzero(~np.isnan(answers[..., 0]))
    triangles = answers[expert, cell].T
    unknown = np.isnan(fleet.intensities)
    frequency = EVIDENCE_IDS.index("O1")
    has_rate = np.flatnonzero(~np.isnan(fleet.evidence[:, frequency]))
    assessed = score_fleet(fleet, settings).zone > 0
    zones = np.zeros((len(assessed), len(_ZONES)), dtype=np.int64)
    ranks = np.empty((DRAWS_IN_A_CHUNK, len(assessed)), dtype=np.int32)
    for draw in range(DRAWS_IN_A_CHUNK):
        # The Bayesian bootstrap: another panel like this one, with nobody left out entirely.
        weights = doubts.weights * random.exponential(size=len(doubts.weights))
        given = np.bincount(
            cell, weights[expert] * drawn(random.random(len(cell)), *triangles), answers.shape[1]
        )
        weight = np.bincount(cell, weights[expert], answers.shape[1])
        intensities = doubts.rated(pool(doubts.intensity_answers, weights), fleet.intensities)
        intensities[unknown] = random.random(unknown.sum())
        intensities[~assessed] = np.nan
        factor = np.exp(doubts.rate_spread * random.standard_normal(len(assessed)))
        evidence = fleet.evidence.copy()
        evidence[has_rate, frequency] = frequency_score(
            12 / (doubts.rate[has_rate] * factor[unit[has_rate]])
        )
        cells = (given / np.where(weight > 0, weight, np.nan)).reshape(fleet.mode_cells.shape)
        scores = score_fleet(
            replace(fleet, mode_cells=cells, intensities=intensities, evidence=evidence), settings
        )
        zones += scores.zone[:, None] == _ZONES
        ranks[draw] = scores.rank
    # This method's percentiles are unbiased in probability, so they can be averaged over chunks.
    low, high = np.percentile(ranks, [5, 95], axis=0, method="weibull")
    return Tally(zones, low, high)


def combine(tallies: Sequence[Tally], zone: Ints) -> Certainty:
    """`tallies` in the order of their chunks. Borderline is a zone that is less than 80% sure."""
    chances = np.sum([each.zones for each in tallies], axis=0) / (len(tallies) * DRAWS_IN_A_CHUNK)
    low, high = (
        np.mean([getattr(each, end) for each in tallies], axis=0).round().astype(np.int64)
        for end in ("rank_low", "rank_high")
    )
    own = chances[np.arange(len(zone)), zone - 1]
    return Certainty(chances, low, high, (zone > 0) & (own < SURE_FROM))
