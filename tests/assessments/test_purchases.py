"""A buying decision in the pages: from the register's models, with amounts, and in a hierarchy."""

from datetime import date, timedelta
from itertools import count

import pytest

from assessments.models import Assessment
from assessments.studies.document import document_of
from assessments.studies.initial_documents import worked_examples
from assessments.studies.services import create_study
from assessments.studies.sheets import question_count
from engine.registry import compute
from tests.helpers import OPERATOR, device, history_covers, order, starter

START = date(2021, 1, 1)


@pytest.fixture
def pumps(db):
    history_covers(START, date(2025, 12, 31))
    # Spread over the five years, since a month with no order counts as a gap in the records.
    days = (START + timedelta(days=21 * number) for number in count())
    for model, units, each in (("Weak", 8, 10), ("Sound", 6, 1)):
        for _unit in range(units):
            unit = device(model=model, in_service_on=START, replacement_cost=2000)
            for _failure in range(each):
                order(unit, next(days))
    device(model="New", in_service_on=START, replacement_cost=1000)
    return starter("infusion-pump")


def start(api, pumps, method="topsis"):
    body = {"method": method, "title": "Pumps", "models_of": pumps.pk}
    return api("manager").post("/api/v1/studies/start/", body)


def test_the_models_come_with_prices_and_failure_rates(api, pumps):
    [note, _lacking] = start(api, pumps).data["notes"]
    amounts = {item["name"]: item["amounts"] for item in Assessment.studies.get().items.values()}
    assert amounts["Weak"] == pytest.approx({"failures": 2, "price": 2000}, rel=0.01)
    assert amounts["Sound"] == pytest.approx({"failures": 0.2, "price": 2000}, rel=0.01)
    assert note.startswith("Sound has failed least")


def test_a_model_without_history_does_not_look_the_most_reliable(pages, pumps):
    pages("manager").post("/studies/new/topsis/from/models/", {"title": "A", "models_of": pumps.pk})
    study = Assessment.studies.get()
    [new] = [item for item in study.items.values() if item["name"] == "New"]
    assert new["amounts"] == {"price": 1000}
    # The panel is asked the four rated criteria of each, and the one amount that is lacking.
    assert study.is_blind and question_count(study) == 3 * 4 + 1


def test_a_method_without_amounts_does_not_start_from_models(api, pumps):
    assert start(api, pumps, "ahp").status_code == 400


def test_an_amount_is_entered_on_its_item(pages):
    study = create_study(OPERATOR, worked_examples("topsis")["topsis.hospital"])
    typed = {"name": "Cheaper", "amounts.0": "20000", "amounts.1": "", "amounts.2": "0.5"}
    pages("manager").post(f"/studies/{study.pk}/items/edit/?item=1", typed)
    assert Assessment.studies.get().items["1"]["amounts"] == {"price": 20_000, "failures": 0.5}


def test_each_group_of_a_hierarchy_has_its_screen_and_leads_to_the_next(pages):
    document = worked_examples("ahp")["ahp.hospital"]
    study = create_study(OPERATOR, document)
    page = pages("manager").get(f"/studies/{study.pk}/pairs/comparisons-2/")
    assert "Which is better on “Dose safety”: Pump with a drug library or Basic pump?" in page.text
    assert "/pairs/comparisons-3/" in page.context["onward"]
    assert compute(document_of(study)) == compute(document)


def test_a_scenario_with_two_levels_is_saved_as_it_is_shown(pages):
    scenarios = {"Mixed": {"1": 0, "3": 0.5}, "Strike": ["2"]}
    document = worked_examples("risk-map")["risk-map.hospital"] | {
        "settings": {"scenarios": scenarios}
    }
    address = f"/studies/{create_study(OPERATOR, document).pk}/settings/?only=scenarios"
    form = pages("manager").get(address).context["form"]
    assert pages("manager").post(address, {field.name: field.value() for field in form}).url
    assert Assessment.studies.get().settings["scenarios"] == scenarios


def test_a_new_criterion_needs_no_code(pages):
    study = create_study(OPERATOR, {"method": "topsis", "criteria": [{"id": "fit"}]})
    manager = pages("manager")
    address = f"{study.get_absolute_url()}criteria/"
    form = manager.get(address).context["form"]
    data = {name: field.initial or "" for name, field in form.fields.items()}
    manager.post(address, data | {"criteria.1.1": "Warranty years"})
    stored = Assessment.studies.get().criteria
    assert [criterion.label for criterion in stored] == ["fit", "Warranty years"]


def test_the_study_keeps_its_caveats_and_names_a_model_that_came_after_the_history(api, pumps):
    device(model="Latest", in_service_on=date(2026, 2, 1))
    start(api, pumps)
    note = Assessment.studies.get().description
    assert note.startswith("Sound has failed least") and "want of a history: Latest." in note
