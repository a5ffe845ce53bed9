"""The worked cases: each is a study document and the values that it must give."""

import json
from dataclasses import replace

import pytest

from engine.method import Chart, Score
from engine.registry import METHODS, compute
from tests.helpers import ROOT

CASES = {path.stem: json.loads(path.read_text()) for path in (ROOT / "tests/reference").iterdir()}


@pytest.mark.parametrize("name", sorted(CASES))
def test_it_gives_the_expected_values(name):
    tables = compute(CASES[name]["study"])["tables"]
    for check in CASES[name]["checks"]:
        column = {row["id"]: row[check["column"]] for row in tables[check["table"]]}
        found = {item: column[item] for item in check["values"]}
        assert found == pytest.approx(check["values"], abs=check["tolerance"]), check["column"]


@pytest.mark.parametrize("name", sorted(CASES))
def test_the_result_has_the_declared_tables_and_columns(name):
    study = CASES[name]["study"]
    tables = compute(study)["tables"]
    declared = {
        table.id: {"id", *(each.id for each in table.columns)}
        | {each["id"] for each in study.get("criteria", []) if table.by_criterion}
        | {each["id"] for each in tables.get(table.by_row_of, [])}
        for table in METHODS[study["method"]].tables
    }
    assert tables.keys() == declared.keys()
    assert all(set(row) == declared[table] for table, rows in tables.items() for row in rows)


def test_every_method_has_a_case_and_a_docs_page():
    assert {CASES[name]["study"]["method"] for name in CASES} == set(METHODS)
    assert {path.stem for path in (ROOT / "docs/methods").iterdir()} >= set(METHODS)
    index = (ROOT / "docs/studies.md").read_text()
    assert [each for each in METHODS if f"(methods/{each}.md)" not in index] == []


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: {"answer": "{name} leads."},
        lambda: {"answer": "%(nam)s leads."},
        lambda: {"score": Score("weight", 1, "nowhere")},
        lambda: {"charts": (Chart("bars", "Weights", "weights", {"x": "wait", "y": "name"}),)},
        lambda: {"charts": (Chart("bar", "Weights", "weights", {"x": "weight"}),)},
        lambda: {"charts": (Chart("bars", "Weights", "weights", {}),)},
    ],
)
def test_a_malformed_method_is_refused_when_it_is_declared(mistake):
    with pytest.raises(TypeError):
        replace(METHODS["fsaw"], **mistake())
