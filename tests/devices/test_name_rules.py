"""Which names become a type at once, and what is offered first for the others."""

import pytest

from devices.library.catalogue import names_in, starter_types
from devices.matching.groups import name_groups
from devices.models import Device
from devices.type_names import KnownNames
from devices.types.services import save_type
from riskweb.accounts.scope import EVERYWHERE
from tests.helpers import OPERATOR, case, device, imported, starter

pytestmark = pytest.mark.django_db


def key_of(name):
    device_type = KnownNames().type_of(name)
    return device_type and device_type.library_key


def first_choices():
    offered = {
        unit.pk: group.offered[0] for group in name_groups(EVERYWHERE) for unit in group.devices
    }
    return [unit.device_type or offered[unit.pk] for unit in Device.objects.order_by("pk")]


@pytest.mark.parametrize(
    ("name", "library_key"),
    [
        ("Infusion pumps", "infusion-pump"),
        ("Bombas de infusión", "infusion-pump"),
        ("Pump, infusion", "infusion-pump"),
        ("Bomba de infusão", "infusion-pump"),
        ("Pompe à perfusion", "infusion-pump"),
        ("Adult ventilator", "ventilator"),
        ("Dräger ventilator", "ventilator"),
        ("Defibrillator 3", "defibrillator"),
    ],
)
def test_plurals_word_order_and_harmless_qualifiers_do_not_matter(name, library_key):
    assert key_of(name) == library_key


@pytest.mark.parametrize(
    "name",
    ["Ventilator tester", "Defibrillator trolley wheel", "Incubator", "Infusion pump bracket"],
)
def test_a_word_that_is_not_declared_harmless_leaves_the_name_to_a_person(name):
    assert key_of(name) not in ("ventilator", "defibrillator", "infant-incubator", "infusion-pump")


def test_names_that_were_once_offered_wrongly_are_right_at_once_or_as_first_offer():
    imported(case("wrong-suggestions.csv"))
    assert [device_type.library_key for device_type in first_choices()] == [
        "eeg-system", "emg-system", "aed", "electrosurgical-unit", "infusion-pump",
        "surgical-power-tool", "radiant-warmer", "mobile-x-ray", "operating-light",
        "ultrasound-scanner", "oxygen-analyser", "dental-x-ray", "electrotherapy-unit",
        "ventilator", "hospital-bed", "breast-pump",
    ]  # fmt: skip


def test_a_name_that_a_person_took_from_a_type_is_not_found_by_the_rules():
    pump = starter("infusion-pump")
    aliases = list(pump.aliases.values_list("text", flat=True))
    save_type(OPERATOR, pump, {"aliases": [*aliases, "Adult infusion pumps"]})
    save_type(OPERATOR, pump, {"aliases": aliases})
    assert key_of("Adult infusion pumps") is None


def test_a_confirmed_unit_offers_its_type_to_others_of_its_make_and_model():
    make = {"manufacturer": "Acme", "model": "ZX-900"}
    device("Gerät 1", device_type=starter("ventilator"), **make)
    device("Apparat", **make)
    assert first_choices() == [starter("ventilator")] * 2


def test_no_qualifier_gives_a_life_support_imaging_or_laser_name_a_milder_type():
    known = KnownNames()
    qualifiers = [
        "adult",
        "digital",
        "portable",
        "mobile",
        "neonatal",
        "electric",
        "manual",
        "dental",
    ]
    checked = 0
    for library_key, entry in starter_types().items():
        guarded = starter(library_key)
        if not (guarded.life_support or guarded.manufacturer_schedule in ("imaging", "laser")):
            continue
        for name in names_in(entry).values():
            for qualifier in qualifiers:
                if qualifier == "dental" and "ultras" in name:
                    continue  # That is what a dental scaler is called.
                found = known.type_of(f"{name}, {qualifier}")
                checked += bool(found)
                assert not found or found.life_support or found.manufacturer_schedule, (
                    name,
                    qualifier,
                )
    assert checked > 500
