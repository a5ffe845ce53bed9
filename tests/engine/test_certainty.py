from dataclasses import replace

import numpy as np
import pytest

from engine.fleet.certainty import CHUNKS, NOT_RATED, Uncertainty, combine, simulate
from engine.fleet.criteria import DIMENSIONS, MODE_IDS
from engine.fleet.kernel import Fleet, score_fleet
from engine.fleet.rescoring import Rescorer
from engine.fleet.swings import cell_swings
from engine.fuzzy import centroid, pool
from engine.methods.ti_rpi import METHOD

SETTINGS = METHOD.read_settings({})


def one_unit_each(answers, intensities=0.2):
    """`answers` is expert × unit × criterion × (l, m, u)."""
    experts, count = answers.shape[:2]
    no = np.zeros(count, dtype=bool)
    fleet = Fleet(
        mode_profile=np.arange(count), mode_cells=pool(centroid(answers), np.ones(experts)),
        mode_harmful=no, unit_profile=np.arange(count), evidence=np.full((count, 4), np.nan),
        evidence_may_lower=~no, intensities=np.full((count, len(DIMENSIONS)), intensities),
        manufacturer_schedule=no, life_support=no, class_i_recall=no,
    )  # fmt: skip
    doubts = Uncertainty(
        weights=np.ones(experts), mode_answers=answers,
        intensity_answers=np.full((experts, 1, len(DIMENSIONS)), np.nan),
        intensity_subject=np.full((count, len(DIMENSIONS)), NOT_RATED),
        rate=np.full(count, np.nan), rate_spread=np.zeros(count),
    )  # fmt: skip
    return fleet, doubts


def fives(experts=1, units=1):
    """Exactly on the risk threshold."""
    return np.full((experts, units, len(MODE_IDS), 3), 5.0)


def certainty(fleet, doubts, seed=0):
    tallies = [simulate(fleet, doubts, SETTINGS, seed, chunk) for chunk in range(CHUNKS)]
    return combine(tallies, score_fleet(fleet, SETTINGS).zone)


def chance(found, zone):
    """Within four standard errors of 1,000 draws at the worst."""
    return pytest.approx(found.chances[0, zone - 1], abs=0.063)


def test_without_doubt_every_zone_and_rank_is_sure():
    found = certainty(*one_unit_each(fives(2, 3) * np.array([0.5, 1.5, 1.2])[:, None, None]))
    assert found.chances.tolist() == [[1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 1, 0]]
    assert found.rank_low.tolist() == found.rank_high.tolist() == [3, 1, 2]
    assert not found.borderline.any()


def test_a_fuzzy_rating_is_drawn_from_its_triangle():
    answers = fives()
    answers[0, 0, 0] = (4, 4, 6)
    found = certainty(*one_unit_each(answers))
    assert (chance(found, 3), found.borderline[0]) == (0.25, True)


def test_the_experts_weights_are_drawn_evenly():
    answers = fives(2)
    answers[:, 0, 0] = [[4], [8]]
    assert chance(certainty(*one_unit_each(answers)), 3) == 0.75


def test_an_unknown_intensity_is_drawn_evenly():
    fleet, doubts = one_unit_each(fives() / 2, intensities=0.4)
    fleet.intensities[0, list(DIMENSIONS).index("function")] = np.nan
    assert chance(certainty(fleet, doubts), 2) == 1 - (0.5 - 0.55 * 0.4) / 0.45


def test_a_failure_rate_is_drawn_around_its_estimate():
    fleet, doubts = one_unit_each(fives())
    fleet.evidence[0, 0] = 5
    # An O1 of 5 is one failure a year.
    doubts = replace(doubts, rate=np.ones(1), rate_spread=np.full(1, 0.3))
    assert chance(certainty(fleet, doubts), 3) == 0.5


@pytest.mark.parametrize("roll_up", ["worst", "pooled"])
@pytest.mark.parametrize("seed", range(3))
def test_the_quick_rescoring_equals_the_kernel(roll_up, seed):
    random = np.random.default_rng(seed)
    fleet, _doubts = one_unit_each(fives(units=40))
    cells = np.where(random.random((30, 9)) < 0.03, np.nan, random.uniform(0, 10, (30, 9)))
    fleet = replace(
        fleet,
        mode_profile=np.arange(30) // 3,
        mode_cells=cells,
        mode_harmful=np.zeros(30, bool),
        unit_profile=random.integers(11, size=40),
    )
    count = 3 * (fleet.unit_profile < 10).sum()
    evidence = random.choice([np.nan, 1, 5, 9], (count, 4))
    fleet = replace(fleet, evidence=evidence, evidence_may_lower=random.random(count) < 0.5)
    given = {
        "roll_up": roll_up,
        "factor_weights": {"occurrence": seed},
        "criterion_weights": {"O1": 3},
    }
    settings = METHOD.read_settings(given)
    rescorer, expected = Rescorer(fleet, settings), score_fleet(fleet, settings).units.rpi
    assert rescorer.units.tolist() == np.flatnonzero(~np.isnan(expected)).tolist()
    found = rescorer.rpi(cells, np.nan_to_num(evidence[rescorer.pairs, 0]))
    assert found == pytest.approx(expected[rescorer.units])


def test_a_seed_repeats_exactly_and_another_does_not():
    case = one_unit_each(fives(2, 4) + np.array([-1, 0, 1]))
    first, again, other = (certainty(*case, seed).chances.tolist() for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("roll_up", ["worst", "pooled"])
def test_swings_equal_scoring_the_fleet_again(roll_up):
    random, settings = np.random.default_rng(4), SETTINGS | {"roll_up": roll_up}
    fleet, _doubts = one_unit_each(fives(1, 12) + random.uniform(-2, 1.2, (1, 12, 9, 1)))
    evidence = np.where(random.random((36, 4)) < 0.5, np.nan, random.uniform(2, 8, (36, 4)))
    fleet = replace(
        fleet,
        mode_profile=np.arange(12) // 3,
        unit_profile=np.arange(12) % 4,
        evidence=evidence,
        evidence_may_lower=np.ones(36, dtype=bool),
    )
    low, high = fleet.mode_cells - 3, fleet.mode_cells + 3
    expected = np.zeros(low.shape, dtype=int)
    for cell in np.ndindex(low.shape):
        zones = []
        for end in (low, high):
            cells = fleet.mode_cells.copy()
            cells[cell] = end[cell]
            zones.append(score_fleet(replace(fleet, mode_cells=cells), settings).zone)
        expected[cell] = (zones[0] != zones[1]).sum()
    scores = score_fleet(fleet, settings)
    assert expected.any()
    assert (
        cell_swings(fleet, scores, settings, low, high, scores.zone > 0).tolist()
        == expected.tolist()
    )
