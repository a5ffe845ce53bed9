import json
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import minimize

from engine.errors import InputError
from engine.fuzzy import graded
from engine.registry import compute
from engine.weighting.best_worst import Comparisons, solve
from tests.helpers import column, reference_study, shuffled

TERMS = np.array([(1, 1, 1), (2 / 3, 1, 1.5), (1.5, 2, 2.5), (2.5, 3, 3.5), (3.5, 4, 4.5)])


def study(method, ids, pairs, **more):
    items = [{"id": each} for each in ids]
    return {"method": method, "experts": {"E": 1}, "items": items, "pairs": {"E": pairs}, **more}


def from_weights(weights):
    pairs = {}
    for first, second in combinations(weights, 2):
        pairs.setdefault(first, {})[second] = weights[first] / weights[second]
    return study("ahp", weights, pairs)


@pytest.mark.parametrize("count", [1, 2, 3, 15])
def test_ahp_recovers_the_weights_behind_consistent_answers(count):
    weights = {f"c{n}": 1 + n / 2 for n in range(count)}
    result = compute(from_weights(weights))
    total = sum(weights.values())
    assert column(result, "weight") == pytest.approx(
        {key: each / total for key, each in weights.items()}
    )
    assert column(result, "ratio", "consistency") == pytest.approx({"panel": 0}, abs=1e-9)
    assert result["warnings"] == []


def test_ahp_names_the_one_answer_that_does_not_fit():
    document = from_weights({"a": 8, "b": 4, "c": 2, "d": 1, "e": 1})
    document["pairs"]["E"]["b"]["d"] = "1/5"
    [warning] = compute(document)["warnings"]
    assert warning.endswith("Revisit b against d, which the other answers put at about 4.0 to 1.")


def test_ahp_takes_a_pair_either_way_round_or_a_whole_matrix():
    upper = study("ahp", "abc", {"a": {"b": 3, "c": 5}, "b": {"c": "1/2"}})
    mixed = study("ahp", "abc", {"a": {"a": 1, "b": 3}, "b": {"a": "1/3"}, "c": {"a": 0.2, "b": 2}})
    assert column(compute(mixed), "weight") == pytest.approx(column(compute(upper), "weight"))


@pytest.mark.parametrize("name", ["bwm", "dematel"])
def test_a_pair_that_nobody_answered_gives_no_weights(name):
    document = reference_study(name)
    for sheet in document["pairs"].values():
        next(iter(sheet.values())).popitem()
    result = compute(document)
    assert set(column(result, "weight").values()) == set(column(result, "rank").values()) == {None}
    assert result["warnings"][0].startswith("Nobody has answered for ")


@pytest.mark.parametrize("name", ["ahp", "bwm", "dematel", "fsaw"])
def test_weights_sum_to_one_whatever_the_order_of_rows_and_experts(name):
    weights = column(compute(reference_study(name)), "weight")
    assert sum(weights.values()) == pytest.approx(1)
    assert column(compute(shuffled(reference_study(name))), "weight") == pytest.approx(
        weights, abs=1e-8
    )


def test_bwm_weights_meet_the_constraints_at_the_reported_xi():
    document = reference_study("bwm")
    result = compute(document)
    xi, rows = (
        column(result, "xi", "consistency")["panel"],
        {row["id"]: row for row in result["tables"]["ranking"]},
    )
    terms = dict(zip(["EI", "WI", "FI", "VI", "AI"], TERMS, strict=True))
    for first, answers in document["pairs"]["panel"].items():
        for second, term in answers.items():
            a, b = rows[first], rows[second]
            ratios = np.array([a["l"] / b["u"], a["m"] / b["m"], a["u"] / b["l"]])
            assert np.abs(ratios - terms[term]).max() <= xi
    assert all(0 < row["l"] <= row["m"] <= row["u"] for row in rows.values())


@pytest.mark.parametrize("seed", range(12))
def test_no_local_search_beats_the_xi_of_bwm(seed):
    random = np.random.default_rng(seed)
    count = int(random.integers(2, 8))
    first = np.array([0] * (count - 1) + list(range(1, count - 1)))
    second = np.array(list(range(1, count)) + [count - 1] * (count - 2))
    given = Comparisons(count, first, second, TERMS[random.integers(5, size=len(first))])
    weights, xi = solve(given)
    assert graded(weights).sum() == pytest.approx(1)
    assert (weights > 0).all()

    def slack(x):
        w = x[:-1].reshape(-1, 3)
        off = (w[first] / w[second, ::-1] - given.times).ravel()
        return np.concatenate([x[-1] - off, x[-1] + off, np.diff(w).ravel()])

    search = minimize(
        lambda x: x[-1],
        [*np.ones(3 * count), 5],
        method="SLSQP",
        tol=1e-10,
        bounds=[(0.01, 100)] * (3 * count) + [(0, 9)],
        constraints={"type": "ineq", "fun": slack},
    )
    assert xi <= given.deviations(np.sort(search.x[:-1].reshape(-1, 3))).max() + 1e-5


def test_bwm_says_when_the_answers_dethrone_the_best():
    pairs = {"b": {"x": "EI", "w": "FI"}, "x": {"w": "AI"}}
    result = compute(study("bwm", "bxw", pairs, settings={"best": "b", "worst": "w"}))
    assert result["warnings"] == ["b was named the best, but the answers put another item there."]


