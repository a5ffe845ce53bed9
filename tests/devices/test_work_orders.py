from datetime import date

import pytest

from devices.models import WorkOrder
from devices.orders.services import save_order
from devices.types.services import split_type
from devices.units.services import merge_devices
from tests.helpers import OPERATOR, counts, device, exported, imported, reading, starter, table

pytestmark = pytest.mark.django_db
HEAD = "WO,Tag,Serial,Equipment,Type,Opened,Closed,Cost\n"


def orders(text, **options):
    return imported(text, "work-orders", **options)


def stored(*fields):
    return list(WorkOrder.objects.order_by("pk").values_list(*fields, flat=len(fields) == 1))


@pytest.mark.parametrize(
    ("naming", "expected"),
    [
        ("007,,", "A"),
        ("7,,", "A"),
        (",S1,", "A"),
        ("unknown-9,S1,", "A"),
        ("8,S3,", "C"),
        ("8,,Infusion pump", "waits"),
        (",S2,", "waits"),
        ("99,,Infusion pump", "waits"),
        ("N/A,N/A,Bomba de infusión", "type"),
        (",,Incubator", "waits"),
    ],
)
def test_an_order_joins_by_tag_then_by_a_unique_serial_or_counts_for_its_type(naming, expected):
    for name, tag, serial in (
        ("A", "007", "S1"),
        ("B", "8", "S2"),
        ("C", "8", "S3"),
        ("D", "", "S2"),
    ):
        device(name, asset_tag=tag, serial_number=serial)
    orders(f"{HEAD}1,{naming},CM,2026-01-05,,\n")
    [(name, of_type)] = stored("device__name", "device_type")
    assert (name or ("type" if of_type else "waits")) == expected


def test_waiting_orders_find_a_device_that_arrives_later_and_follow_a_merge():
    orders(f"{HEAD}1,5,,,CM,2026-01-05,,\n")
    first = device(asset_tag="5")
    assert stored("device") == [first.pk]
    kept = device(asset_tag="6")
    merge_devices(OPERATOR, [first], kept)
    orders(f"{HEAD}2,5,,,CM,2026-01-06,,\n")
    assert stored("device") == [kept.pk, kept.pk]


def test_a_person_places_waiting_orders_and_later_imports_keep_that(pages):
    unit = device(asset_tag="5")
    text = (
        f"{HEAD}1,X5,,,CM,2026-01-05,,\n2,,,Incubator,CM,2026-01-05,,\n3,,,Kettle,CM,2026-01-05,,\n"
    )
    orders(text)
    first, second, third = stored("pk")
    answers = {
        f"other:{first}": "5",
        f"pick:{second}": "type:Infant incubator",
        f"pick:{third}": "void",
    }
    pages("engineer").post("/work-orders/waiting/", answers)
    assert counts(orders(f"{text}4,X5,,,CM,2026-02-05,,\n")) == {"created": 1, "unchanged": 3}
    incubator = starter("infant-incubator").pk
    assert stored("device", "device_type", "void") == [
        (unit.pk, None, False),
        (None, incubator, False),
        (None, None, True),
        (unit.pk, None, False),
    ]


def test_a_monthly_import_updates_and_never_duplicates():
    device(asset_tag="5")
    orders(f"{HEAD}1,5,,,CM,2026-01-05,,\n,5,,,CM,2026-01-09,,\n,5,,,CM,2026-01-09,,\n")
    later = (
        f"{HEAD}1,5,,,CM,2026-01-05,2026-02-01,90\n,5,,,CM,2026-01-09,,\n,5,,,CM,2026-01-09,,40\n"
        "2,5,,,PM,2026-02-02,,\n"
    )
    assert counts(orders(later)) == {"created": 1, "updated": 2, "unchanged": 1}
    assert counts(orders(later)) == {"unchanged": 4}
    assert stored("cost") == [90, None, 40, None]


def test_one_number_may_cover_several_devices_and_return_next_year():
    orders(f"{HEAD}1,5,,,PM,2025-01-05,,\n1,6,,,PM,2025-01-05,,\n")
    assert counts(orders(f"{HEAD}1,6,,,PM,2025-01-05,,7\n1,5,,,CM,2026-01-02,,\n")) == {
        "created": 1,
        "updated": 1,
    }
    assert stored("asset_tag", "cost") == [("5", None), ("6", 7), ("5", None)]


