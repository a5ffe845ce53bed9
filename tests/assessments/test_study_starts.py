"""The API starts a study in each way that the pages do."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from assessments.models import Assessment
from assessments.studies.forms import ScaleForm
from assessments.studies.services import create_study
from engine.registry import METHODS
from tests.helpers import OPERATOR, starter

START, STUDY = "/api/v1/studies/start/", {"method": "classic-rpn", "title": "Pumps"}


def worksheet():
    return SimpleUploadedFile("a.csv", b"Failure mode,Occurrence,Severity,Detection\nLeak,2,3,4\n")


@pytest.mark.parametrize(
    ("page", "source"),
    [
        ("from/register", lambda: {"types": [starter("infusion-pump").pk]}),
        ("from/worksheet", lambda: {"file": worksheet()}),
        ("example", lambda: {"example": "classic-rpn"}),
    ],
)
def test_it_gives_the_same_items_as_the_page(api, pages, page, source):
    pages("manager").post(f"/studies/new/classic-rpn/{page}/", STUDY | source())
    made = api("manager").post(START, STUDY | source(), format="multipart")
    by_page, by_api = Assessment.studies.order_by("pk")
    assert (made.status_code, made.data["id"], by_api.name) == (201, by_api.pk, "Pumps")
    assert by_api.items == by_page.items != {}


@pytest.mark.parametrize("fault", [{}, {"example": "bwm"}, {"types": [1], "preset": "None such"}])
def test_a_wrong_start_is_refused(api, fault):
    assert api("manager").post(START, STUDY | fault).status_code == 400
    assert not Assessment.studies.exists()


def test_a_study_started_in_the_pages_draws_the_expert_and_one_by_the_api_does_not(api, pages):
    pages("manager").post("/studies/new/monte-carlo/from/worksheet/", STUDY | {"file": worksheet()})
    body = STUDY | {"method": "monte-carlo", "file": worksheet()}
    api("manager").post(START, body, format="multipart")
    by_page, by_api = Assessment.studies.order_by("pk")
    assert by_page.settings["disagreement"] and not by_api.settings.get("disagreement")


def test_half_a_cost_curve_is_refused_in_words(pages):
    study = create_study(OPERATOR, {"method": "grey-fmea", "experts": {"Nurse": 1}})
    manager = pages("manager")
    address = f"{study.get_absolute_url()}settings/"
    reply = manager.post(address, settings_as_shown(manager, address) | {"costs.0.0": 5})
    assert "every step of Nurse’s curve" in reply.text


def settings_as_shown(client, address):
    fields = client.get(address).context["form"].fields
    return {name: field.initial for name, field in fields.items() if field.initial is not None}


def test_a_new_level_without_a_term_is_refused_and_not_dropped():
    criterion = METHODS["fuzzy-rpn"].criteria[0]
    shown = {name: field.initial for name, field in ScaleForm(criterion, None).fields.items()}
    assert ScaleForm(criterion, shown).is_valid()
    label = f"levels.{len(criterion.scale.levels)}.1"
    form = ScaleForm(criterion, shown | {label: "Daily"})
    assert form.non_field_errors() == ["A new level needs a term."]
