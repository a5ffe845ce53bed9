"""The FMEA studies: their common rules, and what is special to each."""

import copy
import itertools
import json
import math

import numpy as np
import pytest

from engine.errors import InputError
from engine.fmea.knapsack import best_selections
from engine.fmea.markov import long_run
from engine.registry import METHODS, compute
from tests.helpers import reference_study

RATED = ("classic-rpn", "fuzzy-rpn", "monte-carlo", "hfmea", "weighted-fmea", "grey-fmea")
ALL = (*RATED, "action-plan-27", "grey-fmea-costs")


def case(name):
    study = reference_study(name)
    if name == "monte-carlo":
        study["settings"]["iterations"] = 500
    return study


def scores(study):
    result = compute(study)
    json.dumps(result, allow_nan=False)
    return {
        row["id"]: row[METHODS[study["method"]].score.column] for row in result["tables"]["ranking"]
    }


def only(study, ids):
    study["items"] = [each for each in study["items"] if each["id"] in ids]
    for expert, sheet in study.get("ratings", {}).items():
        study["ratings"][expert] = {key: sheet[key] for key in ids}
    return study


@pytest.mark.parametrize("name", ALL)
def test_the_order_of_rows_and_experts_changes_nothing(name):
    study = case(name)
    turned = study | {
        "items": study["items"][::-1],
        "experts": dict(reversed(study.get("experts", {}).items())),
    }
    assert scores(turned) == pytest.approx(scores(study), abs=1e-12)


@pytest.mark.parametrize("name", ALL)
def test_one_item_and_identical_items_give_finite_equal_scores(name):
    first = case(name)["items"][0]
    study = only(case(name), [first["id"]])
    assert math.isfinite(scores(study)[first["id"]])
    study["items"].append(first | {"id": "twin"})
    for sheet in study.get("ratings", {}).values():
        sheet["twin"] = sheet[first["id"]]
    assert [row["rank"] for row in compute(study)["tables"]["ranking"]] == [1, 1]


@pytest.mark.parametrize("name", ALL)
def test_an_item_with_nothing_known_has_no_rank_and_moves_no_other(name):
    study = case(name)
    before = scores(study)
    study["items"].append({"id": "bare"})
    assert scores(study) == pytest.approx(before | {"bare": None})
    assert any(each.startswith("bare has no rank") for each in compute(study)["warnings"])
    assert set(scores(study | {"ratings": {}, "items": [{"id": "bare"}]}).values()) == {None}


@pytest.mark.parametrize("name", ["classic-rpn", "fuzzy-rpn", "hfmea", "weighted-fmea"])
def test_raising_a_rating_never_lowers_the_score(name):
    key = case(name)["items"][0]["id"]
    study, method = only(case(name), [key]), METHODS[name]

    def score(of):
        return compute(of)["tables"]["ranking"][0][
            "wrpn" if name == "weighted-fmea" else method.score.column
        ]

    for criterion in method.criteria:
        found = []
        for level in criterion.scale.levels:
            next(iter(study["ratings"].values()))[key][criterion.id] = level.term
            found.append(score(study))
        assert found == sorted(found) and found[0] < found[-1]


@pytest.mark.parametrize(
    ("name", "path", "value", "message"),
    [
        ("fuzzy-rpn", "ratings panel T1 O", "HH", "ratings.panel.T1.O: unknown term 'HH'"),
        ("classic-rpn", "ratings panel T1 O", 0, "ratings.panel.T1.O: must be from 1 to 10"),
        ("classic-rpn", "ratings panel T1 O", True, "ratings.panel.T1.O: expected a number"),
        ("fuzzy-rpn", "ratings panel T1 S", [5, 4, 3], "ratings.panel.T1.S: a triangle needs"),
        ("classic-rpn", "items 1 id", "T1", "items.#2.id: 'T1' is used twice"),
        ("classic-rpn", "items 0 due", "soon", "items.T1.due: expected a date"),
        ("classic-rpn", "settings", {"thresholds": {"low": 500}}, "settings.thresholds: must rise"),
        ("hfmea", "items 0 shape", math.nan, "items.FM1.shape: expected a finite number"),
        ("hfmea", "items 0 scale", 0, "items.FM1.scale: must be above 0"),
        ("weighted-fmea", "criteria 0 weight", -1, "criteria.#1.weight: must be 0 or more"),
        ("weighted-fmea", "criteria 1 id", "O1", "criteria.#2.id: 'O1' is used twice"),
        ("weighted-fmea", "criteria", [{"id": "a", "factor": "O"}], "criteria: factor S needs"),
        (
            "weighted-fmea-chains",
            "items 0 transitions 2",
            [1, 2],
            "items.absorbing.transitions.#3: expected a list of 5",
        ),
        ("grey-fmea-costs", "settings costs E1", {}, "settings.costs.E1: needs a curve for S"),
        ("grey-fmea-costs", "settings costs E1 S 0", 99, "settings.costs.E1.S: a higher rating"),
        ("grey-fmea-costs", "ratings E1 R2 S1", 50, "ratings.E1.R2.S1: with cost curves"),
        ("monte-carlo", "settings iterations", 10**9, "settings.iterations: must be from 100"),
        ("monte-carlo", "settings seeed", 1, "settings: unknown setting 'seeed'"),
        ("action-plan-27", "items", [{"id": str(n)} for n in range(501)], "items: at most 500"),
    ],
)
def test_wrong_input_names_its_place(name, path, value, message):
    study = holder = case(name)
    *steps, last = (int(each) if each.isdecimal() else each for each in path.split())
    for step in steps:
        holder = holder[step]
    holder[last] = value
    with pytest.raises(InputError) as error:
        compute(study)
    assert str(error.value).startswith(message)


