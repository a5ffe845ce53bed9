"""Someone limited to one site looks for another's records, on every route."""

from functools import partial

import pytest
from django.db import transaction
from django.test import Client
from rest_framework.test import APIClient

from assessments.models import Override, Rating
from assessments.runs.services import run_now
from devices.models import Device, Import, RecallMatch, WorkOrder
from maintenance.models import Alert
from maintenance.monitoring.refreshing import refresh_monitoring
from riskweb.accounts.access import Actor
from riskweb.people.services import create_token
from tests.everything import addresses_of, make_everything
from tests.helpers import OPERATOR, counts, device, imported
from tests.routes import answer, replies, text_of

SECRET = "Zqxnorth"
QUERIES = ("", "?export=csv", "?export=xlsx", "?document", "?q=zqx")


@pytest.fixture
def records(users, work):
    made = make_everything(users, work, own=SECRET)
    made["south"] = device("Southern pump", device_type=made["types"], asset_tag="S1", site="South")
    made["both"] = run_now(OPERATOR, made["assessments"], simulates=True)
    work()
    refresh_monitoring()  # Or every page of it would, since each request is undone.
    return made


def limited(user, records):
    user.site_ids = [records["south"].site_id]
    user.save()
    return user


def client_of(user, **token):
    client = Client(headers={"Authorization": f"Bearer {create_token(user, 'test', 1, **token)}"})
    client.force_login(user)
    return client


def every_way(records):
    """With the other site's ids; and with their own unit, in a run of both sites."""
    own = records | {"devices": records["south"], "runs": records["both"]}
    return sorted({*addresses_of(records), *addresses_of(own)})


def queries_for(name):
    if name == "schema":
        return ()
    if name == "print":
        return ("", "?make=labels&sheet=5163&start=1", "?make=checklists", "?make=visits")
    return QUERIES[: 1 if name.startswith("api") else None]


def showing(client, addresses):
    found = set()
    get = partial(answer, client, "get", follow=True)
    for name, address in addresses:
        for response in replies(get, address, queries_for(name)):
            assert response.status_code < 500, address
            if SECRET.lower() in text_of(response).lower():
                found.add(name)
    return found


def northern_rows(records):
    site = records["sites"]
    of_its_units = (WorkOrder, Rating, Override, RecallMatch)
    rows = [
        Device.objects.filter(site=site),
        Import.objects.filter(pk=records["imports"].pk).only("job"),
        *(each.objects.filter(device__site=site) for each in of_its_units),
        Alert.objects.filter(sites=site),
    ]
    return [list(each.order_by("pk").values_list()) for each in rows]


def test_no_route_shows_another_site(records, users):
    for role in ("viewer", "engineer", "manager"):
        assert showing(client_of(limited(users[role], records)), every_way(records)) == set(), role


@pytest.mark.slow
def test_the_same_search_finds_it_without_the_limit(records, users):
    assert showing(client_of(users["manager"]), addresses_of(records)) >= {
        "dashboard", "ranking", "result", "devices", "device", "duplicates", "matching", "orders",
        "waiting-orders", "recall", "plan", "sign-off", "report", "import", "api:export",
        "api:device-list", "api:results", "api:report-pdf", "api:report-xlsx", "api:site-list",
        "at-device", "print", "monitoring", "trend", "alerts", "alert", "evaluations", "evaluation",
        "api:inspection-list", "api:alert-list", "api:evaluation-list", "api:evaluation-pdf",
    }  # fmt: skip


def test_a_token_limited_to_a_site_binds_even_an_unlimited_user(records, users):
    client = client_of(users["administrator"], site_ids=[records["south"].site_id])
    routes = [each for each in every_way(records) if each[0].startswith("api:")]
    assert showing(client, routes) == set()
    assert [each["asset_tag"] for each in client.get("/api/v1/devices/").data["results"]] == ["S1"]


def test_no_route_changes_another_site(records, users, work):
    client, before = client_of(limited(users["manager"], records)), northern_rows(records)
    for name, address in addresses_of(records):
        for method in ("post", "patch", "delete") if name != "sign-out" else ():
            with transaction.atomic():
                assert getattr(client, method)(address).status_code < 500, address
                assert northern_rows(records) == before, (method, address)
                transaction.set_rollback(True)


def test_another_sites_record_cannot_be_named_in_a_body(records, users):
    user, north = limited(users["manager"], records), records["devices"]
    client = APIClient(headers={"Authorization": f"Bearer {create_token(user, 'test', 1)}"})
    before, assessment = northern_rows(records), records["assessments"].pk
    repair = {"kind": "corrective", "opened_on": "2026-01-01"}
    chosen = {"assessment": assessment, "strategy": "time-based", "reason": "Mine"}
    for address, body in (
        ("devices/", {"name": "Pump", "site": SECRET}),
        ("devices/bulk/", {"records": [{"asset_tag": "S1", "site": SECRET}]}),
        ("work-orders/", repair | {"device": north.pk}),
        ("work-orders/bulk/", {"records": [repair | {"number": f"{SECRET} 2024"}]}),
        ("overrides/", chosen | {"device": north.pk}),
        ("overrides/", chosen | {"device_type": records["types"].pk}),
        ("duplicates/", {"devices": [north.pk], "keep": records["south"].pk}),
        ("inspections/", {"device": north.pk, "key": "1", "result": "not-found"}),
        ("approvals/", {"run": records["both"].pk}),
    ):
        assert client.post(f"/api/v1/{address}", body).status_code in (400, 403), address
    assert northern_rows(records) == before


def test_an_import_stays_within_the_importers_sites(records, users):
    actor, before = Actor(limited(users["engineer"], records), "import"), northern_rows(records)
    text = f"Tag,Name,Site\nS2,New,\nS3,Elsewhere,{SECRET}\n{SECRET},Taken over,South\n"
    assert counts(imported(text, actor=actor, skip_bad_rows=True))["refused"] >= 1
    assert Device.objects.get(asset_tag="S2").site.name == "South"
    assert northern_rows(records) == before
