"""What a study's first screen says and draws."""

import json

import pytest

from assessments.models import Assessment, Run
from assessments.studies.charts import charts_of
from assessments.studies.headline import headline_of, sentences_of
from assessments.studies.initial_documents import worked_examples
from assessments.studies.tables import tables_of
from engine.registry import METHODS, compute
from tests.helpers import reference_study

LONG_NAME = "The blockage alarm goes unheard behind the closed door of a side room at night"


def run_of(document):
    """A finished run that is not stored."""
    method = METHODS[document["method"]]
    return Run(
        assessment=Assessment(method=method.id),
        document=document,
        result=compute(document),
        settings=method.read_settings(document.get("settings", {})),
    )


def example(method):
    return worked_examples(method)[f"{method}.hospital"]


def chart(run, title):
    return dict(charts_of(run))[title]


def texts_in(spec):
    layers = [layer["data"]["values"] for layer in spec["layer"]]
    return " ".join(" ".join(row.get("text", "") for rows in layers for row in rows).split())


def classic(*rows):
    """Each row is an item and its S, O and D."""
    items = [{"id": str(number), **item} for number, (item, _ratings) in enumerate(rows)]
    ratings = {
        str(number): dict(zip("SOD", row[1], strict=True)) for number, row in enumerate(rows)
    }
    return {"method": "classic-rpn", "experts": {"E": 1}, "items": items, "ratings": {"E": ratings}}


@pytest.mark.parametrize("method", [method for method in METHODS if worked_examples(method)])
def test_each_method_has_a_hospitals_question_that_its_headline_answers_by_name(method):
    document = example(method)
    assert document["title"].endswith("?") and "model-labelled" in document["note"]
    names = [entry.get("name") for entry in document["items"] + document.get("criteria", [])]
    assert any(f"“{name}”" in sentences_of(run_of(document))[0] for name in names)


def test_every_example_names_its_items():
    examples = [document for method in METHODS for document in worked_examples(method).values()]
    assert all(item.get("name") for document in examples for item in document["items"])


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ((5, 5, 4), "Tied with it: “Leak”."),
        ((8, 6, 2), "“Leak” is close behind, at 96."),
        ((2, 2, 2), "Next comes “Leak”, at 8."),
    ],
)
def test_it_says_how_close_the_runner_up_is(second, expected):
    run = run_of(classic(({"name": "Air"}, (5, 5, 4)), ({"name": "Leak"}, second)))
    assert expected in sentences_of(run)


@pytest.mark.parametrize(
    ("action", "expected"),
    [
        ({}, "It has no action yet."),
        ({"treatment": "Scan", "status": "dropped"}, "It has no action yet."),
        ({"treatment": "Scan"}, "has no owner yet"),
        ({"treatment": "Scan", "status": "done"}, "Rate it again."),
        ({"treatment": "100% checks", "owner": "Lead"}, "“100% checks” (Lead)"),
    ],
)
def test_it_says_what_is_planned(action, expected):
    assert expected in sentences_of(run_of(classic(({"name": "Air", **action}, (5, 5, 4)))))[1]


def test_two_causes_of_one_failure_are_told_apart():
    rows = [
        ({"name": "Air", "cause": cause}, (5, 5, d)) for cause, d in (("Haste", 9), ("Leak", 2))
    ]
    headline = headline_of(run_of(classic(*rows)))
    assert "“Air (Haste)” first" in headline and "“Air (Leak)”" in headline


def test_a_map_names_its_driver_and_not_only_what_is_fed_most():
    first, *others = sentences_of(run_of(example("risk-map")))
    assert first.startswith("Work on “Technicians’ posts stay empty” first")
    assert any(sentence.startswith("Watch “Repairs pile up”") for sentence in others)


def test_a_young_device_is_kept_whatever_its_zone():
    run = run_of(example("replacement"))
    [young] = [row for row in run.result["tables"]["ranking"] if "ventilator" in row["name"]]
    assert (young["horizon"], young["advice"]) == ("now", "young")
    assert "Keep and maintain “Transport ventilator”" in headline_of(run)
    assert sentences_of(run)[0] == "Replace “Anaesthesia machine” now."


@pytest.mark.parametrize(
    ("method", "new_tables", "new_columns"),
    [
        ("risk-map", ["held", "influence"], ["reach"]),
        ("fcm-fmea", ["held", "influence"], []),
        ("fuzzy-rpn", ["groups"], ["classic_rank", "rpn_before", "severe"]),
        ("monte-carlo", [], ["O", "S", "rpn_before"]),
        ("action-plan", [], ["loss_before"]),
        ("ahp", ["criteria", "shares"], []),
        ("replacement", [], ["advice"]),
    ],
)
def test_a_run_of_the_first_release_has_its_headline_and_charts(method, new_tables, new_columns):
    run = run_of(worked_examples(method)[method])
    tables = run.result["tables"]
    for name in new_tables:
        del tables[name]
    for row in tables["ranking"]:
        for name in new_columns:
            del row[name]
    for row in tables.get("concepts", []):
        del row["reach"]
    assert "“" in sentences_of(run)[0] and list(charts_of(run))


def test_the_bars_and_the_matrix_have_a_long_name_whole():
    run = run_of(classic(({"name": LONG_NAME}, (9, 5, 4))))
    [bar] = chart(run, "The highest risks")["data"]["values"]
    assert bar["label"].split() == LONG_NAME.split()
    assert LONG_NAME in texts_in(chart(run, "Likelihood and severity"))


