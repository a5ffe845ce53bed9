import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.document import read_study
from engine.errors import InputError
from engine.prioritising.presets import EVIDENCE
from engine.registry import METHODS, compute
from tests.helpers import column, reference_study, shuffled

TERMS = ["VL", "L", "M", "H", "VH"]


def two_policies(cost, **item):
    """Repairing serves cost, and a schedule serves safety."""
    return {
        "method": "policy-selection",
        "experts": {"E": 1},
        "items": [{"id": "pump", **item}],
        "criteria": [{"id": "cost", "weight": cost}, {"id": "safety", "weight": 1}],
        "settings": {"policies": ["CM", "TBM"]},
        "ratings": {"E": {"pump": {"cost": 5, "safety": 5}}},
        "pairs": {"E": {"cost": {"CM": 9, "TBM": 2}, "safety": {"CM": 2, "TBM": 9}}},
    }


def test_a_close_choice_turns_with_a_weight_and_a_clear_one_holds():
    close = compute(two_policies(1.1))
    assert column(close, "strategy", "choice") == {"pump": "corrective"}
    assert [(row["lower"], row["higher"]) for row in close["tables"]["sensitivity"]] == [
        ("TBM", "CM"),
        ("CM", "TBM"),
    ]
    assert column(close, "holds", "choice") == {"pump": False}
    assert column(compute(two_policies(2)), "holds", "choice") == {"pump": True}


def test_links_can_turn_the_choice_and_both_choices_are_shown():
    document = two_policies(1.1)
    document["pairs"]["E"]["cost"]["safety"] = "VH"
    [row] = compute(document)["tables"]["choice"]
    assert (row["policy"], row["without_links"]) == ("TBM", "CM")


def test_a_tie_a_guard_and_a_gap_are_told():
    assert "two policies tie" in compute(two_policies(1))["warnings"][0]
    assert (
        "keeps its scheduled inspection"
        in compute(two_policies(2, life_support=True))["warnings"][0]
    )
    document = two_policies(2)
    del document["pairs"]["E"]["safety"]["TBM"]
    assert column(compute(document), "policy", "choice") == {"pump": None}
    with pytest.raises(InputError, match="'cost' is the code of a criterion"):
        compute(document | {"settings": {"policies": ["cost"]}})


@given(st.sampled_from(["E1", "E2"]), st.integers(1, 4), st.integers(1, 10), st.integers(0, 4))
def test_raising_a_rating_never_lowers_closeness_or_moves_another_item(expert, item, criterion, to):
    document = reference_study("topsis")
    before, cells = column(compute(document), "closeness"), document["ratings"][expert][f"G{item}"]
    cells[f"C{criterion}"] = TERMS[max(to, TERMS.index(cells[f"C{criterion}"]))]
    after = column(compute(shuffled(document)), "closeness")
    assert after.pop(f"G{item}") >= before.pop(f"G{item}") - 1e-12
    assert after == pytest.approx(before)


def alike(criteria, terms, **more):
    ids = [each["id"] for each in criteria]
    return {
        "method": "topsis",
        "experts": {"E": 1},
        "criteria": criteria,
        "items": [{"id": key, "cost": 60} for key in terms],
        "ratings": {"E": {key: dict.fromkeys(ids, term) for key, term in terms.items()}},
        **more,
    }


def test_the_score_runs_from_all_lowest_to_all_highest_and_can_be_turned():
    terms = {"a": "VL", "b": "VH", "c": "VH", "d": None}
    result = compute(alike([{"id": "x"}], terms))
    assert column(result, "tsv") == {"a": 0, "b": 100, "c": 100, "d": None}
    assert column(result, "rank") == {"a": 3, "b": 1, "c": 1, "d": None}
    assert set(column(result, "advice").values()) == {None}
    assert column(compute(alike([{"id": "x", "lower_is_better": True}], terms)), "tsv")["a"] == 100


def test_the_high_items_pass_to_a_second_stage_that_spends_its_budget_by_rank():
    method, first = METHODS["topsis"], reference_study("topsis")
    second = method.sequel.sections(read_study(method, first), compute(first)["tables"])
    assert ([each["id"] for each in second["items"]], len(second["criteria"])) == (
        ["G1"],
        len(EVIDENCE),
    )
    terms = {"a": "VH", "b": "H", "c": "M", "d": "L"}
    for budget, advice in [
        (None, ["update", "update", "defer"]),
        (100, ["update", "defer", "defer"]),
        (180, ["update", "update", "update"]),
    ]:
        result = compute(alike(second["criteria"], terms, settings={"budget": budget}))
        assert list(column(result, "advice").values()) == [*advice, "endorse-or-archive"]
