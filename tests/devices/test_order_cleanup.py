"""Causes, unlisted devices and catch-all tags. It is 15 December 2026."""

from datetime import date

import pytest

from devices.models import Device, RecordSettings, WorkOrder
from devices.orders.catch_alls import suspect_devices
from devices.orders.causes import causes, classify_causes
from devices.orders.services import save_order
from devices.orders.unlisted import retire_unlisted
from devices.reliability.records import Records, covered_period
from tests.helpers import (
    OPERATOR,
    answer,
    counts,
    device,
    exported,
    imported,
    order,
    register,
    topics,
)

pytestmark = pytest.mark.django_db
DAY = date(2025, 3, 20)


def import_orders(rows, headings="Tag,Device,Opened", **options):
    return imported(
        f"{headings}\n{rows}", "work-orders", defaults={"kind": "corrective"}, **options
    )


def failures():
    settings = RecordSettings.current()
    today = date(2026, 12, 15)
    return Records(covered_period(settings, today), today, settings).history.failures


def classes():
    return list(WorkOrder.objects.order_by("pk").values_list("cause_class", flat=True))


def test_a_cause_is_classed_once_for_every_spelling_and_for_later_orders():
    unit = device(asset_tag="A1")
    order(unit, DAY, cause="Mal uso")
    order(unit, DAY, cause="MAL USO")
    assert classify_causes(OPERATOR, {"mal uso": "use-error"}) == 2
    order(unit, DAY, cause="Mal uso.")
    import_orders("A1,2025-04-20,mal uso\n", "Tag,Opened,Cause")
    assert classes() == ["use-error"] * 4


def test_an_order_with_a_class_of_its_own_keeps_it():
    unit = device()
    order(unit, DAY, cause="Cable", cause_class="use-error")
    order(unit, DAY, cause="Cable")
    classify_causes(OPERATOR, {"Cable": "accessory"})
    classify_causes(OPERATOR, {"Cable": "other"})
    assert classes() == ["use-error", "other"]


def test_an_order_given_another_cause_loses_the_class_of_the_first():
    classify_causes(OPERATOR, {"Test": "not-a-repair"})
    save_order(OPERATOR, order(device(), DAY, cause="Test"), {"cause": "Motor burnt out"})
    assert classes() == [""]


def test_work_that_is_no_repair_counts_as_a_failure_until_a_person_says_so():
    unit = device()
    order(unit, DAY, cause="Calibration")
    order(unit, date(2025, 5, 20), cause="Calibration", patient_harm=True)
    assert causes()[0].suggestion == "not-a-repair"
    assert len(failures().day) == 2
    classify_causes(OPERATOR, {"Calibration": "not-a-repair"})
    assert len(failures().day) == 1


def test_the_page_of_causes_never_ticks_a_class_that_drops_failures(pages):
    order(device(), DAY, cause="Calibration")
    order(device(), DAY, cause="Worn belt")
    page = pages("engineer").get("/work-orders/causes/").content.decode()
    assert 'name="cause:calibration" value="" checked' in page
    assert 'name="cause:wornbelt" value="preventable" checked' in page
    pages("engineer").post("/work-orders/causes/", {"cause:calibration": "not-a-repair"})
    assert classes() == ["not-a-repair", ""]


def test_times_of_day_give_the_length_of_a_repair():
    device(asset_tag="A1")
    rows = "A1,20/03/2025 11:30 PM,21/03/2025 1:00 AM\nA1,25/03/2025,26/03/2025\n"
    import_orders(rows, "Tag,Opened,Closed")
    assert list(failures().repair_hours) == [1.5, 24]


def test_a_second_column_of_tags_joins_where_the_first_does_not():
    unit = device(asset_tag="700.001")
    import_orders("HX-1,700.001,2025-03-20\n", "TAG,Patrimônio,Abertura")
    assert unit.orders.count() == 1


def test_tags_of_two_devices_in_one_cell_join_neither():
    device(asset_tag="A1")
    device(asset_tag="A2")
    import_orders('"A1, A2",Pump,2025-03-20\n')
    assert WorkOrder.objects.waiting().count() == 1


def test_orders_that_join_no_device_are_a_question():
    device(asset_tag="A1")
    file = "Tag,Kind,Opened\n{},corrective,2025-03-20\n"
    assert topics(file.format("B1"), "work-orders") == ["no-device"]
    assert topics(file.format("A1"), "work-orders") == []


def test_unlisted_devices_are_retired_in_one_step():
    rows = 'X1,S1,Ventilator,2021-03-20\n"X1,700",,Ventilator,2022-03-20\n,S1,,2020-03-20\n'
    import_orders(rows, "Tag,Serial,Device,Opened")
    assert retire_unlisted(OPERATOR) == (1, 3)
    assert register("asset_tag", "other_tags", "serial_number", "status", "retired_on") == [
        ("X1", "700", "S1", "retired", date(2022, 3, 20))
    ]
    assert register("device_type__library_key") == ["ventilator"]
    assert counts(import_orders(rows, "Tag,Serial,Device,Opened")) == {"unchanged": 3}


def test_a_device_repaired_lately_is_not_retired_unasked(pages):
    import_orders("X1,Ventilator,2026-10-20\n", **answer("unlisted", "retire"))
    assert not Device.objects.exists()
    pages("engineer").post("/work-orders/unlisted/", {"recent_too": "on"})
    assert register("status") == ["retired"]


def test_a_device_taken_as_retired_is_ranked_again_once_an_inventory_lists_it():
    import_orders("X1,Ventilador,2021-03-20\n", **answer("unlisted", "retire"))
    assert counts(imported(exported())) == {"unchanged": 1}
    imported("Tag,Name\nX1,Ventilator\n")
    assert register("status", "retired_on") == [("unknown", None)]


def many_orders(tag):
    return f"{tag},Pulse oximeter,2021-03-20\n" * 200 + "B1,Pump,2021-03-20\n"


def test_a_catch_all_tag_is_suspected_and_not_made_a_device():
    record = import_orders(many_orders("X1"), **answer("unlisted", "retire"))
    assert any("X1 (200)" in note for note in record.notes)
    assert register("asset_tag") == ["B1"]


def test_a_listed_catch_all_can_be_counted_for_its_type(pages):
    unit = device("Pulse oximeter", asset_tag="X1")
    import_orders(many_orders("X1"))
    assert suspect_devices() == [(unit, 200)]
    pages("engineer").post(f"/devices/{unit.pk}/catch-all/")
    assert WorkOrder.objects.filter(device_type=unit.device_type).count() == 200
    assert counts(import_orders(many_orders("X1"))) == {"unchanged": 201}


def test_machines_that_all_have_hundreds_of_repairs_are_no_catch_alls():
    rows = "".join(f"E{number},Digger,2021-03-20\n" * 200 for number in range(3))
    assert not any("catch-all" in note for note in import_orders(rows).notes)


def test_an_export_of_orders_with_the_new_columns_imports_back():
    device(asset_tag="A1")
    classify_causes(OPERATOR, {"Wear": "preventable"})
    headings = "Tag,Opened,Due date,Labour (minutes),Cause,Crew"
    import_orders("A1,2025-03-20,2025-03-31,90,Wear,Night\n", headings, keep=["*"])
    export = exported("work-orders")
    assert export.splitlines()[1].endswith("1.50,2025-03-31,preventable,,,,Night")
    assert counts(imported(export, "work-orders")) == {"unchanged": 1}