@pytest.mark.parametrize(
    ("settings", "order"), [({}, ["Test", "Build"]), ({"phases": ["Build"]}, ["Build", "Test"])]
)
def test_phases_keep_their_own_order(settings, order):
    document = classic(({"phase": "Test"}, (2, 2, 2)), ({"phase": "Build"}, (9, 9, 9)))
    spec = chart(run_of(document | {"settings": settings}), "Categories by phase")
    assert spec["encoding"]["y"]["scale"]["domain"] == order


def test_the_classic_ranks_beside_the_fuzzy_are_those_of_the_classic_study():
    fuzzy = compute(worked_examples("fuzzy-rpn")["fuzzy-rpn"])["tables"]["ranking"]
    numbers = compute(reference_study("classic-rpn"))["tables"]["ranking"]
    assert {row["id"]: row["classic_rank"] for row in fuzzy} == {
        row["id"]: row["rank"] for row in numbers
    }


def test_a_scenario_is_drawn_on_the_map_and_what_it_holds_stays_out_of_the_effects():
    run = run_of(example("risk-map"))
    on_the_map = json.dumps(chart(run, "What if: We fill the posts"), ensure_ascii=False)
    assert "(held at 0)" in on_the_map and "Training is put off −10.0%" in on_the_map
    cells = chart(run, "What each scenario adds to each concept")["data"]["values"]
    assert len(cells) == 3 * 9 - 3


def test_the_path_diagram_marks_the_question_that_fails():
    assert "0.13 × Price of the spare part" in texts_in(
        chart(run_of(example("pls-sem")), "The path diagram")
    )


def test_each_expert_has_a_cost_curve():
    points = chart(run_of(example("grey-fmea")), "What a severity costs, by expert")["data"][
        "values"
    ]
    doctor = [point["y"] for point in points if point["label"] == "Emergency doctor"]
    assert doctor == example("grey-fmea")["settings"]["costs"]["Emergency doctor"]["S"]


@pytest.mark.parametrize(
    ("name", "effect"),
    [("fcm-fmea", "Turbine blade deforms"), ("risk-map.outsourcing", "Care is disrupted")],
)
def test_a_map_says_why_it_passes_over_a_concept_that_its_chart_has_higher(name, effect):
    run = run_of(worked_examples(name.split(".")[0])[name])
    assert f"an effect rather than a cause: “{effect}”." in " ".join(sentences_of(run))


def risk_map(arcs, scenarios=None, **ratings):
    return {
        "method": "risk-map",
        "experts": {"E": 1},
        "items": [{"id": name} for name in ratings],
        "ratings": {"E": {name: {"O": term, "S": term} for name, term in ratings.items()}},
        "pairs": {"E": arcs},
        "settings": {"scenarios": scenarios or {}},
    }


def test_a_concept_that_only_lowers_others_is_not_said_to_drive_risk_or_to_be_fed():
    document = risk_map({"Training": {"Errors": "-H"}}, Training="H", Errors="M")
    headline = headline_of(run_of(document))
    assert "“Training” first: it holds the most risk down" in headline
    assert "Watch “Training”: it ends highest" in headline


def test_a_map_names_all_that_end_equally_high():
    assert "Watch “A” and “B”: they end highest" in headline_of(run_of(risk_map({}, A="M", B="M")))


def test_a_scenarios_level_is_set_beside_the_level_at_rest():
    document = risk_map({"A": {"B": "H"}}, {"Halve": {"A": 0.5}}, A="L", B="L")
    assert "holds “A” at 0.50, where it would rest at 0.3" in headline_of(run_of(document))


def test_a_tie_has_no_first_choice():
    document = example("topsis")
    document["items"] = [document["items"][0] | {"id": name, "name": name} for name in "XY"]
    first_id = example("topsis")["items"][0]["id"]
    document["ratings"] = {
        expert: dict.fromkeys("XY", given[first_id])
        for expert, given in document["ratings"].items()
    }
    assert sentences_of(run_of(document))[0].startswith("“X” and “Y” share first place")


def test_equal_weights_have_nothing_that_matters_most():
    items = [{"id": "Cost"}, {"id": "Safety"}]
    document = {"method": "ahp", "experts": {"E": 1}, "items": items}
    run = run_of(document | {"pairs": {"E": {"Cost": {"Safety": 1}}}})
    assert sentences_of(run) == ["“Cost” and “Safety” share first place, at 0.50."]


def test_the_tables_tell_two_causes_apart_as_the_headline_does():
    rows = [({"name": "Air", "cause": cause}, (5, 5, 2)) for cause in ("Haste", "Leak")]
    ranking, *_others = tables_of(run_of(classic(*rows)))
    assert [row[1] for row in ranking.rows] == ["Air (Haste)", "Air (Leak)"]


def test_the_only_item_with_a_score_is_no_first_choice():
    criteria = [{"id": "failures", "name": "Failure rate", "worst": 1, "best": 0}]
    items = [{"id": "Old", "amounts": {"failures": 0.4}}, {"id": "New"}]
    run = run_of({"method": "topsis", "experts": {"E": 1}, "criteria": criteria, "items": items})
    assert sentences_of(run)[0].startswith("There is no choice yet: only “Old”")
    assert run.result["warnings"] == ["New has no rank. Still to be given: Failure rate."]
