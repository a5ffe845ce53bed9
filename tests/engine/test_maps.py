import json

import numpy as np
import pytest

from engine.errors import InputError
from engine.maps.dynamics import Dynamics
from engine.maps.learning import LearningProblem, LearningSettings
from engine.registry import compute
from tests.helpers import column, reference_study, shuffled


def small(pairs, ids="ab", **settings):
    return {
        "method": "risk-map",
        "experts": dict.fromkeys(pairs, 1),
        "items": [{"id": each} for each in ids],
        "ratings": {next(iter(pairs)): {each: {"O": "M", "S": "H"} for each in ids}},
        "pairs": pairs,
        "settings": settings,
    }


def learning(ranges, **settings):
    return reference_study("risk-map") | {"settings": {"ranges": ranges, **settings}}


def test_silence_abstains_and_zero_is_no_influence():
    def weight(second):
        pairs = {"A": {"a": {"b": "-M"}}, "B": second}
        return column(compute(small(pairs)), "weight", "arcs")

    assert weight({}) == {"a → b": -0.5}
    assert weight({"a": {"b": 0}}) == {"a → b": -0.25}
    assert weight({"a": {"b": "M"}}) == {}


def test_two_scenarios_have_different_effects_even_without_an_anchor():
    for anchor in (0, 0.5):
        result = compute(learning(None, scenarios={"one": ["R8"], "two": ["R14"]}, anchor=anchor))
        on_r3, on_r11 = column(result, "R3", "effects"), column(result, "R11", "effects")
        assert on_r3["two"] > 2 * on_r3["one"] > 0
        assert on_r11["one"] > 2 * on_r11["two"] > 0


def test_a_cycle_is_reported_and_ranks_nothing():
    mutual = {first: {second: -10 for second in "abcd" if second != first} for first in "abcd"}
    result = compute(small({"E": mutual}, "abcd", anchor=0, steepness=20))
    assert result["tables"]["outcomes"][0] | {"steps": 0} == {
        "id": "",
        "name": "The undisturbed map",
        "outcome": "cycle",
        "period": 2,
        "steps": 0,
    }
    assert set(column(result, "rank").values()) == {None}
    assert "cycle of 2 steps" in result["warnings"][0]
    json.dumps(result, allow_nan=False)


def test_an_unrated_risk_has_no_rank_but_a_consequence_has():
    document = small({"E": {"a": {"b": "H"}}})
    del document["ratings"]["E"]["b"]
    unrated = compute(document)
    assert column(unrated, "rank") == {"a": 1, "b": None}
    assert "b has no rank" in unrated["warnings"][0]
    document["items"][1]["kind"] = "consequence"
    marked = compute(document)
    assert (column(marked, "rank"), marked["warnings"]) == ({"a": 1, "b": 2}, [])
    assert column(marked, "start", "concepts")["b"] == 0


def test_a_group_that_starts_higher_rests_higher():
    document = reference_study("risk-map")
    for item in document["items"][:4]:
        item["group"] = "Quality"
    result = compute(document)
    [group], steady = result["tables"]["groups"], column(result, "steady")
    assert group["steady"] == pytest.approx(np.mean([steady[f"R{n}"] for n in range(1, 5)]))
    assert group["steady_lower"] < group["steady"] - 0.05 < group["steady_higher"] - 0.1


@pytest.mark.parametrize("seed", range(10))
def test_learning_reaches_reachable_ranges_and_keeps_signs_and_gaps(seed):
    random = np.random.default_rng(seed)
    signs = random.choice([-1, 0, 1], (22, 22), p=[0.08, 0.75, 0.17]) * (1 - np.eye(22))
    given, hidden = signs * random.uniform(0.05, 1, (2, 22, 22))
    dynamics = Dynamics(random.uniform(0, 1, 22), 1, 0.5 * (seed % 2))
    goal, watched = dynamics.run(hidden).steady, np.arange(22) < 8
    low, high = np.where(watched, goal - 0.005, 0), np.where(watched, goal + 0.005, 1)
    learned = LearningProblem(dynamics, given, low, high).learn(LearningSettings(seed=seed))
    steady = dynamics.run(learned.arcs).steady
    assert learned.misses[0] > 0
    assert ((low <= steady) & (steady <= high)).all()
    for arcs in (learned.hebbian, learned.arcs):
        assert (np.sign(arcs) == signs).all()
        assert np.abs(arcs).max() <= 1


