"""Two people, or two programs, who change one record."""

import pytest

from riskweb.web.conflicts import SHOWN
from tests.everything import addresses_of, make_everything
from tests.helpers import device
from tests.routes import form_values


def opened(client, address):
    """What the browser would send for the page's form as it is."""
    return form_values(client.get(address).text, containing=SHOWN)


@pytest.fixture
def pump(db):
    return device(department="ICU", model="P100")


def test_the_second_to_change_a_field_sees_the_conflict_and_may_insist(pump, pages):
    first, second, address = pages("engineer"), pages("manager"), f"/devices/{pump.pk}/edit/"
    late = opened(second, address)
    first.post(address, opened(first, address) | {"department": "Theatre"})
    page = second.post(address, late | {"department": "Ward 3", "model": "P200"}).text
    assert "just changed this to “Theatre”" in page
    pump.refresh_from_db()
    assert (pump.department, pump.model) == ("Theatre", "P100")
    assert second.post(address, form_values(page, containing=SHOWN)).status_code == 302
    pump.refresh_from_db()
    assert (pump.department, pump.model) == ("Ward 3", "P200")


def test_changes_to_different_fields_are_both_kept(pump, pages):
    first, second = pages("manager"), pages("administrator")
    address = f"/types/{pump.device_type_id}/edit/"
    late = opened(second, address)
    first.post(address, opened(first, address) | {"name": "Volumetric pump"})
    assert second.post(address, late | {"expected_life_years": "13"}).status_code == 302
    pump.device_type.refresh_from_db()
    assert (pump.device_type.name, pump.device_type.expected_life_years) == ("Volumetric pump", 13)


def test_two_people_who_make_the_same_change_have_no_conflict(pump, pages):
    client, address = pages("engineer"), f"/devices/{pump.pk}/edit/"
    same = opened(client, address) | {"department": "Theatre", "replacement_cost": "1200"}
    assert [client.post(address, same).status_code for _person in range(2)] == [302, 302]


def test_every_page_that_edits_a_record_watches_for_conflicts(users, work, pages):
    client = pages("administrator")
    edits = {
        name: client.get(address, {"item": "Shared"}).text
        for name, address in addresses_of(make_everything(users, work))
        if name.startswith("edit-")
    }
    assert len(edits) > 10
    # This plan is signed, so it has no form.
    assert [name for name, page in edits.items() if SHOWN not in page] == ["edit-plan"]


def test_if_match_refuses_a_change_to_a_record_that_has_changed(pump, api):
    client, address = api("engineer"), f"/api/v1/devices/{pump.pk}/"
    as_read = {"If-Match": client.get(address)["ETag"]}
    first = client.patch(address, {"department": "Theatre"}, "json", headers=as_read)
    second = client.patch(address, {"department": "Ward 3"}, "json", headers=as_read)
    assert (first.status_code, second.status_code) == (200, 412)
    assert client.get(address).data["department"] == "Theatre"
    assert first["ETag"] == client.get(address)["ETag"] != as_read["If-Match"]
    assert client.patch(address, {"department": "Ward 3"}, "json").status_code == 200


def test_a_change_to_a_read_only_field_is_named_in_the_reply(pump, api):
    client, address = api("engineer"), f"/api/v1/devices/{pump.pk}/"
    reply = client.patch(address, {"id": pump.pk + 1, "model": "P200"}, "json").json()
    assert (reply["ignored_fields"], reply["id"], reply["model"]) == (["id"], pump.pk, "P200")
    sent_back = client.patch(address, reply, "json")
    assert sent_back.status_code == 200
    assert "ignored_fields" not in sent_back.json()
