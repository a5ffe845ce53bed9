"""A map's influence and reach, and scenarios that lower or remove a concept."""

from itertools import pairwise, permutations

import numpy as np
import pytest

from engine.errors import InputError
from engine.maps.influence import influence
from engine.registry import compute


def chain(**settings):
    """A raises B, which lowers C. Their scores are 4, 25 and 81."""
    ratings = {key: {"O": root, "S": root} for key, root in zip("ABC", (2, 5, 9), strict=True)}
    document = {
        "method": "risk-map",
        "experts": {"E": 1},
        "items": [{"id": key} for key in "ABC"],
        "ratings": {"E": ratings},
        "pairs": {"E": {"A": {"B": 8}, "B": {"C": -5}}},
        "settings": settings,
    }
    return {
        name: {row["id"]: row for row in rows} for name, rows in compute(document)["tables"].items()
    }


def test_influence_carries_its_sign_along_a_path():
    assert chain()["influence"]["A"]["C"] == pytest.approx(-0.4)


def test_reach_weighs_each_influence_by_the_receivers_score():
    reach = {key: row["reach"] for key, row in chain()["ranking"].items()}
    assert reach == pytest.approx({"A": 0.8 * 25 + 0.4 * 81, "B": 0.5 * 81, "C": 0})


@pytest.mark.parametrize("seed", range(5))
def test_influence_is_the_strongest_of_all_paths(seed):
    random = np.random.default_rng(seed)
    arcs = random.uniform(-1, 1, (5, 5)) * (random.random((5, 5)) < 0.6) * (1 - np.eye(5))
    expected = np.zeros((5, 5))
    for length in range(2, 6):
        for path in permutations(range(5), length):
            product = np.prod([arcs[step] for step in pairwise(path)])
            expected[path[0], path[-1]] = max(expected[path[0], path[-1]], product, key=abs)
    assert influence(arcs, list("abcde")) == pytest.approx(expected)


def test_a_scenario_can_remove_lower_or_raise_a_concept():
    scenarios = {"gone": {"A": 0}, "lower": {"A": 0.1}, "full": {"A": 1}, "listed": ["A"]}
    on_b = {name: row["B"] for name, row in chain(scenarios=scenarios)["effects"].items()}
    assert on_b["gone"] < on_b["lower"] < 0 < on_b["full"] == on_b["listed"]


def test_a_level_lies_from_0_to_1():
    with pytest.raises(InputError, match=r"scenarios\.more\.A: must be from 0 to 1"):
        chain(scenarios={"more": {"A": 2}})
