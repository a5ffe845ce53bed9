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

CHUNKS = 10
DRAWS_IN_A_CHUNK = 100
SURE_FROM = 0.8
NOT_RATED = -1
# RPI × TI is at most 1,000, so one sort key can order by zone first and by score second.
_ABOVE_ANY_SCORE = 2000
_ZONES = np.arange(1, 5)


@dataclass(frozen=True, kw_only=True)
class Uncertainty:
    """The experts' answers and the uncertain failure rates behind a Fleet's pooled values."""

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
        """Return the lowest and the highest expert's answer, each as mode × criterion.

        With `fuzzy`, the range is widened to hold the pooled triangle too.
        """
        crisp = centroid(self.mode_answers)
        low = np.fmin.reduce(crisp)
        high = np.fmax.reduce(crisp)
        if not fuzzy:
            return low, high
        pooled = pool(self.mode_answers, self.weights)
        return np.fmin(low, pooled[..., 0]), np.fmax(high, pooled[..., 2])

    def intensity_range(self, known: Floats) -> tuple[Floats, Floats]:
        """Return the lowest and the highest expert's intensity, each as unit × dimension.

        An intensity that does not come from ratings keeps its value in `known`.
        """
        low = self.rated(np.fmin.reduce(self.intensity_answers), known)
        high = self.rated(np.fmax.reduce(self.intensity_answers), known)
        return low, high

    def rated(self, by_subject: Floats, otherwise: Floats) -> Floats:
        """Spread subject × dimension values to unit × dimension, with `otherwise` where unrated."""
        subject = self.intensity_subject
        by_unit = by_subject[subject, np.arange(subject.shape[1])]
        return np.where(subject == NOT_RATED, otherwise, by_unit)


@dataclass(frozen=True)
class Tally:
    """One chunk's result: unit × zone counts, and each unit's 5th and 95th percentile of rank."""

    zones: Ints
    rank_low: Floats
    rank_high: Floats


@dataclass(frozen=True)
class Certainty:
    """How sure each unit's zone and rank are, over all the chunks."""

    chances: Floats
    """Unit × zone."""
    rank_low: Ints
    rank_high: Ints
    borderline: Bools


def simulate(
    fleet: Fleet, doubts: Uncertainty, settings: Mapping[str, Any], seed: int, chunk: int
) -> Tally:
    """Score the fleet on one chunk of draws, and tally each unit's zones and ranks."""
    random = np.random.default_rng([seed, chunk])
    rescorer = Rescorer(fleet, settings)
    units = rescorer.units
    unit_count = len(fleet.unit_profile)
    known_ti, _least, _most = total_intensity(
        fleet.intensities[units], settings["dimension_weights"]
    )
    # A unit with no known intensity has no zone, and drawing them all must not give it one.
    unassessed = np.isnan(known_ti)
    draw_cells = _cell_sampler(doubts, random)
    draw_ti = _ti_sampler(fleet, doubts, settings, units, random)
    # The rescorer ignores the frequency of a pair with no rate, but needs it to be finite.
    log_months = np.nan_to_num(np.log(12 / doubts.rate[rescorer.pairs]))
    spread = doubts.rate_spread[units]

    # Row 0 counts "no zone", and is dropped at the end.
    zone_counts = np.zeros((1 + len(_ZONES), unit_count), dtype=np.int64)
    ranks = np.zeros((DRAWS_IN_A_CHUNK, unit_count), dtype=np.int32)
    draws = DRAWS_IN_A_CHUNK if len(units) else 0
    for draw in range(draws):
        # The Bayesian bootstrap: another panel like this one, with nobody left out entirely.
        weights = doubts.weights * random.exponential(size=len(doubts.weights))
        shift = (spread * random.standard_normal(len(units))).take(rescorer.unit_of)
        rpi = rescorer.rpi(draw_cells(weights), score_of_log_months(log_months - shift))
        ti = draw_ti(weights)
        ti[unassessed] = np.nan
        zone = zones(rpi, ti, settings["rpi_threshold"], settings["ti_threshold"])
        zone_counts[zone, units] += 1
        ranks[draw, units] = rank(_ABOVE_ANY_SCORE * zone + rpi * ti)
    # This method's percentiles are unbiased in probability, so they can be averaged over chunks.
    low, high = np.percentile(ranks, [5, 95], axis=0, method="weibull")
    return Tally(zone_counts[1:].T, low, high)


