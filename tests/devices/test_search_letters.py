"""Letters such as ł, which are no plain letter with an accent."""

from datetime import date

import pytest
from django.apps import apps

from devices.models import Device
from riskweb.database.search_migration import plain_letters_in
from tests.helpers import device, order, run

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("asked", ["lozko", "ŁÓŻKO", "sonde"])
def test_a_search_finds_them_with_or_without_their_marks(pages, asked):
    bed = device("Łóżko Sønde")
    order(bed, date(2026, 1, 1))
    client = pages("viewer")
    for address in ("/devices/", "/search/", f"/runs/{run().pk}/ranking/"):
        assert "Łóżko Sønde" in client.get(address, {"q": asked}, follow=True).text, address
    assert "Łóżko" not in client.get("/devices/", {"q": "lizko"}).text


def test_the_migration_gives_stored_devices_the_same_search_text():
    now = device("Łóżko Sønde Þór").search_text
    Device.objects.update(search_text=now.replace("lozko sonde thor", "łozko sønde þor"))
    assert Device.objects.get().search_text != now
    plain_letters_in("devices.Device")(apps, None)
    assert Device.objects.get().search_text == now