def test_a_study_learns_repeatably_with_progress_and_shows_before_and_after():
    document, steps = learning({"R12": [0.6, 0.61], "R9": [0.55, 0.56]}), []
    result = compute(document, lambda share, step: steps.append(step))
    assert column(result, "reached", "targets") == {"R9": True, "R12": True}
    assert (
        0.6 <= column(result, "steady")["R12"] <= 0.61 < column(result, "before", "targets")["R12"]
    )
    assert column(result, "weight", "arcs") == column(compute(learning(None)), "weight", "arcs")
    assert column(compute(shuffled(document)), "learned", "arcs") == column(
        result, "learned", "arcs"
    )
    assert "Learning the map’s arcs" in steps


def test_learning_leaves_alone_the_arcs_that_do_not_matter():
    pairs = {"E": {"a": {"b": "M", "c": "H"}, "b": {"c": "-L"}}}
    learned = column(compute(small(pairs, "abc", ranges={"b": [0.55, 0.56]})), "learned", "arcs")
    assert learned.pop("a → b") > 0.5
    assert learned == {"a → c": 0.75, "b → c": -0.25}


def test_a_map_that_is_within_its_ranges_is_left_alone():
    result = compute(learning({"R12": [0.1, 0.9]}))
    assert column(result, "learned", "arcs") == column(result, "weight", "arcs")


def test_unreachable_ranges_are_reported():
    result = compute(learning({"R12": [0, 0.1], "R9": [0.55, 0.56]}, generations=100))
    assert column(result, "reached", "targets")["R12"] is False
    assert "R12: the range 0 to 0.1 cannot be reached" in " ".join(result["warnings"])
    alone = compute(learning({"R12": [0, 0.1]}))
    assert column(alone, "learned", "arcs") == column(alone, "weight", "arcs")
    # Each alone can be reached, but c is low only where b is high.
    chain = {"E": {"a": {"b": "M"}, "b": {"c": "-M"}}}
    ranges = {"b": [0.5, 0.51], "c": [0.42, 0.428]}
    for key, own in ranges.items():
        assert compute(small(chain, "abc", ranges={key: own}))["tables"]["targets"][0]["reached"]
    assert (
        "was not reached"
        in compute(small(chain, "abc", ranges=ranges, generations=100))["warnings"][0]
    )


def test_a_cause_takes_its_worst_pair_and_an_unrated_pair_withholds_its_mode():
    document = reference_study("fcm-fmea")
    result = compute(document)
    assert column(result, "rpi", "causes")["CF1"] == max(
        row["rpi"] for row in result["tables"]["pairs"] if row["cause"] == "CF1"
    )
    for sheet in document["ratings"].values():
        del sheet["F2/CF1"]["D"]
    assert [key for key, rank in column(compute(document), "rank").items() if not rank] == ["F2"]


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        (
            "risk-map",
            {"settings": {"scenarios": {"s": ["R99"]}}},
            "settings.scenarios: unknown item 'R99'",
        ),
        (
            "risk-map",
            {"settings": {"scenarios": {"s": []}}},
            "settings.scenarios.s: name at least one",
        ),
        ("risk-map", {"settings": {"ranges": {"R1": [0.8, 0.2]}}}, "starts at 0.8, above its end"),
        ("risk-map", {"settings": {"ranges": {"R1": [0, 2]}}}, "must be from 0 to 1"),
        ("risk-map", {"pairs": {"E1": {"R1": {"R2": -11}}}}, "must be from -10 to 10"),
        ("fcm-fmea", {"ratings": {"E1": {"F1": {"O": "H"}}}}, "an item of this kind is not rated"),
        (
            "fcm-fmea",
            {"items": [{"id": "p", "kind": "pair"}], "ratings": {}},
            "a pair names its mode",
        ),
        (
            "fcm-fmea",
            {
                "items": [{"id": "m"}, {"id": "p", "kind": "pair", "mode": "m", "cause": "m"}],
                "ratings": {},
            },
            "items.p.cause: 'm' is no cause",
        ),
    ],
)
def test_a_wrong_map_is_refused_by_place(name, change, message):
    with pytest.raises(InputError) as error:
        compute(reference_study(name) | change)
    assert message in str(error.value)
