from datetime import date

import pytest
from django.core.exceptions import ValidationError

from devices.models import Device
from devices.units.exchange import DEVICES
from devices.units.services import mark_as_distinct, merge_devices, save_device
from riskweb.documents.tables import workbook
from riskweb.history.services import history_of
from tests.helpers import OPERATOR, counts, device, exported, imported, register, starter

pytestmark = pytest.mark.django_db
HEAD = "Tag,Name,Make,Model,Serial,Ward\n"
MESSY = HEAD + (
    "007,Infusion pump,Acme,P1,S1,ICU\n"
    "007,Scale,Weighco,W,S2,ICU\n"
    "7,Ventilator,Acme,V,S1,ICU\n"
    "N/A,Stethoscope,,,N/A,ICU\n"
    "N/A,Stethoscope,,,N/A,ICU\n"
    "8,Bed,,,1.2E+11,ICU\n"
    "9,Bed,,,1.2E+11,ICU\n"
    "10,,Acme,P1,S3,\n"
    "11,=1+1,@SUM(A1),'-x,+33,<b>\n"
    "12,Cot,,,S4,ICU\n"
    "12,Cot,,,S4,ICU\n"
)


def test_rows_of_one_file_never_merge_and_repeats_are_flagged():
    assert counts(imported(MESSY)) == {"created": 11}
    flagged = Device.objects.repeating().order_by("pk").values_list("name", flat=True)
    assert list(flagged) == ["Infusion pump", "Scale", "Ventilator", "Cot", "Cot"]


def test_the_same_file_again_changes_nothing():
    imported(MESSY)
    before = exported()
    assert counts(imported(MESSY)) == {"unchanged": 11}
    assert exported() == before


def test_the_export_imports_back_unchanged_here_and_elsewhere():
    imported(MESSY)
    device(
        "Odd",
        site="North",
        notes="Two\nlines",
        in_service_on=date(2020, 1, 2),
        hours_per_day=1,
        life_support=True,
        device_type=starter("ventilator"),
    )
    before = exported()
    assert "'=1+1" in before
    assert counts(imported(before)) == {"unchanged": 12}
    assert counts(imported(workbook(DEVICES.columns, DEVICES.export(OPERATOR)))) == {
        "unchanged": 12
    }
    Device.objects.all().delete()
    imported(before)
    assert exported() == before


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("1,Pump,Acme,P,S1,ICU", "1,Infusion device,Acme,P,S1,Ward 2"),
        ("1,Pump,Acme,P,,ICU", "1,Pump,Acme,P,S1,ICU"),
        ("1,Pump,,,,ICU", "1,Pump,,,,Ward 2"),
        (",Pump,Acme,P,S1,ICU", "1,Pump,Acme,P,S1,Ward 2"),
        ("001,Pump,Acme,P,S1,ICU", "1,Pump,Acme,P,S1,Ward 2"),
        (",Pump,,,,ICU", ",Pump,Acme,,,ICU"),
    ],
)
def test_a_changed_row_updates_its_device(first, second):
    imported(HEAD + first)
    assert counts(imported(HEAD + second)) == {"updated": 1}


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("1,Pump,Acme,P,S1,ICU", "1,Pump,Acme,P,S2,ICU"),
        ("1,Ventilator,,,,ICU", "1,Scale,,,,ICU"),
        ("1,Pump,Acme,P,S1,ICU", "2,Pump,Acme,P,S1,ICU"),
        (",Pump,Acme,P,S1,ICU", ",Pump,Other,Q,S1,ICU"),
        (",Pump,Acme,P,1.2E+11,ICU", ",Pump,Acme,P,1.2E+11,Ward 2"),
        ("N/A,Pump,,,S/N,ICU", "N/A,Pump,,,S/N,Ward 2"),
    ],
)
def test_conflicting_evidence_makes_a_second_device(first, second):
    imported(HEAD + first)
    assert counts(imported(HEAD + second)) == {"created": 1}


def test_another_list_that_names_a_tag_differently_is_kept_apart_unless_tags_are_trusted():
    imported(HEAD + "1,Patient bed,Acme,B,S1,ICU")
    other = "Tag,Name,Serial\n1,Examination bed,S1\n"
    assert counts(imported(other, trust_tags=True, dry_run=True)) == {"updated": 1}
    assert counts(imported(other)) == {"created": 1}


def test_a_second_file_adds_facts_by_tag_and_erases_nothing():
    imported(HEAD + "001,Pump,Acme,P,S1,ICU\n2,Bed,,,,\n2,Cot,,,,")
    record = imported("Tag,Serial,Price\n001,,900\n2,,50\n", skip_bad_rows=True)
    assert counts(record) == {"updated": 1, "refused": 1}
    assert register("serial_number", "replacement_cost") == [("S1", 900), ("", None), ("", None)]


def test_a_resaved_file_does_not_damage_numbers():
    imported(HEAD + "001,Pump,Acme,P,S1,ICU\n2,Bed,Acme,B,120214000123,ICU")
    imported(HEAD + "1,Pump,Acme,P,S1,ICU\n2,Bed,Acme,B,1.20214E+11,ICU")
    assert register("asset_tag", "serial_number") == [("001", "S1"), ("2", "120214000123")]


