"""Assessments, panels and runs through the pages and the API."""

import io

import pytest
from django.core.management import call_command

from assessments.models import Assessment
from tests.helpers import device, seat

pytestmark = pytest.mark.django_db


def test_exactly_one_assessment_is_current(pages):
    client = pages("manager")
    first = client.post("/assessments/new/", {"name": "2026"}).url
    client.post("/assessments/new/", {"name": "2027", "is_current": "on"})
    assert Assessment.objects.get(is_current=True).name == "2027"
    client.post(f"{first}edit/", {"name": "2026", "is_current": "on"})
    assert client.post(f"{first}edit/", {"name": "2026"}).context["form"].errors
    assert Assessment.objects.get(is_current=True).name == "2026"


def test_settings_pass_the_methods_own_checks_from_page_and_api(pages, api):
    pk, client = seat().assessment_id, pages("manager")
    address = f"/assessments/{pk}/settings/"
    form = {field.name: field.value() for field in client.get(address).context["form"]}
    message = "one of D1, D2 must be above 0"
    assert (
        message
        in client.post(address, form | {"criterion_weights.D1": 0, "criterion_weights.D2": 0}).text
    )
    by_api = {"settings": {"criterion_weights": {"D1": 0, "D2": 0}}}
    assert message in api("manager").patch(f"/api/v1/assessments/{pk}/", by_api).data["detail"]
    client.post(address, form | {"dimension_weights.age": 0.5})
    changed = api("manager").patch(
        f"/api/v1/assessments/{pk}/", {"settings": {"dimension_weights": {"recalls": 0}}}
    )
    weights = changed.data["settings"]["dimension_weights"]
    assert (weights["age"], weights["recalls"], weights["function"]) == (0.5, 0, 0.45)


def test_a_panel_takes_each_rater_once_and_no_viewer(api):
    client = api("manager")
    assessment = client.post("/api/v1/assessments/", {"name": "Fleet"}).data["id"]

    def add(user, **fields):
        return client.post("/api/v1/panelists/", {"assessment": assessment, "user": user, **fields})

    assert add("engineer").data["name"] == "engineer"
    assert "already on the panel" in add("engineer", name="Again").data["detail"]
    assert "viewer cannot rate" in add("viewer").data["detail"]
    assert add("manager", weight=-1).status_code == 400


def test_the_api_starts_a_run_and_serves_its_results(api, work):
    device("Stethoscope"), device("Ventilator", asset_tag="007")
    client = api("manager")
    started = client.post("/api/v1/runs/", {"as_of": "2026-01-01"})
    address = f"/api/v1/runs/{started.data['id']}/"
    assert (started.status_code, started.data["state"]) == (202, "queued")
    assert client.get(f"{address}results/").status_code == 409
    work()
    assert client.get(address).data["state"] == "done"
    [first] = client.get(f"{address}results/?zone=4").data["results"]
    assert (first["rank"], first["asset_tag"], first["strategy"]) == (1, "007", "predictive")


def test_the_schema_is_valid_and_has_no_warnings():
    schema = io.StringIO()
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=schema)
    assert "/api/v1/runs/{id}/results/" in schema.getvalue()
