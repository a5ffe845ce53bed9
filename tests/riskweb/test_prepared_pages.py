"""With a large fleet, a page leaves its work on the whole of it to the worker."""

from datetime import date

import pytest
from django.core.cache import caches

from devices import size
from devices.models import Device
from devices.units.services import mark_as_distinct
from riskweb.history.models import Event
from riskweb.jobs.models import Job
from riskweb.people.services import save_user
from tests.everything import addresses_of, make_everything
from tests.helpers import OPERATOR, device, imported, order, rate, reviewed, seat, starter
from tests.routes import text_of

WAITS = 'id="job"'
LAGS = "from before the latest changes"


@pytest.fixture
def large(monkeypatch):
    monkeypatch.setattr(size, "MANY_DEVICES", 1)


@pytest.fixture
def panel(db):
    """Two experts who differ on one cell. Gives the second, and the failure mode."""
    device(site="North")
    mode = starter("infusion-pump").modes.first()
    rate(seat("First"), mode=mode, S1="VH", S2="L")
    rate(second := seat("Second"), mode=mode, S1="L", S2="L")
    reviewed()
    return second, mode


def opened(client, address, work):
    """The page, after as many jobs as it asks for."""
    for _job in range(5):
        page = client.get(address, follow=True)
        if not Job.objects.filter(state="queued").exists():
            return page
        work()
    raise AssertionError(f"{address} never stops asking for jobs")


def test_every_page_comes_to_what_a_small_fleet_gets_at_once(users, work, pages, monkeypatch):
    client = pages("manager")
    names = """dashboard review reliability replacement calendar proposed-calendar sign-off compare
        forecast assessment waiting-orders devices duplicates"""
    every = addresses_of(make_everything(users, work))
    addresses = [address for name, address in every if name in names.split()]

    def contents():
        texts = {address: text_of(opened(client, address, work)) for address in addresses}
        return {
            address: [line for line in text.splitlines() if "csrf" not in line]
            for address, text in texts.items()
        }

    at_once = contents()
    assert not Job.objects.filter(handler="page").exists()
    caches["shared"].clear()
    monkeypatch.setattr(size, "MANY_DEVICES", 1)
    assert contents() == at_once
    assert Job.objects.filter(handler="page", state="done").count() >= 11
    assert not Event.objects.filter(text__startswith="page").exists()


def test_after_an_answer_the_review_opens_at_once_and_then_catches_up(large, panel, pages, work):
    second, mode = panel
    client = pages("viewer")
    assert WAITS in client.get("/review/").text
    assert "panel differs: 1." in opened(client, "/review/", work).text
    rate(second, mode=mode, S2="H")
    lagging = client.get("/review/").text
    assert ("panel differs: 1." in lagging, LAGS in lagging) == (True, True)
    queued = Job.objects.filter(state="queued").count()
    pages("manager").get("/review/")
    assert Job.objects.filter(state="queued").count() == queued
    caught_up = opened(client, "/review/", work).text
    assert ("panel differs: 2." in caught_up, LAGS in caught_up) == (True, False)


def test_the_api_neither_waits_nor_lags(large, panel, pages, api, work):
    second, mode = panel
    opened(pages("viewer"), "/review/", work)
    rate(second, mode=mode, S2="H")
    address = f"/api/v1/assessments/{second.assessment_id}/disagreements/"
    assert len(api("viewer").get(address).data) == 2


def test_what_was_prepared_for_all_sites_is_not_shown_to_one(large, users, pages, work):
    order(device("Ventilator", site="North"), date(2026, 1, 1))
    order(south := device(site="South"), date(2026, 6, 1))
    save_user(OPERATOR, users["viewer"], {"site_ids": [south.site_id]})
    assert "Ventilator" in opened(pages("manager"), "/reliability/", work).text
    limited = opened(pages("viewer"), "/reliability/", work).text
    assert ("Infusion pump" in limited, "Ventilator" in limited) == (True, False)


def test_if_the_worker_leaves_nothing_the_page_works_it_out_itself(large, pages):
    order(device("Ventilator"), date(2026, 1, 1))
    client = pages("viewer")
    assert WAITS in client.get("/reliability/").text
    Job.objects.update(state="failed", finished_at=Job.objects.get().created_at)
    assert "Ventilator" in client.get("/reliability/").text


def test_a_settled_pair_of_duplicates_is_gone_before_the_worker_has_looked_again(
    large, pages, work
):
    imported("Tag,Name\nA1,Pump\nA1,Pump 2\nB2,Cot\nB2,Cot 2\n")
    client = pages("engineer")
    assert opened(client, "/devices/duplicates/", work).text.count("Same tag") == 2
    mark_as_distinct(OPERATOR, [unit.pk for unit in Device.objects.filter(asset_tag="A1")])
    assert client.get("/devices/duplicates/").text.count("Same tag") == 1