def test_the_old_file_does_not_undo_a_correction_but_a_new_value_applies():
    old = HEAD + ",Pmup,,,,ICU\n5,Bed,,,,ICU"
    imported(old)
    for each in Device.objects.all():
        save_device(OPERATOR, each, {"department": "Theatre", "name": f"{each.name}!"})
    assert counts(imported(old)) == {"unchanged": 2}
    imported(HEAD + "5,Bed,,,,Ward 9")
    assert register("name", "department") == [("Pmup!", "Theatre"), ("Bed!", "Ward 9")]


def test_settled_duplicates_stay_settled():
    text = (
        "Tag,Name,Serial,Status\n1,Pump,,Active\n1,Pump,S1,Active\n2,Bed,,Active\n2,Cot,,Active\n"
    )
    imported(text)
    kept, twin, bed, cot = Device.objects.order_by("pk")
    merge_devices(OPERATOR, [twin], kept)
    mark_as_distinct(OPERATOR, [bed.pk, cot.pk])
    assert counts(imported(text)) == {"unchanged": 4}
    assert register("serial_number", "status")[:2] == [("S1", "in-service"), ("S1", "retired")]
    assert not Device.objects.repeating().exists()


def test_doubtful_optional_cells_are_left_unknown_and_the_row_is_kept():
    record = imported(
        "Name,Cost,Installed,Hours per day,Retired on\nPump,-5,1970-01-01,25,\nBed,,2020,,2019\n"
    )
    assert counts(record) == {"created": 2}
    assert register("replacement_cost", "in_service_on", "hours_per_day", "retired_on") == [
        (None,) * 4,
        (None, date(2020, 1, 1), None, None),
    ]
    assert sorted(record.remarks.values_list("column", flat=True)) == [
        "Cost",
        "Hours per day",
        "Installed",
        "Retired on",
    ]


def test_an_import_is_all_or_nothing_unless_bad_rows_are_skipped():
    text = f"Tag,Name\n1,Pump\n{'9' * 200},Bed\n"
    record = imported(text)
    assert (record.saved, register("name")) == (False, [])
    assert list(record.remarks.values_list("number", "column")) == [(3, "Tag")]
    assert imported(text, skip_bad_rows=True).saved
    assert register("name") == ["Pump"]


def test_a_mapping_and_its_codes_are_remembered_but_not_defaults_or_the_order_of_dates():
    answers = {"mapping": {"name": "Thing"}, "values": {"status": {"L": "missing"}}}
    imported(
        "Thing,Status,Installed\nPump,L,1/2/2020\n",
        defaults={"site": "North"},
        dates="dmy",
        **answers,
    )
    imported("Thing,Status,Installed\nBed,L,2020\n")
    assert register("name", "status", "site__name") == [
        ("Pump", "missing", "North"),
        ("Bed", "missing", None),
    ]
    with pytest.raises(ValidationError, match="day first or month first"):
        imported("Thing,Status,Installed\nCot,L,1/2/2020\n")


def test_imports_leave_a_history():
    imported(HEAD + "1,Pump,,,,ICU")
    imported(HEAD + "1,Pump,,,,Ward 2")
    moved, created = history_of(Device.objects.get())
    assert created.created
    assert (list(moved.lines()), moved.note) == ([("Department", "ICU", "Ward 2")], "list.csv")


@pytest.mark.parametrize("other", ["Ventilator tester", "Ventilator trolley"])
def test_a_reused_tag_never_turns_a_ventilator_into_something_else(other):
    imported("Tag,Name\n1,Ventilator\n")
    assert counts(imported(f"Tag,Name\n1,{other}\n")) == {"created": 1}


def test_a_unit_that_gains_a_tag_or_loses_its_zeros_is_the_same_unit():
    imported(HEAD + "0011,Pump,Acme,P,,ICU\n,Wheelchair,,,,ICU\n5,Bed,,,,ICU")
    record = imported(HEAD + "11,Pump,Acme,P,,ICU\n12,Wheelchair,,,,ICU")
    assert register("asset_tag") == ["0011", "12", "5"]
    assert "not in this file" in record.notes[0]


def test_a_category_does_not_take_life_support_off_its_schedule():
    record = imported("Name,Type\nDefibrillator,ECG\n")
    assert register("device_type__library_key") == ["defibrillator"]
    assert "disagree" in record.remarks.get().reason


def test_a_quantity_makes_that_many_units_once():
    text = "Ward,Name,Qty\nICU,Ventilator,3\nICU,Stethoscope,1\n"
    assert (counts(imported(text)), counts(imported(text))) == ({"created": 2}, {"unchanged": 2})
    assert register("name") == [*["Ventilator"] * 3, "Stethoscope"]


def test_other_dates_stand_in_for_a_missing_installation_date_and_status():
    imported("Name,Installed,Purchase date,Disposal date\nA,2011,2010,\nB,,2010,2020\n")
    assert register("in_service_on__year", "status") == [(2011, "unknown"), (2010, "retired")]


def test_news_of_a_merged_record_reaches_the_one_that_was_kept():
    imported(HEAD + "T3,Pump,Acme,P,S1,ICU\nN3,Pump,Acme,P,S1,ICU")
    kept, twin = Device.objects.order_by("pk")
    merge_devices(OPERATOR, [twin], kept)
    imported(HEAD + "N3,Pump,Acme,P,S1,Emergency")
    assert register("asset_tag", "department")[0] == ("T3", "Emergency")


def test_devices_of_different_types_are_not_merged():
    with pytest.raises(ValidationError, match="types differ"):
        merge_devices(OPERATOR, [device("Ventilator")], device("Wheelchair"))
