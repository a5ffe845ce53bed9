"""A copy kept up with `changed_since` also learns what to drop."""

from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from assessments.ratings.notation import UNANSWERED
from devices.units.services import save_device
from riskweb.people.services import save_user
from tests.helpers import OPERATOR, device, order, rate, reviewed, seat, starter


@pytest.fixture
def since(db):
    """A moment a minute ago. Use `earlier()` for what happened before it."""
    return {"changed_since": (timezone.now() - timedelta(minutes=1)).isoformat()}


def earlier():
    return time_machine.travel(timezone.now() - timedelta(hours=1))


def test_a_rating_that_was_taken_back_is_reported_to_those_who_could_see_it(api, users, since):
    pump = starter("infusion-pump")
    with earlier():
        panelist = seat(user=users["engineer"])
        rate(panelist, mode=pump.modes.first(), S1="H", S2="L")
    [rating] = panelist.ratings.filter(criterion="S1").values_list("pk", flat=True)
    rate(panelist, mode=pump.modes.first(), S1=UNANSWERED)
    assert api("engineer").get("/api/v1/ratings/", since).data["withdrawn"] == [rating]
    manager = api("manager")
    assert manager.get("/api/v1/ratings/", since).data["withdrawn"] == []
    reviewed()
    assert manager.get("/api/v1/ratings/", since).data["withdrawn"] == [rating]
    assert "withdrawn" not in manager.get("/api/v1/ratings/").data


def test_a_device_that_leaves_ones_site_is_reported_with_its_orders(api, users, since):
    with earlier():
        leaves, stays, foreign = (device(site=site) for site in ("North", "North", "South"))
        repair = order(leaves, timezone.localdate())
    save_user(OPERATOR, users["viewer"], {"site_ids": [stays.site_id]})
    for unit in (leaves, foreign):
        save_device(OPERATOR, unit, {"site": "East"})
    limited = api("viewer")
    reply = limited.get("/api/v1/devices/", since | {"cursor": "start"}).data
    assert (reply["results"], reply["withdrawn"]) == ([], [leaves.pk])
    assert limited.get("/api/v1/work-orders/", since).data["withdrawn"] == [repair.pk]
    assert api("manager").get("/api/v1/devices/", since).data["withdrawn"] == []
    save_device(OPERATOR, leaves, {"site": "North"})
    assert limited.get("/api/v1/devices/", since).data["withdrawn"] == []


def test_a_record_that_no_longer_passes_the_filter_is_reported(api, since):
    with earlier():
        pump = device()
    save_device(OPERATOR, pump, {"status": "retired"})
    reply = api("viewer").get("/api/v1/devices/", since | {"status": "in-service"}).data
    assert (reply["results"], reply["withdrawn"]) == ([], [pump.pk])
