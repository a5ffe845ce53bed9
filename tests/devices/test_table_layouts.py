"""Headings in bands, titles above them, columns of ticks, and words that hide in other columns."""

from decimal import Decimal

import pytest

from devices.models import WorkOrder
from devices.type_names import KnownNames
from tests.helpers import counts, device, imported, reading, register, values, workbook

pytestmark = pytest.mark.django_db
BANDS = [
    ["Asset tag", "Name", "Serial number", "Calibration", ""],
    ["", "", "", "Last", "Next"],
    ["A1", "Ventilator", "S1", "2026-05-15", "2027-05-15"],
]


def merge_down(book, sheet):
    for column, heading in enumerate(BANDS[0][:3]):
        sheet.merge_range(0, column, 1, column, heading)


@pytest.mark.parametrize("adjust", [None, merge_down])
def test_a_second_row_of_headings_is_no_device(adjust):
    imported(workbook({"List": BANDS}, adjust))
    [(tag, due)] = register("asset_tag", "next_calibration_on")
    assert (tag, due.isoformat()) == ("A1", "2027-05-15")


def test_a_first_record_with_cells_under_no_heading_stays_a_record():
    imported("Tag,Name,Ward,,\nA,Ventilator,ICU,left,door\nB,Defibrillator,ICU,,\n")
    assert register("asset_tag") == ["A", "B"]


def test_a_title_is_not_joined_to_the_headings_under_it():
    months = "E,F,M,A,M,J,J,A,S,O,N,D"
    imported(
        "PROGRAMA ANUAL DE MANTENIMIENTO\nN°,EQUIPO,MARCA,MESES\n"
        f",,,{months}\n1,Ventilador,Acme,X,,,X,,,X,,,X,,\n"
    )
    assert register("manufacturer", "inspection_interval_months") == [("Acme", 3)]


def test_the_kind_of_work_is_read_from_columns_of_ticks():
    device(asset_tag="A1")
    file = "Tag,Date,MP,MC\nA1,2026-01-20,X,\nA1,2026-02-20,,x\nA1,2026-03-20,X,X\n"
    record = imported(file, "work-orders", skip_bad_rows=True)
    assert counts(record) == {"created": 2, "refused": 1}
    assert list(WorkOrder.objects.order_by("pk").values_list("kind", flat=True)) == [
        "planned",
        "corrective",
    ]


def test_a_status_is_read_from_columns_of_ticks():
    imported("Name,Working,Not working\nVentilator,✓,\nDefibrillator,,✓\n")
    assert register("status") == ["in-service", "out-of-service"]


@pytest.mark.parametrize(
    ("heading", "word"), [("WO status", "Cancelled"), ("Situação", "Cancelada")]
)
def test_a_cancelled_order_is_void(heading, word):
    file = f"Tag,Date,Type,{heading}\nA1,2026-01-20,CM,{word}\nA1,2026-02-20,CM,Closed\n"
    assert values(file, "void", kind="work-orders") == [True, None]
    assert reading(file, "work-orders").questions[0].field == "no-device"


@pytest.mark.parametrize(
    ("heading", "failed", "passed"),
    [
        ("Conformité", "NC", "Conforme"),
        ("Cumple (SI/NO)", "NO", "SI"),
        ("PM result", "Failed - Repaired", "Pass"),
        ("Laudo", "Reprovado", "Aprovado"),
    ],
)
def test_failed_inspections_are_found(heading, failed, passed):
    file = f"Tag,Date,Type,{heading}\nA1,2026-01-20,PM,{failed}\nA1,2026-02-20,PM,{passed}\n"
    assert values(file, "outcome", kind="work-orders") == ["failed", "passed"]


@pytest.mark.parametrize(("heading", "cell"), [("Labelled", "OK"), ("No cumple", "SI")])
def test_nothing_doubtful_is_taken_for_a_pass(heading, cell):
    file = f"Tag,Date,Type,{heading}\nA1,2026-01-20,PM,{cell}\n"
    assert values(file, "outcome", kind="work-orders") != ["passed"]


@pytest.mark.parametrize(
    ("heading", "amount"),
    [("Cost (Rs. in Lakhs)", 125_500), ("Valor (miles de pesos)", 1255), ("Prix (k€)", 1255)],
)
def test_a_price_is_scaled_as_its_heading_says(heading, amount):
    file = workbook({"List": [["Name", heading], ["Ventilator", 1.255]]})
    assert values(file, "replacement_cost") == [amount]


def test_french_days_down_are_no_tag():
    file = "N° GMAO;Date;Type;Immob. (j);Tps passé\nA1;2026-01-20;Curatif;4;1h30\n"
    assert values(file, "downtime_hours", kind="work-orders") == [96]
    assert values(file, "labour_hours", kind="work-orders") == [Decimal("1.5")]


def test_a_model_code_after_a_name_does_not_matter():
    known = KnownNames()
    assert known.type_of("Haemodialysis machine 4008S").library_key == "haemodialysis-machine"
    assert known.type_of("Ventilator tester VT650") != known.type_of("Ventilator")
