"""What would only make a second record of a known thing is a question."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from devices.models import Import
from devices.units.services import merge_devices
from tests.helpers import (
    OPERATOR,
    answer,
    case,
    counts,
    device,
    imported,
    register,
    topics,
)

pytestmark = pytest.mark.django_db
PRICES = "Tag,Price\nA1,900\nA9,700\n"


def test_an_unknown_tag_in_a_price_list_is_left_out():
    device(asset_tag="A1")
    assert topics(PRICES) == ["unknown-numbers"]
    assert counts(imported(PRICES)) == {"updated": 1, "skipped": 1}


def test_an_unknown_tag_in_a_price_list_is_added_if_a_person_says_so():
    device(asset_tag="A1")
    imported(PRICES, **answer("unknown-numbers", "add"))
    assert register("asset_tag", "replacement_cost") == [("A1", 900), ("A9", 700)]


def test_a_price_list_finds_a_device_by_its_other_tag():
    device(asset_tag="HX-1", other_tags="700.001")
    imported("Tag,Price\n700.001,900\n")
    assert register("asset_tag", "replacement_cost") == [("HX-1", 900)]


def test_a_list_that_leads_with_the_other_tag_is_the_same_device():
    device(asset_tag="700.001")
    imported('Tag,Name\n"HX-1,700.001",Infusion pump\nHX-2,Ventilator\n')
    assert register("asset_tag", "other_tags") == [("700.001", "HX-1"), ("HX-2", "")]


def test_two_tags_stored_in_one_cell_still_match_their_row():
    device(asset_tag="HX-1,700.001")
    assert counts(imported('Tag,Name\n"HX-1,700.001",Infusion pump\n')) == {"unchanged": 1}


def test_a_merge_keeps_the_tags_of_both():
    kept = device(asset_tag="A1")
    merge_devices(OPERATOR, [device(asset_tag="B1", other_tags="C1")], kept)
    assert register("other_tags")[0] == "B1, C1"


def test_a_file_first_read_without_its_tags_and_departments_adds_no_devices():
    file = "Identificador,Tipo Equipamento,Nome Órgão,Localização\nHX-1,Autoclave,CME,Sala 9\n"
    imported(file, mapping={"asset_tag": "", "department": "Localização", "location": ""})
    Import.objects.update(options={})
    imported(file)
    assert register("asset_tag", "department", "location") == [("HX-1", "CME", "Sala 9")]


def test_an_untagged_device_in_another_ward_may_have_moved():
    imported("Name,Model,Ward\nPump,P1,ICU\nPump,P1,ICU\n")
    later = "Name,Model,Ward\nPump,P1,ICU\nPump,P1,Ward 2\n"
    assert topics(later) == ["moved"]
    imported(later, **answer("moved", "moved"))
    assert register("department") == ["ICU", "Ward 2"]
    assert topics(later) == []


def test_an_untagged_device_in_another_ward_may_be_another():
    imported("Name,Model,Ward\nPump,P1,ICU\n")
    imported("Name,Model,Ward\nPump,P1,Ward 2\n", **answer("moved", "new"))
    assert register("department") == ["ICU", "Ward 2"]


def test_departments_that_differ_by_an_accent_are_one_unless_a_person_says_not():
    device(asset_tag="A1", department="Pediatría")
    file = "Tag,Name,Ward\nA2,Pump,PEDIATRIA\n"
    assert topics(file) == ["department"]
    imported(file)
    assert register("department") == ["Pediatría", "Pediatría"]
    imported(file, **answer("department", "different"))
    assert register("department") == ["Pediatría", "PEDIATRIA"]


def test_many_respelt_departments_are_one_question_first():
    file = "Name,Ward\n" + "".join(f"Pump,Área {name}\nPump,Area {name}\n" for name in "ABC")
    assert topics(file) == ["all-departments"]
    assert topics(file, **answer("all-departments", "ask")) == ["department"] * 3
    imported(file)
    assert len(set(register("department"))) == 3


def test_a_department_respelt_on_all_its_devices_is_no_question():
    device(asset_tag="A1", department="Pediatria")
    assert topics("Tag,Name,Ward\nA1,Infusion pump,Pediatría\n") == []


def test_wards_whose_numbers_differ_are_no_question():
    assert topics("Name,Ward\nPump,Ward 1-2\nPump,Ward 12\n") == []


def preview_answering(client, choice):
    file = SimpleUploadedFile("lives.csv", case("life-table.csv"))
    address = client.post("/imports/", {"kind": "devices", "file": file}).url
    return client.post(address, {"answer:table-of:": choice}).content.decode()


def test_a_manager_turns_a_table_of_lives_into_an_import_of_types(pages):
    assert "Device types: lives" in preview_answering(pages("manager"), "types")
    assert Import.objects.get().kind == "types"


def test_an_engineer_cannot_turn_an_import_into_one_of_types(pages):
    assert "Only a manager of all sites" in preview_answering(pages("engineer"), "types")
    assert Import.objects.get().kind == "devices"
