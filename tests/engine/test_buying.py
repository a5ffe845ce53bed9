"""Measured criteria in TOPSIS, and missing pairs and hierarchies in AHP."""

import pytest

from engine.errors import InputError
from engine.registry import compute

PRICE = {"id": "price", "name": "Price", "worst": 50_000, "best": 10_000}
# Saaty's eight criteria for a house, with 16 of the 28 pairs: Bozóki, Fülöp and Rónyai (2010).
HOUSE = {
    "1": {"2": 5, "3": 3, "4": 7, "5": 6, "6": 6, "7": 1 / 3, "8": 1 / 4},
    "2": {"4": 5, "6": 3, "8": 1 / 7},
    "3": {"5": 3, "7": 6},
    "4": {"6": 1 / 4, "8": 1 / 8},
    "5": {"7": 1 / 5},
    "6": {"8": 1 / 6},
}


def topsis(amounts, ratings=None, criteria=(PRICE,)):
    items = [{"id": key, "amounts": given} for key, given in amounts.items()]
    document = {"method": "topsis", "experts": {"E": 1}, "items": items, "criteria": list(criteria)}
    return compute(document | {"ratings": {"E": ratings or {}}})


def ahp(items, pairs):
    return compute({"method": "ahp", "experts": {"E": 1}, "items": items, "pairs": {"E": pairs}})


def column(result, name, table="ranking"):
    return {row["id"]: row[name] for row in result["tables"][table]}


def test_an_amount_maps_linearly_between_the_worst_and_the_best():
    result = topsis({"a": {"price": 20_000}, "b": {"price": 40_000}})
    assert column(result, "closeness") == pytest.approx({"a": 0.75, "b": 0.25})


def test_an_amount_counts_like_the_same_rating():
    criteria = [PRICE, {"id": "fit", "weight": 2}]
    measured = topsis({"a": {"price": 20_000}}, {"a": {"fit": "H"}}, criteria)
    rated = topsis({"a": {}}, {"a": {"fit": "H", "price": 7.5}}, [{"id": "price"}, criteria[1]])
    assert column(measured, "tsv") == column(rated, "tsv")


def test_an_expert_may_give_the_amount_but_not_as_well():
    assert column(topsis({"a": {}}, {"a": {"price": 20_000}}), "closeness") == {"a": 0.75}
    with pytest.raises(InputError, match="give it in one place"):
        topsis({"a": {"price": 1}}, {"a": {"price": 20_000}})


def test_an_unknown_price_is_not_free():
    assert column(topsis({"a": {"price": 45_000}, "b": {}}), "rank") == {"a": 1, "b": None}


def test_an_amount_beyond_an_end_counts_as_that_end_and_says_so():
    result = topsis({"a": {"price": 90_000}})
    assert column(result, "closeness") == {"a": 0}
    assert "beyond the worst amount" in result["warnings"][0]


@pytest.mark.parametrize("ends", [{"worst": 5}, {"worst": 5, "best": 5}])
def test_a_measured_criterion_needs_two_ends(ends):
    with pytest.raises(InputError, match="a worst and a best amount that differ"):
        topsis({"a": {}}, criteria=[{"id": "price", **ends}])


def test_missing_pairs_give_the_weights_of_ahpy():
    result = ahp([{"id": str(number)} for number in range(1, 9)], HOUSE)
    # From AHPy 2.1, to its four decimals.
    expected = {
        "1": 0.1894,
        "2": 0.0567,
        "3": 0.2116,
        "4": 0.0175,
        "5": 0.0319,
        "6": 0.0354,
        "7": 0.1509,
        "8": 0.3066,
    }
    assert column(result, "weight") == pytest.approx(expected, abs=5e-5)
    assert "The other answers fill that in." in result["warnings"][0]


def test_pairs_that_do_not_connect_give_no_weights():
    result = ahp([{"id": key} for key in "abcd"], {"a": {"b": 3}, "c": {"d": 3}})
    assert set(column(result, "weight").values()) == {None}
    assert "do not link them all" in result["warnings"][0]


TREE = [
    {"id": "care"},
    {"id": "cost"},
    {"id": "safe", "part_of": "care"},
    {"id": "easy", "part_of": "care"},
]
TREE_PAIRS = {"care": {"cost": 3}, "safe": {"easy": 4}}


def test_a_part_takes_its_share_of_the_criterion_above():
    assert column(ahp(TREE, TREE_PAIRS), "weight") == pytest.approx(
        {"safe": 0.6, "cost": 0.25, "easy": 0.15}
    )


def test_an_alternative_sums_its_shares_of_the_criteria():
    items = [*TREE, {"id": "x", "is_alternative": True}, {"id": "y", "is_alternative": True}]
    shares = {"safe/x": {"safe/y": 9}, "easy/x": {"easy/y": 1}, "cost/y": {"cost/x": 4}}
    x = 0.6 * 0.9 + 0.15 * 0.5 + 0.25 * 0.2
    result = ahp(items, TREE_PAIRS | shares)
    assert column(result, "weight") == pytest.approx({"x": x, "y": 1 - x})
    del shares["cost/y"]
    assert column(ahp(items, TREE_PAIRS | shares), "rank") == {"x": None, "y": None}


def test_criteria_that_are_part_of_each_other_are_refused():
    with pytest.raises(InputError, match="circle"):
        ahp([{"id": "a", "part_of": "b"}, {"id": "b", "part_of": "a"}], {})