def test_the_export_imports_back_unchanged():
    device(asset_tag="007", serial_number="S1")
    mode = starter("infusion-pump").modes.first()
    orders(
        f'Tag,Serial,Device,Type,Date,Failure mode,Problem\n7,,,CM,2026-01-05,{mode},"=A1\n'
        'B"\n,S1,,PM,2026-01-05,,\n,,Ventilator,CM,2026-01-05,,\n9,,,CM,2026-01-05,,\n'
    )
    before = exported("work-orders")
    assert [row["asset_tag"] for row in table(before)] == ["007", "007", "", "9"]
    assert counts(orders(before)) == {"unchanged": 4}
    assert exported("work-orders") == before


def test_faults_are_named_by_row_and_column_and_nothing_stored_is_lost():
    orders(f"{HEAD}1,5,,,CM,2026-01-05,2026-01-06,50\n")
    text = (
        f"{HEAD}1,5,,,CM,2026-01-05,2026-01-04,-50\n2,5,,,CM,,,\n3,5,,,CM,2099-01-01,,\n"
        "4,5,,,CM,soon,,\n5,5,,,,2026-01-05,,\n"
    )
    record = orders(text, skip_bad_rows=True)
    assert sorted(record.remarks.values_list("number", "column", "outcome")) == [
        (2, "Closed", "unchanged"), (2, "Cost", "unchanged"), (3, "Opened", "refused"),
        (4, "Opened", "refused"), (5, "Opened", "refused"), (6, "Type", "refused"),
    ]  # fmt: skip
    assert stored("closed_on", "cost") == [(date(2026, 1, 6), 50)]


def test_a_spanish_list_with_a_block_of_totals():
    text = (
        "No. REPORTE;FECHA DE SOLICITUD;EQUIPO;ACTIVO FIJO;SERVICIO;CAUSA;Tiempo de parada (días)\n"
        "1;1/3/2026;NEVERA;N/A;UCI;NO PRESENTA DAÑO;0\n2;25/03/2026;NEVERA;12;UCI;DESGASTE;2\n"
        ";;;;;;\n;;;ABIERTOS;2;;\n;;;;50%;;\n"
    )
    assert counts(orders(text.encode("cp1252"), defaults={"kind": "corrective"})) == {
        "created": 2,
        "skipped": 3,
    }
    assert stored("opened_on", "no_fault_found", "downtime_hours") == [
        (date(2026, 3, 1), True, 0),
        (date(2026, 3, 25), False, 48),
    ]


def test_the_files_own_codes_are_asked_but_a_shifted_row_is_refused():
    text = (
        "Date,Asset,Short text,PMType,Cost\n"
        + "2020-01-01,A,Leak,PM01,5\n" * 6
        + "2020-01-01,A,won,t start,PM01\n"
    )
    device(asset_tag="A")
    found = reading(text, "work-orders")
    assert ([each.text for each in found.questions], found.rows[-1].outcome) == (
        ["PM01"],
        "refused",
    )


def test_page_and_api_add_orders_by_the_same_rules(pages, api):
    unit, client = device(asset_tag="5"), api("engineer")
    order = {"kind": "corrective", "opened_on": "2026-01-05"}
    early = order | {"closed_on": "2026-01-04"}
    on_page = (
        pages("engineer").post(f"/devices/{unit.pk}/work-orders/new/", early).context["form"].errors
    )
    assert client.post("/api/v1/work-orders/", early | {"asset_tag": "5"}).data["errors"] == {
        "closed_on": list(on_page["closed_on"])
    }
    assert (
        client.post("/api/v1/work-orders/", order | {"asset_tag": "5", "number": "1"}).data[
            "device"
        ]
        == unit.pk
    )
    assert (
        client.post("/api/v1/work-orders/", order | {"asset_tag": "5", "number": "1"}).status_code
        == 409
    )
    pages("engineer").post(f"/devices/{unit.pk}/work-orders/new/", order | {"cause": "Dropped"})
    assert "Dropped" in pages("viewer").get(unit.get_absolute_url()).text
    assert client.get(f"/api/v1/work-orders/?device={unit.pk}").data["count"] == 2


def test_orders_keep_their_failure_mode_through_a_split():
    unit, mode = device(), starter("infusion-pump").modes.first()
    save_order(
        OPERATOR,
        None,
        {"device": unit, "kind": "corrective", "opened_on": date(2026, 1, 1), "failure_mode": mode},
    )
    copy = split_type(OPERATOR, mode.device_type, "Other pump", [unit.pk])
    assert stored("failure_mode__device_type", "failure_mode__name") == [(copy.pk, mode.name)]
