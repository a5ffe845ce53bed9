"""Searching by what a scanner reads."""

import pytest

from tests.helpers import device

pytestmark = pytest.mark.django_db
GTIN = "09506000134352"
OTHER_GTIN = "09506000134369"


@pytest.mark.parametrize(
    "scan",
    [
        f"(01){GTIN}(11)240131(21)AB123",
        f"01{GTIN}1124013121AB123",
        f"]d201{GTIN}10LOT7\x1d21AB123",
        f"01{GTIN}10LOT721AB123",
        f"https://id.example.org/01/{GTIN}/21/AB123",
    ],
)
def test_a_udi_finds_its_unit(pages, scan):
    unit = device(serial_number="AB123", udi=GTIN)
    device(serial_number="AB124", udi=GTIN)
    device(serial_number="AB123", udi=OTHER_GTIN)
    assert pages("viewer").get("/search/", {"q": scan}).url == unit.get_absolute_url()


def test_a_register_without_udis_is_searched_by_the_serial_number(pages):
    unit = device(serial_number="AB123")
    found = pages("viewer").get("/search/", {"q": f"(01){GTIN}(21)AB123", "at_device": ""})
    assert found.url == f"/d/{unit.pk}/"


def test_another_unit_of_the_model_is_listed_and_not_opened(pages):
    device(asset_tag="T7", serial_number="AB124", udi=GTIN)
    found = pages("viewer").get("/search/", {"q": f"(01){GTIN}(21)AB123"}, follow=True)
    assert found.request["PATH_INFO"] == "/devices/" and "T7" in found.text


def test_a_scanned_label_opens_its_checklist(pages):
    unit = device()
    found = pages("viewer").get("/search/", {"q": f"https://riskweb.example.org/d/{unit.pk}/"})
    assert found.url == f"/d/{unit.pk}/"
