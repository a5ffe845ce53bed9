"""The starter library is stored in English, and shown in the reader's language."""

import pytest
from django.utils import translation

from assessments.models import Rating
from assessments.ratings.workbook import rating_workbook
from devices.library.catalogue import starter_types
from devices.library.edits import PeoplesEdits
from devices.models import Device, DeviceType
from devices.type_names import KnownNames
from devices.types.services import save_type, split_type
from riskweb.languages.library import in_every_language
from tests.helpers import OPERATOR, device, imported, rate, seat, starter
from tests.routes import form_values

SPANISH = {"headers": {"Accept-Language": "es"}}


def test_every_translated_name_means_its_own_type_and_no_other(db):
    known = KnownNames()
    wrong = [
        (name, library_key)
        for library_key, entry in starter_types().items()
        for name in in_every_language(entry["name"])
        if known.shown_as(name).library_key != library_key
        or (known.exact_type_of(name) or known.shown_as(name)).library_key != library_key
    ]
    assert wrong == []


def test_the_failure_modes_and_tasks_of_a_type_stay_distinct():
    for entry in starter_types().values():
        names = [in_every_language(mode["name"]) for mode in entry["modes"]]
        for in_one_language in zip(*names, strict=True):
            assert len(set(in_one_language)) == len(names), in_one_language


def test_a_name_that_a_person_wrote_is_not_translated(db):
    pump = starter("infusion-pump")
    with translation.override("es"):
        assert str(pump) == "Bomba de infusión"
        assert (
            str(save_type(OPERATOR, pump, {"name": "Infusion pump, ward"})) == "Infusion pump, ward"
        )


def test_a_form_shows_the_translation_and_keeps_what_is_left_as_shown(pages):
    mode = starter("infusion-pump").modes.first()
    before = (mode.name, mode.effect)
    client, address = pages("manager"), f"/failure-modes/{mode.pk}/edit/"
    shown = form_values(client.get(address, **SPANISH).text, "cause")
    assert shown["name"] == [in_every_language(mode.name)[1]] != [mode.name]
    client.post(address, shown | {"cause": "Golpes"}, **SPANISH)
    mode.refresh_from_db()
    assert (mode.name, mode.effect, mode.cause) == (*before, "Golpes")


@pytest.mark.parametrize("address", ["/types/", "/failure-modes/"])
def test_a_search_finds_the_translation(pages, address):
    mode = starter("infusion-pump").modes.first()
    record = mode.device_type if address == "/types/" else mode
    words = in_every_language(record.name)[1]
    assert record.get_absolute_url() in pages("viewer").get(address, {"q": words}, **SPANISH).text


def test_a_type_is_chosen_by_the_name_that_the_page_shows(pages):
    device("Artilugio")
    wanted = starter("pressure-infuser")
    typed = {"other:artilugio": in_every_language(wanted.name)[1]}
    pages("engineer").post("/devices/match/", typed, **SPANISH)
    assert Device.objects.get().device_type == wanted


def test_a_split_in_spanish_still_inherits_the_librarys_corrections(db):
    pump, unit = starter("infusion-pump"), device()
    with translation.override("es"):
        copy = split_type(OPERATOR, pump, "Bomba de sala", [unit.pk])
    assert PeoplesEdits(DeviceType.objects.in_bulk()).origins()[copy.pk] == [pump]


def test_a_rating_workbook_in_spanish_imports_in_english(users):
    device()
    own = seat(user=users["engineer"])
    rate(own, mode=starter("infusion-pump").modes.first(), S1="VH", O1="L")
    with translation.override("es"):
        content = rating_workbook(own, users["engineer"])
    Rating.objects.all().delete()
    imported(content, "ratings")
    assert dict(Rating.objects.values_list("criterion", "value")) == {"S1": "VH", "O1": "L"}