def _cell_sampler(doubts: Uncertainty, random: np.random.Generator) -> Callable[[Floats], Floats]:
    """Return a function from the experts' weights to pooled cells, as mode × criterion.

    Each call draws every answer anew from its triangle.
    """
    experts, *shape = doubts.mode_answers.shape[:3]
    answers = doubts.mode_answers.reshape(experts, -1, 3)
    given = ~np.isnan(answers[..., 0])
    has_answered = given.any(axis=1)
    # A missing answer becomes 0, which adds nothing to a sum; `counted` leaves out its weight.
    triangles = np.nan_to_num(answers[has_answered])
    counted = given[has_answered].astype(float)
    low, mid, high = np.ascontiguousarray(np.moveaxis(triangles, -1, 0))

    def draw(weights: Floats) -> Floats:
        # A triangular draw is this mix of the lower and the higher of two uniform ones.
        one, other = random.random((2, *low.shape))
        values = low + (high - mid) * np.minimum(one, other) + (mid - low) * np.maximum(one, other)
        sums = np.einsum("e,ec->c", weights[has_answered], values)
        total_weight = np.einsum("e,ec->c", weights[has_answered], counted)
        return np.asarray(sums / np.where(total_weight > 0, total_weight, np.nan)).reshape(shape)

    return draw


def _ti_sampler(
    fleet: Fleet,
    doubts: Uncertainty,
    settings: Mapping[str, Any],
    units: Ints,
    random: np.random.Generator,
) -> Callable[[Floats], Floats]:
    """Return a function from the experts' weights to the TI of these units.

    Each call pools the rated intensities anew, and draws the unknown ones uniformly from 0 to 1.
    """
    dimension_weights = [settings["dimension_weights"][name] for name in DIMENSIONS]
    dimension_shares = shares(np.array(dimension_weights, dtype=float))
    known = fleet.intensities[units]
    subject = doubts.intensity_subject[units]
    recorded = np.where(subject == NOT_RATED, np.nan_to_num(known), 0)
    recorded_ti = (recorded * dimension_shares).sum(axis=1)
    recalls = list(DIMENSIONS).index("recalls")
    share_of_the_rest = np.delete(dimension_shares, recalls).sum()
    # These three lists have an entry for each dimension.
    rated_units = [np.flatnonzero(subjects != NOT_RATED) for subjects in subject.T]
    rated_subjects = [subject[rated, column] for column, rated in enumerate(rated_units)]
    unknown_units = [np.flatnonzero(is_unknown) for is_unknown in np.isnan(known).T]

    def draw(weights: Floats) -> Floats:
        ti = recorded_ti.copy()
        pooled = pool(doubts.intensity_answers, weights)
        recall_intensity = recorded[:, recalls].copy()
        for column, share in enumerate(dimension_shares):
            from_ratings = pooled[rated_subjects[column], column]
            guessed = random.random(len(unknown_units[column]))
            ti[rated_units[column]] += share * from_ratings
            ti[unknown_units[column]] += share * guessed
            if column == recalls:
                recall_intensity[rated_units[column]] = from_ratings
                recall_intensity[unknown_units[column]] = guessed
        if fleet.recalls_only_raise and share_of_the_rest > 0:
            of_the_rest = ti - dimension_shares[recalls] * recall_intensity
            return np.maximum(ti, of_the_rest / share_of_the_rest)
        return ti

    return draw


def combine(tallies: Sequence[Tally], zone: Ints) -> Certainty:
    """Merge the tallies, given in the order of their chunks, into each unit's certainty.

    A unit is borderline if its own `zone` is less than 80% sure.
    """
    draws = len(tallies) * DRAWS_IN_A_CHUNK
    chances = np.sum([tally.zones for tally in tallies], axis=0) / draws
    low = np.mean([tally.rank_low for tally in tallies], axis=0).round().astype(np.int64)
    high = np.mean([tally.rank_high for tally in tallies], axis=0).round().astype(np.int64)
    chance_of_own_zone = chances[np.arange(len(zone)), zone - 1]
    borderline = (zone > 0) & (chance_of_own_zone < SURE_FROM)
    return Certainty(chances, low, high, borderline)