def test_dematel_says_why_uniform_influence_cannot_be_summed():
    with pytest.raises(InputError, match="never fades"):
        compute(study("dematel", "ab", {"a": {"b": "H"}, "b": {"a": "H"}}))


def test_credentials_replace_the_weights_of_the_seats():
    document = {
        "method": "fsaw",
        "experts": {"A": 1, "B": 9},
        "items": [{"id": "x"}, {"id": "y"}],
        "ratings": {
            "A": {"x": {"importance": 9}, "y": {"importance": 5}},
            "B": {"x": {"importance": 5}, "y": {"importance": 5}},
        },
    }
    marks = {"A": {"education": 10, "experience": 8}, "B": {"education": 2, "experience": 4}}
    result = compute(document | {"settings": {"credentials": marks}})
    assert column(result, "weight", "experts") == {"A": 0.75, "B": 0.25}
    assert column(result, "weight") == pytest.approx({"x": 8 / 13, "y": 5 / 13})
    with pytest.raises(InputError, match="'B' has none"):
        compute(document | {"settings": {"credentials": {"A": marks["A"]}}})


def survey(seed, noise):
    """Three sub-factors for each factor, of which S3 measures nothing."""
    random, ids = np.random.default_rng(seed), [f"{f}{n}" for f in "OSD" for n in (1, 2, 3)]
    factors = random.normal(size=(200, 1)) + random.normal(size=(200, 3))
    values = np.repeat(factors, 3, axis=1) + noise * random.normal(size=(200, 9))
    values[:, ids.index("S3")] = random.normal(size=200)
    return {
        "method": "pls-sem",
        "experts": {"E": 1},
        "criteria": [{"id": each, "factor": each[0]} for each in ids],
        "items": [{"id": f"i{n}"} for n in range(200)],
        "ratings": {
            "E": {
                f"i{n}": dict(zip(ids, row, strict=True))
                for n, row in enumerate((50 + values).tolist())
            }
        },
    }


def test_pls_flags_the_sub_factor_that_measures_nothing_and_repeats_exactly():
    document = survey(1, 0.5)
    result = compute(document)
    assert [key for key, passes in column(result, "passes", "loadings").items() if not passes] == [
        "S3"
    ]
    assert column(result, "passes", "factors") == {"O": True, "S": False, "D": True}
    assert compute(shuffled(document)) == result
    assert compute(document | {"settings": {"seed": 2}}) != result


def test_the_bootstrap_error_is_near_the_spread_between_surveys():
    paths = [
        column(compute(survey(seed, 1) | {"settings": {"bootstrap": 0}}), "path", "factors")["O"]
        for seed in range(40)
    ]
    [row, *_others] = compute(survey(0, 1))["tables"]["factors"]
    assert row["path"] / row["t"] == pytest.approx(np.std(paths), rel=0.4)


def test_pls_names_a_constant_sub_factor_and_needs_three_cases():
    document = reference_study("pls-sem")
    for cells in document["ratings"]["panel"].values():
        cells["S3"] = 1
    with pytest.raises(InputError, match="S3 is the same in every case"):
        compute(document)
    document["ratings"]["panel"] = dict(list(document["ratings"]["panel"].items())[:2])
    assert "at least 3 fully rated cases" in json.dumps(compute(document)["warnings"])


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (study("ahp", "ab", {"a": {"b": 10}}), "pairs.E.a.b: must be from 0.11 to 9, not 10"),
        (study("ahp", "ab", {"a": {"b": 0}}), "must be from 0.11 to 9"),
        (
            study("ahp", "ab", {"a": {"b": 3}, "b": {"a": 3}}),
            "pairs.E.b.a: 3 is not the reciprocal",
        ),
        (study("ahp", "ab", {"a": {"a": 3}}), "nothing is set against itself"),
        (study("ahp", "ab", {"a": {"z": 3}}), "pairs.E.a: unknown id 'z'"),
        (study("ahp", "ab", {"a": [3]}), "pairs.E.a: expected an object"),
        (study("ahp", "abcdefghijklmnop", {}), "at most 15 items, not 16"),
        (study("ahp", "ab", {}) | {"pairs": {"F": {}}}, "pairs: unknown expert 'F'"),
        (study("dematel", "ab", {"a": {"b": "M"}}), "unknown term 'M'"),
        (study("dematel", ["a", "name"], {}), "other than id, name and step"),
        (study("bwm", "ab", {"a": {"b": "FI"}}), "until its settings name the items"),
        (study("bwm", "ab", {}, settings={"best": "a", "worst": "a"}), "cannot also be the worst"),
        (study("bwm", "ab", {}, settings={"best": "z"}), "settings.best: unknown item 'z'"),
        (
            study("bwm", "ab", {"b": {"a": "FI"}}, settings={"best": "a", "worst": "b"}),
            "not among those asked",
        ),
        (study("fsaw", "ab", {"a": {"b": 1}}), "fsaw takes no pairs"),
    ],
)
def test_wrong_pairs_are_refused_by_place(document, message):
    with pytest.raises(InputError) as error:
        compute(document)
    assert message in str(error.value)
