"""Devices and failure modes through the pages and the API."""

import pytest

from devices.models import Device
from devices.units.services import save_device
from riskweb.history.services import history_of
from tests.helpers import OPERATOR, device, imported, register, starter, table

pytestmark = pytest.mark.django_db


def shown(client, address):
    return [row.record.name for row in client.get(address).context["table"].page.object_list]


def form_as_shown(client, address):
    form = client.get(address).context["form"]
    filled = {field.name: field.value() for field in form if field.value() not in (None, False)}
    return filled | {f"initial-{name}": value for name, value in filled.items()}


def test_search_ignores_case_and_accents_and_filters_combine(pages):
    imported("Name,Tag,Ward,Status\nBÁSCULA,001,ICU,\nBáscula grande,002,Lab,Baja\nPump,003,ICU,\n")
    client = pages("viewer")
    assert shown(client, "/devices/?q=bascula") == ["BÁSCULA", "Báscula grande"]
    assert shown(client, "/devices/?q=bascula&status=active") == ["BÁSCULA"]
    assert shown(client, "/devices/?department=ICU&sort=-asset_tag") == ["Pump", "BÁSCULA"]
    assert shown(client, "/devices/?status=nonsense") == []
    assert [row["name"] for row in table(client.get("/devices/?q=003&export=csv").text)] == ["Pump"]


def test_a_page_creates_edits_and_retires_with_a_history(pages, users):
    client = pages("engineer")
    address = client.post(
        "/devices/new/", {"name": "Respirador", "status": "in-service", "site": "North"}
    ).url
    client.post(f"{address}edit/", form_as_shown(client, f"{address}edit/") | {"site": "South"})
    client.post(f"{address}retire/")
    unit = Device.objects.get()
    retired, moved, _created = history_of(unit)
    assert (unit.device_type, unit.status, bool(unit.retired_on)) == (
        starter("ventilator"),
        "retired",
        True,
    )
    assert list(moved.lines()) == [("Site", "North", "South")]
    assert (retired.user, retired.via) == (users["engineer"], "page")


def test_an_open_form_does_not_undo_a_colleagues_edit(pages):
    client, unit = pages("engineer"), device(department="ICU")
    form = form_as_shown(client, f"/devices/{unit.pk}/edit/")
    save_device(OPERATOR, unit, {"department": "Theatre"})
    client.post(f"/devices/{unit.pk}/edit/", form | {"model": "P2"})
    assert register("department", "model") == [("Theatre", "P2")]


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"name": ""}, "name"),
        ({"hours_per_day": 25}, "hours_per_day"),
        ({"replacement_cost": -1}, "replacement_cost"),
        (
            {"in_service_on": "2020-01-01", "retired_on": "2019-01-01", "status": "retired"},
            "retired_on",
        ),
    ],
)
def test_page_and_api_refuse_alike(pages, api, fields, field):
    given = {"name": "Pump", "status": "unknown", **fields}
    on_page = pages("engineer").post("/devices/new/", given).context["form"].errors
    by_api = api("engineer").post("/api/v1/devices/", given)
    assert (by_api.status_code, by_api.data["code"]) == (400, "invalid")
    assert by_api.data["errors"] == {field: list(on_page[field])}
    assert not Device.objects.exists()


def test_the_api_creates_changes_filters_and_pages(api):
    client = api("engineer")
    created = [
        client.post(
            "/api/v1/devices/", {"name": "Ventilador", "asset_tag": f"00{n}", "site": "North"}
        ).data
        for n in (1, 2, 3)
    ]
    assert (created[0]["type_name"], created[0]["site"]) == ("Ventilator", "North")
    client.patch(f"/api/v1/devices/{created[0]['id']}/", {"status": "retired"})
    page = client.get("/api/v1/devices/?status=active&page_size=1").data
    assert (page["count"], page["results"][0]["asset_tag"]) == (2, "002")
    assert client.get(page["next"]).data["results"][0]["asset_tag"] == "003"


def test_the_api_refuses_a_misspelt_field_and_answers_errors_in_one_shape(api):
    client = api("engineer")
    assert client.post("/api/v1/devices/", {"name": "Pump", "life_suport": True}).data[
        "errors"
    ] == {"life_suport": ["Unknown field."]}
    for address in ("/api/v1/devices/999999/", "/api/v1/nothing/"):
        assert client.get(address).json() == {"code": "not_found", "detail": "Not found."}
    assert client.get("/api/v1/devices/?status=nonsense").status_code == 400


def test_the_api_keeps_types_and_failure_modes(api):
    client = api("manager")
    made = client.post(
        "/api/v1/types/",
        {"name": "Iron lung", "function_class": "life-support", "aliases": ["tank"]},
    ).data
    assert (made["life_support"], sorted(made["aliases"])) == (True, ["Iron lung", "tank"])
    mode = {"device_type": made["id"], "name": "Leaks"}
    address = f"/api/v1/failure-modes/{client.post('/api/v1/failure-modes/', mode).data['id']}/"
    assert client.post("/api/v1/failure-modes/", mode).status_code == 400
    assert client.patch(address, {"device_type": starter("ventilator").pk}).status_code == 400
    assert client.patch(address, {"retired": True}).data["retired"]
