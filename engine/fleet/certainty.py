"""How sure a zone and a rank are, by scoring the fleet again and again on drawn inputs.

The draws come in fixed chunks, each with a seed of its own, so the answer does not depend on who
computes which chunk, or in which order.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.fleet.criteria import DIMENSIONS
from engine.fleet.kernel import Fleet, total_intensity
from engine.fleet.rescoring import Rescorer
from engine.fleet.zones import zones
from engine.fuzzy import Bools, Floats, Ints, centroid, pool, shares
from engine.ranks import rank
from engine.reliability.evidence import score_of_log_months

CHUNKS, DRAWS_IN_A_CHUNK = 10, 100
SURE_FROM = 0.8
NOT_RATED = -1
_ABOVE_ANY_SCORE = 2000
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
    random, rescorer = np.random.default_rng([seed, chunk]), Rescorer(fleet, settings)
    count, units = len(fleet.unit_profile), rescorer.units
    assessed = np.zeros(count, dtype=bool)
    assessed[units] = ~np.isnan(
        total_intensity(fleet.intensities[units], settings["dimension_weights"])[0]
    )
    counts = np.zeros((1 + len(_ZONES), count), dtype=np.int64)
    ranks = np.zeros((DRAWS_IN_A_CHUNK, count), dtype=np.int32)
    cells = _drawing_cells(doubts, random)
    importance = _drawing_importance(fleet, doubts, settings, units, random)
    log_months = np.nan_to_num(np.log(12 / doubts.rate[rescorer.pairs]))
    spread, left_out = doubts.rate_spread[units], ~assessed[units]
    for draw in range(DRAWS_IN_A_CHUNK if len(units) else 0):
        # The Bayesian bootstrap: another panel like this one, with nobody left out entirely.
        weights = doubts.weights * random.exponential(size=len(doubts.weights))
        shift = (spread * random.standard_normal(len(units))).take(rescorer.unit_of)
        rpi, ti = (
            rescorer.rpi(cells(weights), score_of_log_months(log_months - shift)),
            importance(weights),
        )
        ti[left_out] = np.nan
        zone = zones(rpi, ti, settings["rpi_threshold"], settings["ti_threshold"])
        counts[zone, units] += 1
        ranks[draw, units] = rank(_ABOVE_ANY_SCORE * zone + rpi * ti)
    # This method's percentiles are unbiased in probability, so they can be averaged over chunks.
    low, high = np.percentile(ranks, [5, 95], axis=0, method="weibull")
    return Tally(counts[1:].T, low, high)


def _drawing_cells(doubts: Doubts, random: np.random.Generator) -> Callable[[Floats], Floats]:
    """From the experts' weights to mode × criterion, each answer drawn from its triangle."""
    experts, *shape = doubts.mode_answers.shape[:3]
    answers = doubts.mode_answers.reshape(experts, -1, 3)
    given = ~np.isnan(answers[..., 0])
    speaking = given.any(axis=1)
    low, mid, high = np.ascontiguousarray(np.moveaxis(np.nan_to_num(answers[speaking]), -1, 0))
    counted = given[speaking].astype(float)

    def draw(weights: Floats) -> Floats:
        # A triangle's draw is this mix of the lower and the higher of two even ones.
        one, other = random.random((2, *low.shape))
        values = low + (high - mid) * np.minimum(one, other) + (mid - low) * np.maximum(one, other)
        sums, total = (np.einsum("e,ec->c", weights[speaking], each) for each in (values, counted))
        return np.asarray(sums / np.where(total > 0, total, np.nan)).reshape(shape)

    return draw


def _drawing_importance(
    fleet: Fleet,
    doubts: Doubts,
    settings: Mapping[str, Any],
    units: Ints,
    random: np.random.Generator,
) -> Callable[[Floats], Floats]:
    """From the experts' weights to these units' TI, with what is unknown drawn evenly."""
    weight = shares(
        np.array([settings["dimension_weights"][name] for name in DIMENSIONS], dtype=float)
    )
    known, subject = fleet.intensities[units], doubts.intensity_subject[units]
    recorded = (np.where(subject == NOT_RATED, np.nan_to_num(known), 0) * weight).sum(axis=1)
    rated = [np.flatnonzero(each != NOT_RATED) for each in subject.T]
    whose = [each[own] for each, own in zip(subject.T, rated, strict=True)]
    unknown = [np.flatnonzero(each) for each in np.isnan(known).T]

    def draw(weights: Floats) -> Floats:
        ti, pooled = recorded.copy(), pool(doubts.intensity_answers, weights)
        for column, share in enumerate(weight):
            ti[rated[column]] += share * pooled[whose[column], column]
            ti[unknown[column]] += share * random.random(len(unknown[column]))
        return ti

    return draw


def combine(tallies: Sequence[Tally], zone: Ints) -> Certainty:
    """`tallies` in the order of their chunks. Borderline is a zone that is less than 80% sure."""
    chances = np.sum([each.zones for each in tallies], axis=0) / (len(tallies) * DRAWS_IN_A_CHUNK)
    low, high = (
        np.mean([getattr(each, end) for each in tallies], axis=0).round().astype(np.int64)
        for end in ("rank_low", "rank_high")
    )
    own = chances[np.arange(len(zone)), zone - 1]
    return Certainty(chances, low, high, (zone > 0) & (own < SURE_FROM))
