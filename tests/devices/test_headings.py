"""Columns are recognised by the words of their headings, or else by their cells."""

import pytest

from tests.helpers import device, imported, reading, register, topics, workbook

pytestmark = pytest.mark.django_db
DAY = "2024-03-25"


def field_of(heading, cell, kind="devices"):
    mapping = reading(f'device_name,name,"{heading}"\nPump,Pump,"{cell}"\n', kind).mapping
    return next((name for name, column in mapping.items() if column == 2), None)


@pytest.mark.parametrize(
    ("heading", "cell", "field"),
    [
        ("Hospital asset ID no.", "A-1", "asset_tag"),
        ("Nº de patrimônio do equipamento", "700.001", "asset_tag"),
        ("Old asset no", "B-7", "other_tags"),
        ("Manufacturer's serial #", "X1", "serial_number"),
        ("Manufaturer name", "Acme", "manufacturer"),
        ("FECHACOMPRA", DAY, "purchased_on"),
        ("Date of instalation (dd/mm/yyyy)", DAY, "in_service_on"),
        ("Date de fin de garantie", DAY, "warranty_ends_on"),
        ("PM freq. (months)", "6", "inspection_interval_months"),
        ("Périodicité de la maintenance préventive", "Annuelle", "inspection_interval_months"),
        ("PM interval (manufacturer)", "12", "manufacturer_interval_months"),
        ("Frecuencia recomendada por el fabricante", "Anual", "manufacturer_interval_months"),
        ("Last PPM", DAY, "last_inspected_on"),
        ("Fecha último mtto preventivo", DAY, "last_inspected_on"),
        ("Next PM due", DAY, "next_inspection_on"),
        ("Próxima manutenção", DAY, "next_inspection_on"),
        ("Cal. due date", DAY, "next_calibration_on"),
        ("Dernier étalonnage", DAY, "last_calibrated_on"),
        ("Frecuencia de calibración", "Anual", "calibration_interval_months"),
        ("Clasificación de riesgo", "IIb", "risk_class"),
        ("Propio / Arriendo / Comodato", "Comodato", "ownership"),
        ("Service contract no.", "SC-9", "service_contract"),
        ("Contract expiry", DAY, "contract_ends_on"),
        ("UDI-DI", "00812345678901", "udi"),
        ("GMDN code", "17882", "nomenclature_code"),
        ("FDA product code", "FRN", "nomenclature_code"),
        ("Supplier name", "Acme", None),
        ("Last PM engineer", "Staff", None),
        ("Custo Serviço Externo", "120", None),
        ("Remaining life", "3", None),
        ("Invoice no", "F-1", None),
        ("Warranty", "12 months", None),
        ("Last PM", "done", None),
    ],
)
def test_a_heading_of_an_inventory_is_read_by_its_words(heading, cell, field):
    assert field_of(heading, cell) == field


@pytest.mark.parametrize(
    ("heading", "cell", "field"),
    [
        ("Data de abertura da O.S.", DAY, "opened_on"),
        ("Scheduled date", DAY, "due_on"),
        ("Labour time (min)", "90", "labour_hours"),
        ("Horas hombre", "2", "labour_hours"),
        ("Motivo de la falla", "Desgaste", "cause"),
        ("Response time (hours)", "3", None),
    ],
)
def test_a_heading_of_orders_is_read_by_its_words(heading, cell, field):
    file = f'Device,Opened by,"{heading}"\nPump,Staff,"{cell}"\n'
    mapping = reading(file, "work-orders").mapping
    assert next((name for name, column in mapping.items() if column == 2), None) == field


def test_headings_in_three_rows_are_joined():
    rows = [
        ["Equipment", "", "Maintenance", "", "", ""],
        ["", "", "Inspection", "", "Calibration", ""],
        ["Name", "Serial no", "Last", "Next", "Last", "Next"],
        ["Ventilator", "S1", "2026-01-20", "2026-07-20", "2026-02-20", "2027-02-20"],
    ]
    mapping = reading(workbook({"List": rows})).mapping
    visits = [
        "last_inspected_on",
        "next_inspection_on",
        "last_calibrated_on",
        "next_calibration_on",
    ]
    assert [mapping[name] for name in visits] == [2, 3, 4, 5]


def test_known_names_give_the_type_where_the_name_column_holds_codes():
    imported("Tag,Description,Soort\nA1,V-500 rev B,Ventilator\n")
    assert register("name", "device_type__library_key") == [("V-500 rev B", "ventilator")]


def test_a_column_of_known_tags_joins_orders_under_any_heading():
    unit = device(asset_tag="40213")
    imported("Gerät,Opened,Kind\n40213,2025-01-20,corrective\n", "work-orders")
    assert unit.orders.count() == 1


def test_a_file_without_headings_is_warned_of():
    record = imported("Ventilator,ICU\nDefibrillator,ICU\nInfusion pump,ICU\n")
    assert any("“Ventilator” is a device" in note for note in record.notes)


def test_the_kind_of_work_comes_from_a_title_that_names_only_one():
    rows = "Tag,Opened\nA1,2025-01-20\n"
    assert (
        reading(f"Corrective work 2025,\n{rows}", "work-orders").rows[0].values["kind"]
        == "corrective"
    )
    assert reading(f"Corrective and preventive work,\n{rows}", "work-orders").missing == [("kind",)]


def test_a_short_chinese_file_is_shown_in_each_encoding_that_fits():
    file = "Tag,Name\nA1,呼吸机\nA2,除颤仪\n".encode("gbk")
    (question,) = reading(file).questions
    assert ("gb18030", "呼吸机, 除颤仪 (gb18030)") in question.choices
    imported(file, answers={"encoding": {"": "gb18030"}})
    assert register("name") == ["呼吸机", "除颤仪"]


def test_a_western_file_is_not_asked_for_its_encoding():
    assert topics("Tag,Name\nA1,Bomba de infusión\n".encode("cp1252")) == []


def test_a_web_pages_merged_cells_and_scripts_do_not_shift_its_columns():
    page = """<html><script>var cell = "<td>x</td>";</script><table>
        <tr><th colspan=3>Inventory</th><tr><th>Ward<th>Name<th>Tag
        <tr><td rowspan=2>ICU<td>Ventilator<td>A1<tr><td>Pump &amp; stand<td>A2</table>"""
    imported(page)
    assert register("department", "name", "asset_tag") == [
        ("ICU", "Ventilator", "A1"),
        ("ICU", "Pump & stand", "A2"),
    ]


def test_units_under_a_merged_name_stay_apart():
    rows = [["Name", "Model", "Serial no"], ["", "", "S1"], ["", "", "S2"]]

    def merge(book, sheet):
        sheet.merge_range("A2:A3", "Ventilator")
        sheet.merge_range("B2:B3", "V1")

    imported(workbook({"List": rows}, merge))
    assert register("name", "serial_number") == [("Ventilator", "S1"), ("Ventilator", "S2")]
