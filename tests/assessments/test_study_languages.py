"""A study in another language than English."""

import pytest
from django.utils import translation

from assessments.models import Assessment, Run
from assessments.ratings.notation import from_text
from assessments.studies.charts import charts_of
from assessments.studies.forms import CriteriaForm
from assessments.studies.headline import headline_of
from assessments.studies.initial_documents import worked_examples
from assessments.studies.tables import tables_of
from assessments.studies.worksheets.columns import answer_text
from engine.criteria import read_criteria
from engine.errors import InputError
from engine.registry import METHODS, compute
from riskweb.engine_errors import error_text, refusal_text


@pytest.fixture(autouse=True)
def in_spanish():
    with translation.override("es"):
        yield


def run_of(document):
    method = METHODS[document["method"]]
    return Run(
        assessment=Assessment(method=method.id),
        document={"ratings": {}, **document},
        result=compute(document),
        settings=method.read_settings(document.get("settings", {})),
    )


def example(method):
    return worked_examples(method)[f"{method}.hospital"]


@pytest.mark.parametrize("method", METHODS)
def test_every_result_can_be_shown(method):
    run = run_of(example(method))
    assert headline_of(run)
    assert list(charts_of(run))
    assert tables_of(run)


def test_the_answer_has_a_decimal_comma():
    run = run_of(example("bwm"))
    weight = run.result["tables"]["ranking"][0]["weight"]
    assert f"{weight:.2f}".replace(".", ",") in headline_of(run)


def test_an_item_that_is_named_like_a_word_of_the_catalogue_keeps_its_name():
    document = example("dematel")
    document["items"][0]["name"] = "Yes"
    headings = [column.label for table in tables_of(run_of(document)) for column in table.columns]
    assert translation.gettext("Yes") != "Yes"
    assert "Yes" in headings


@pytest.mark.parametrize(("answer", "text"), [(7.125, "7,125"), ([1.5, 2, 3.25], "1,5; 2; 3,25")])
def test_a_rating_reads_back_as_it_is_shown(answer, text):
    criterion = METHODS["fuzzy-rpn"].criteria[0]
    assert answer_text(criterion, answer) == text
    assert from_text(criterion, text) == answer


def test_criteria_that_are_saved_as_shown_stay_those_of_the_preset():
    method = METHODS["weighted-fmea"]
    shown = CriteriaForm(method.own_criteria, method.criteria, None)
    data = {name: field.initial or "" for name, field in shown.fields.items()}
    form = CriteriaForm(method.own_criteria, method.criteria, data)
    assert form.is_valid()
    assert read_criteria(method, form.cleaned_data) == method.criteria


def test_a_stored_refusal_reads_like_a_fresh_one():
    with pytest.raises(InputError) as refusal:
        compute({**example("classic-rpn"), "settings": {"threshold": 1}})
    assert refusal_text(str(refusal.value)) == error_text(refusal.value)


def test_a_pair_keeps_the_name_of_such_an_item():
    document = example("dematel")
    document["items"][0]["name"] = "Yes"
    [pairs] = [table for table in tables_of(run_of(document)) if "→" in str(table.rows)]
    assert "Yes →" in str(pairs.rows)
