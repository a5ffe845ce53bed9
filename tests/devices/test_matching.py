import pytest

from devices.matching.groups import name_groups
from devices.matching.services import set_group_types
from devices.models import Device
from tests.helpers import OPERATOR, device, imported, register, result, starter

pytestmark = pytest.mark.django_db


def types():
    return register("device_type__library_key")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("  INFUSION   pump ", "infusion-pump"),
        ("MAQUINA DE ANESTESIA", "anaesthesia-machine"),
        ("xray viewer", "film-viewer"),
        ("Defibrillator analyser", "test-equipment"),
        ("Incubator", None),
        ("Defibrilator", None),
        ("Ventilator trolley", None),
        ("Infusion pump 3", "infusion-pump"),
    ],
)
def test_only_an_alias_gives_a_type(name, expected):
    imported(f"Name\n{name}\n")
    assert types() == [expected]


def test_a_type_column_wins_if_it_is_known():
    imported("Name,Category\nAcme 9,Ventilator\nStethoscope,Ward things\n")
    assert types() == ["ventilator", "stethoscope"]


@pytest.mark.parametrize(
    "name",
    [
        "DEFIBRILATOR",
        "Incubadora",
        "Adaptive ventillator no. 4",
        "Anasthesia machine",
        "Carro de anestesia",
        "Cardiac monitor/defib",
        "Vent",
        "LIFEPAK 15",
    ],
)
def test_a_near_match_to_life_support_is_guarded_until_someone_answers(name):
    unit = device(name)
    scored = result(unit)
    assert (scored.guard, scored.strategy, scored.rank) == ("life-support", "time-based", None)
    set_group_types(OPERATOR, {name_groups()[0].key: None})
    assert (result(unit).guard, name_groups()) == ("none", [])


@pytest.mark.parametrize("name", ["Ultimate aspirator unit", "DAC machine", "Coffee maker"])
def test_a_lookalike_is_not_taken_for_life_support(name):
    assert result(device(name)).guard == "none"


def test_a_nameless_device_is_recognised_by_its_model():
    device("Defibrillator", manufacturer="Acme", model="D-1")
    assert result(device("", manufacturer="ACME", model="D1")).guard == "life-support"


def test_possible_life_support_heads_the_list_then_the_commonest_names():
    imported("Name\nSyringe pmp 1\nSyringe pmp 12 (4)\nStetoscope\nDefibrilator\n")
    listed = [
        (group.label, len(group.devices), group.close_match.library_key) for group in name_groups()
    ]
    assert listed == [
        ("Defibrilator", 1, "defibrillator"),
        ("Syringe pmp", 2, "syringe-pump"),
        ("Stetoscope", 1, "stethoscope"),
    ]


def test_an_answer_is_remembered_unless_it_could_cost_a_guard():
    imported("Name\nStetoscope 1\nIncubator\nVentilator trolley\n")
    answers = {
        "stetoscope": "stethoscope",
        "incubator": "laboratory-incubator",
        "ventilatortrolley": "ward-furniture",
    }
    set_group_types(OPERATOR, {name: starter(library_key) for name, library_key in answers.items()})
    imported("Name,Tag\nStetoscope 2,A\nIncubator,B\nVentilator trolley,C\n")
    assert types() == [*answers.values(), "stethoscope", None, None]


def test_the_page_takes_ticked_and_typed_answers_and_reports_a_wrong_one(pages):
    imported("Name\nStetoscope\nThingy\nWhatsit\nGadget\n")
    answers = {
        "pick:stetoscope": "Stethoscope",
        "pick:thingy": "",
        "other:thingy": "respirador",
        "other:whatsit": "Nope",
        "pick:gadget": "",
    }
    page = pages("engineer").post("/devices/match/", answers, follow=True)
    assert types() == ["stethoscope", "ventilator", None, None]
    assert "No device type is called “Nope”" in page.text


def test_one_name_can_be_answered_by_department(pages):
    imported("Name,Ward\nIncubator,Neonatal\nIncubator,Lab\nIncubator,Lab\n")
    neonatal, lab, _lab = Device.objects.order_by("pk")
    answers = {f"pick:{neonatal.pk}": "Infant incubator", f"pick:{lab.pk}": "Laboratory incubator"}
    pages("engineer").post("/devices/match/places/?name=incubator", answers)
    assert types() == ["infant-incubator", "laboratory-incubator", "laboratory-incubator"]
