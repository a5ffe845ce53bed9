"""What another system relies on: batches that are safe to retry, cursors, and `changed_since`."""

from datetime import timedelta

import pytest
from django.utils import timezone

from assessments.models import Rating
from devices.models import Device, WorkOrder
from tests.helpers import device, exported, rate, register, reviewed, seat, starter

AWKWARD = 'A\\N \\. "é", null'


@pytest.fixture
def client(api):
    return api("engineer")


def send(client, resource, records, **options):
    return client.post(f"/api/v1/{resource}/bulk/", {"records": records, **options})


def outcomes(response):
    return [each["outcome"] for each in response.data["records"]]


def test_a_batch_sent_twice_changes_nothing(client):
    devices = [{"asset_tag": f"{n:04}", "name": AWKWARD, "site": "North"} for n in range(1, 61)]
    orders = [
        {"number": str(n), "asset_tag": "0007", "kind": "corrective", "opened_on": "2026-01-05"}
        | {"cause": AWKWARD, "cost": "1.50"}
        for n in range(1, 61)
    ]
    for resource, records in (("devices", devices), ("work-orders", orders)):
        first, before = send(client, resource, records), exported(resource)
        again = send(client, resource, records)
        assert (outcomes(first), outcomes(again)) == (["created"] * 60, ["unchanged"] * 60)
        assert [each["id"] for each in first.data["records"]] == [
            each["id"] for each in again.data["records"]
        ]
        assert exported(resource) == before
    assert set(register("name")) == {AWKWARD}
    assert set(WorkOrder.objects.values_list("cause", "device__asset_tag")) == {(AWKWARD, "0007")}


def test_a_record_changes_only_the_fields_that_it_has(client):
    device(asset_tag="1", department="ICU", model="P100")
    assert outcomes(send(client, "devices", [{"asset_tag": "1", "department": "Ward"}])) == [
        "updated"
    ]
    assert register("name", "department", "model") == [("Infusion pump", "Ward", "P100")]


def test_one_bad_record_saves_none_unless_it_may_be_skipped(client):
    records = [
        {"asset_tag": "1"},
        {"asset_tag": "2", "status": "?"},
        {"name": "No number"},
        {"asset_tag": "1"},
    ]
    refused = send(client, "devices", records)
    assert list(refused.data["errors"]) == ["records.1.status", "records.2.asset_tag", "records.3"]
    send(client, "devices", records, skip_bad_rows=True, dry_run=True)
    assert (refused.status_code, register("asset_tag")) == (400, [])
    skipped = send(client, "devices", records, skip_bad_rows=True)
    assert (outcomes(skipped), register("asset_tag")) == (["created"] + ["refused"] * 3, ["1"])


def test_a_tag_that_two_sites_use_is_two_devices_but_a_move_is_one(client):
    north = {"asset_tag": "C1", "name": "Ventilator", "site": "North", "serial_number": "A"}
    south = north | {"site": "South", "serial_number": "B"}
    sent = [
        send(client, "devices", [each]) for each in (north, south, north, north | {"site": "East"})
    ]
    assert list(map(outcomes, sent)) == [["created"], ["created"], ["unchanged"], ["updated"]]
    assert "site: It moves to another site." in sent[3].data["records"][0]["remarks"]


def test_a_number_sent_for_another_device_takes_nothing_away_and_says_so(client):
    for tag in "12":
        device(asset_tag=tag)
    first = {"number": "W1", "asset_tag": "1", "kind": "corrective", "opened_on": "2026-03-01"}
    other = first | {"asset_tag": "2"}
    sent = [
        send(client, "work-orders", [each]) for each in (first, other, first, other | {"cost": 5})
    ]
    assert list(map(outcomes, sent)) == [["created"], ["created"], ["unchanged"], ["updated"]]
    assert "has this number too" in sent[1].data["records"][0]["remarks"][0]


def test_an_address_without_its_slash_is_an_error_and_no_redirect(client):
    refused = client.post("/api/v1/devices/bulk", {"records": []})
    assert (refused.status_code, "slash" in refused.json()["detail"]) == (404, True)
    assert client.get("/api/v1/exports/devices/", headers={"Accept": "text/csv"}).status_code == 200


def test_ratings_that_the_review_uncovers_count_as_changed(client):
    rate(seat(), of_type=starter("ventilator"), tools=2)
    Rating.objects.update(updated_at=timezone.now() - timedelta(days=1))
    as_of = client.get("/api/v1/ratings/?cursor=start").json()["as_of"]
    reviewed()
    assert client.get("/api/v1/ratings/", {"changed_since": as_of}).data["count"] == 1


def test_a_cursor_neither_skips_nor_repeats_while_others_write(client):
    units = [device(asset_tag=str(n), status="in-service") for n in range(1, 6)]
    first = client.get("/api/v1/devices/?cursor=start&page_size=2&status=in-service").data
    client.patch(f"/api/v1/devices/{units[0].pk}/", {"status": "retired"})
    second = client.get(first["next"]).data
    third = client.get(second["next"]).data
    seen = [each["id"] for page in (first, second, third) for each in page["results"]]
    assert (seen, third["next"], third["as_of"]) == (
        [each.pk for each in units],
        None,
        first["as_of"],
    )


def test_changed_since_the_last_sync_gives_what_any_way_in_has_changed(client):
    by_batch, by_hand, _untouched = (device(asset_tag=str(n)) for n in (1, 2, 3))
    Device.objects.update(updated_at=timezone.now() - timedelta(days=1))
    as_of = client.get("/api/v1/devices/?cursor=start").json()["as_of"]
    send(client, "devices", [{"asset_tag": "1", "model": "New"}, {"asset_tag": "3"}])
    client.patch(f"/api/v1/devices/{by_hand.pk}/", {"status": "retired"})
    changed = client.get("/api/v1/devices/", {"cursor": "start", "changed_since": as_of}).data
    assert [each["id"] for each in changed["results"]] == [by_batch.pk, by_hand.pk]


@pytest.mark.parametrize("query", ["changed_sinse=2026-01-01", "changed_since=x", "cursor=x"])
def test_a_misspelt_query_never_gives_every_row(client, query):
    refused = client.get(f"/api/v1/devices/?{query}")
    assert (refused.status_code, list(refused.data["errors"])) == (400, [query.split("=")[0]])
