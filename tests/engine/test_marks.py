"""What a pooled score would hide."""

import pytest

from engine.registry import METHODS, compute


def study(method, *answers, weights=None, **sections):
    """One item, which each expert rates with O, S and D."""
    experts = dict(zip("abc", weights or [1] * len(answers), strict=False))
    names = [criterion.id for criterion in METHODS[method].criteria]
    ratings = {
        expert: {"risk": {name: given[name[0]] for name in names if name[0] in given}}
        for expert, given in zip(experts, answers, strict=True)
    }
    items = [{"id": "risk", "name": "Air in line"}]
    return {"method": method, "experts": experts, "items": items, "ratings": ratings, **sections}


def osd(*values):
    return dict(zip("OSD", values, strict=True))


def only_row(document):
    [row] = compute(document)["tables"]["ranking"]
    return row


@pytest.mark.parametrize("method", ["classic-rpn", "fuzzy-rpn", "monte-carlo"])
def test_a_rare_deadly_failure_is_severe_though_negligible(method):
    document = study(method, osd(2, 10, 2))
    row = only_row(document)
    assert (row["category"], row["severe"], row["disputed"]) == ("negligible", True, False)
    assert compute(document)["warnings"] == [
        "“Air in line” scores low, but could be severe. Decide on it separately."
    ]


@pytest.mark.parametrize(
    ("method", "top", "below"),
    [("classic-rpn", 9, 8), ("weighted-fmea", 5, 4), ("grey-fmea", 9, 8)],
)
def test_one_expert_in_the_top_fifth_is_enough(method, top, below):
    assert only_row(study(method, osd(1, 1, 1), osd(1, top, 1)))["severe"]
    assert not only_row(study(method, osd(1, below, 1), osd(1, below, 1)))["severe"]


@pytest.mark.parametrize(
    ("method", "far", "near"),
    [
        ("classic-rpn", osd(7, 7, 6), osd(4, 4, 4)),
        ("monte-carlo", osd(7, 7, 6), osd(4, 4, 4)),
        ("weighted-fmea", osd(3, 3, 3), osd(2, 3, 2)),
        ("grey-fmea", osd(7, 2, 2), osd(6, 6, 6)),
    ],
)
def test_experts_far_apart_are_a_dispute(method, far, near):
    assert only_row(study(method, far, osd(2, 2, 2)))["disputed"]
    assert not only_row(study(method, near, osd(2, 2, 2)))["disputed"]


@pytest.mark.parametrize(
    ("method", "top", "is_severe"), [("weighted-fmea", 5, True), ("grey-fmea", 10, False)]
)
def test_one_criterion_of_severity_counts_alone_only_in_weighted_fmea(method, top, is_severe):
    document = study(method, osd(1, 1, 1))
    document["ratings"]["a"]["risk"]["S1"] = top
    assert only_row(document)["severe"] == is_severe


def test_an_expert_without_weight_marks_nothing():
    row = only_row(study("classic-rpn", osd(10, 10, 10), osd(2, 2, 2), weights=[0, 1]))
    assert (row["severe"], row["disputed"]) == (False, False)


def test_an_item_without_a_rank_can_be_severe():
    row = only_row(study("classic-rpn", {"S": 10}))
    assert (row["rank"], row["severe"]) == (None, True)


def test_harm_marks_a_failure_in_hfmea():
    document = study("hfmea", {"p": 10}, {"p": 2})
    assert (only_row(document)["severe"], only_row(document)["disputed"]) == (True, True)


def chances(document):
    return {row["category"]: row["percent"] for row in compute(document)["tables"]["chances"]}


def test_drawing_the_expert_shows_their_disagreement():
    answers = (osd(7, 7, 6), osd(2, 2, 2))
    assert chances(study("monte-carlo", *answers))["low"] > 99
    drawn = chances(study("monte-carlo", *answers, weights=[1, 3], settings={"disagreement": True}))
    assert drawn == pytest.approx(
        {"negligible": 75, "low": 0, "moderate": 0, "critical": 25}, abs=2
    )


def two_modes(**settings):
    """One cause feeds a grave mode and, a little more strongly, a trivial one."""
    pairs = {"grave": osd(7, 10, 7), "trivial": osd(7, 1, 1)}
    return {
        "method": "fcm-fmea",
        "experts": {"a": 1},
        "items": [
            {"id": "cause", "kind": "cause"},
            *({"id": mode, "kind": "mode"} for mode in pairs),
            *(
                {"id": f"{mode}-pair", "kind": "pair", "mode": mode, "cause": "cause"}
                for mode in pairs
            ),
        ],
        "ratings": {"a": {f"{mode}-pair": given for mode, given in pairs.items()}},
        "pairs": {"a": {"cause": {"grave": 0.5, "trivial": 0.6}}},
        "settings": settings,
    }


def test_a_map_shows_each_modes_own_rpi_and_warns_if_it_buries_the_worst():
    result = compute(two_modes())
    found = [(row["id"], row["own_rpi"], row["severe"]) for row in result["tables"]["ranking"]]
    assert found == [("trivial", 7, False), ("grave", 490, True)]
    assert "“grave” has the highest RPI of its own, 490, yet ranks 2" in result["warnings"][-1]


def test_modes_can_start_at_their_own_rpi():
    result = compute(two_modes(start_modes="own-rpi"))
    starts = {row["id"]: row["start"] for row in result["tables"]["concepts"]}
    assert starts == pytest.approx({"cause": 0.49, "grave": 0.49, "trivial": 0.007})
    assert result["tables"]["ranking"][0]["id"] == "grave"


@pytest.mark.parametrize(
    ("cost", "loss_before", "why"),
    [
        (50, 40, "saves no more than it costs"),
        (500, 9000, "costs more than the whole budget"),
        (100, 101, "other actions together gain more"),
    ],
)
def test_an_action_plan_says_why_it_leaves_out_the_top_risk(cost, loss_before, why):
    items = [{"id": "top", "rpi": 0.9, "cost": cost, "loss_before": loss_before, "loss_after": 0}]
    items += [
        {"id": name, "rpi": 0.6, "cost": 50, "loss_before": 900, "loss_after": 0} for name in "ab"
    ]
    [warning] = compute({"method": "action-plan", "items": items, "settings": {"budget": 100}})[
        "warnings"
    ]
    assert warning.startswith("“top” treats the highest risk, but is left out") and why in warning