def test_too_many_draws_are_refused_before_any_is_made():
    study = case("monte-carlo") | {"settings": {"iterations": 10**6}, "ratings": {}}
    with pytest.raises(InputError, match="items × iterations"):
        compute(study | {"items": [{"id": str(n)} for n in range(51)]})


def test_failure_counts_set_the_occurrence():
    study = only(case("classic-rpn"), ["T1", "T2", "T3"])
    study["items"][0]["failures"], study["items"][1]["failures"] = 40, 2
    found = {row["id"]: row["O"] for row in compute(study)["tables"]["ranking"]}
    assert found == {"T1": 10, "T2": 0.5, "T3": study["ratings"]["panel"]["T3"]["O"]}
    assert "may not compare" in compute(study)["warnings"][0]


def test_triangular_draws_have_the_product_of_the_centroids_as_their_mean():
    ratings = {"panel": {"a": {"O": [1, 2, 6], "S": 5, "D": 4}}}
    study = {
        "method": "monte-carlo",
        "experts": {"panel": 1},
        "items": [{"id": "a"}],
        "ratings": ratings,
        "settings": {"distribution": "triangular", "iterations": 100_000},
    }
    tables = compute(study)["tables"]
    [row] = tables["ranking"]
    assert row["mean"] == pytest.approx(60, abs=0.3)
    assert [row[f"sensitivity_{each}"] for each in "OSD"] == pytest.approx([1, 0, 0])
    # O is 5 or more with a chance of 1 in 20.
    assert tables["chances"][2]["percent"] == pytest.approx(5, abs=0.3)
    assert compute(study)["tables"] == tables


def test_a_slow_leak_still_ends_in_the_absorbing_state():
    assert long_run(np.array([[[1, 1e-30], [0, 0]]]))[0, 0].tolist() == pytest.approx([0, 1])


def test_a_share_on_a_threshold_gets_no_correction():
    study = case("weighted-fmea-chains")
    study["items"][0]["transitions"] = [[7, 0, 0, 3, 0]] * 5
    assert {row["id"]: row["correction"] for row in compute(study)["tables"]["ranking"]}[
        "absorbing"
    ] == 1


@pytest.mark.parametrize("seed", range(20))
def test_the_knapsack_equals_brute_force(seed):
    random = np.random.default_rng(seed)
    value, cost, budgets = random.random(9), random.integers(0, 50, 9) / 10, [0, 7.3, 12]
    every = np.array(list(itertools.product([False, True], repeat=9)))
    for budget, chosen in zip(budgets, best_selections(value, cost, budgets), strict=True):
        assert round(cost[chosen].sum(), 9) <= budget
        assert value[chosen].sum() == pytest.approx(
            (every @ value)[(every @ cost).round(9) <= budget].max()
        )


def test_a_cost_from_its_parts_and_a_slope_from_policy_scores():
    study = case("action-plan-27")
    study["items"][0] |= {
        "cost": None,
        "hourly_cost": 2,
        "hours": 2,
        "equipment_cost": 1,
        "other_cost": 2,
    }
    study["settings"] |= {"slope": 1}
    by_scores = copy.deepcopy(study)
    by_scores["settings"] |= {"slope": 7, "policy_scores": [4, 6, 5, 5]}
    assert scores(by_scores) == pytest.approx(scores(study))
    assert {row["id"]: row["cost"] for row in compute(study)["tables"]["ranking"]}["FM1"] == 7
