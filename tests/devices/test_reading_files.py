"""Finding the table in a file, however it was saved."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError

from tests.helpers import reading, values, workbook

pytestmark = pytest.mark.django_db
SPANISH = "Equipo,Nº de serie,Ubicación\nBáscula pediátrica,007,Niños\nECÓGRAFO,008,QUIRÓFANO\n"
NAMES = ["Báscula pediátrica", "ECÓGRAFO"]


@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "cp1252",
        "cp850",
        "mac_roman",
    ],
)
def test_any_common_encoding(encoding):
    assert values(SPANISH.encode(encoding), "name") == NAMES


def test_windows_lines_appended_to_a_utf8_file():
    assert values(SPANISH.encode() + "Termómetro,9,\n".encode("cp1252"), "name") == [
        *NAMES,
        "Termómetro",
    ]


def test_one_stray_byte_does_not_spoil_its_line():
    assert values("Name\nBáscula pediátrica n".encode() + b"\xba 2", "name") == [
        "Báscula pediátrica nº 2"
    ]


def test_a_stated_encoding_wins():
    assert values("Name\nВесы\n".encode("cp1251"), "name", encoding="cp1251") == ["Весы"]


@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_separator_and_line_end(separator, line_end):
    text = SPANISH.replace(",", separator).replace("\n", line_end)
    assert values(text, "serial_number") == ["007", "008"]


def test_commas_in_cells_do_not_hide_the_semicolons():
    text = "Name;Cost\nPump, infusion, large;1,5\nPump, syringe, small;2,5\n"
    assert values(text, "name") == ["Pump, infusion, large", "Pump, syringe, small"]


@pytest.mark.parametrize(
    "headings",
    [
        "Asset #,Equipment Description,Make,S/N,Dept.,Date Installed",
        "ASSET_TAG,deviceName,MANUFACTURE,SerialNumber,ward,In-service date",
        "Nº de inventario,Nombre del equipo,Marca,Número de serie,Servicio,Fecha de instalación",
        "N° d'inventaire,Désignation,Fabricant,N° de série,Service,Date de mise en service",
        "Patrimônio,Equipamento,Fabricante,Nº de série,Setor,Data de instalação",
    ],
)
def test_headings_in_four_languages(headings):
    fields = ["asset_tag", "name", "manufacturer", "serial_number", "department", "in_service_on"]
    assert reading(f"{headings}\n1,2,3,4,5,6\n").mapping == dict(zip(fields, range(6), strict=True))


def test_the_surer_of_two_columns_wins_and_lookalikes_are_left_alone():
    text = "ID,No,Asset tag,Name,Service date,Purchase date,Installed\n1,1,A,Pump,2025,2010,2011\n"
    assert reading(text).mapping == {
        "asset_tag": 2,
        "name": 3,
        "purchased_on": 5,
        "in_service_on": 6,
    }


def test_a_running_number_is_no_serial():
    text = "S/N,Name,Serial\n" + "".join(f"{n},Pump,X{n}\n" for n in range(1, 7))
    assert reading(text.replace("Serial", "Ser no")).mapping["serial_number"] == 2


def test_it_finds_the_sheet_and_the_header_under_titles_and_bands():
    content = workbook(
        {
            "Search": [["Equipo", "Marca", "Modelo"], ["?", "?", "?"]],
            "2026": [
                ["Hospital"],
                [],
                ["", "", "Calendar"],
                ["Tag", "Name", "Installed"],
                [1234, "Pump", date(2020, 3, 1)],
                ["0099", "Bed", 2019],
            ],
        }
    )
    assert values(content, "asset_tag") == ["1234", "0099"]
    assert values(content, "in_service_on") == [date(2020, 3, 1), date(2019, 1, 1)]
    assert [row.number for row in reading(content).rows] == [5, 6]
    assert reading(content, sheet="search").table.sheet.name == "Search"


def test_it_says_when_another_sheet_also_lists_devices():
    rows = [["Tag", "Name"], [1, "Pump"], [2, "Bed"]]
    assert "“South” (2 rows)" in reading(workbook({"North": rows, "South": rows})).notes()[0]


def test_it_reads_what_a_workbook_shows():
    def adjust(book, sheet):
        sheet.write_number(1, 0, 42, book.add_format({"num_format": "000000"}))
        sheet.merge_range(1, 2, 2, 2, "ICU")

    content = workbook({"List": [["Tag", "Name", "Ward"], ["", "Pump"], [7, "Bed"]]}, adjust)
    assert values(content, "asset_tag") == ["000042", "7"]
    assert values(content, "department") == ["ICU", "ICU"]


@pytest.mark.parametrize(
    "line",
    [
        ",,,",
        "17,,,",
        ",17,,",
        "Total,,,4500",
        ",,TOTAL EQUIPOS,12",
        ",Total: 3 devices,,",
        "No,Tag,Name,Cost",
        "Printed on 3 May 2026,,,",
        ",,Page 1 of 2,",
        ",Intensive care,,",
        "18,N/A,-,",
    ],
)
def test_a_sheets_furniture_is_skipped_with_a_reason(line):
    rows = reading(f"No,Tag,Name,Cost\n1,A1,Pump,5\n{line}\n2,A2,Bed,6\n").rows
    assert [row.outcome for row in rows] == [None, "skipped", None]
    assert rows[1].remarks


@pytest.mark.parametrize(
    "line",
    [",,Total knee navigation system,", "3,123,Total station,900", ",,Stethoscope,", ",A-17,,"],
)
def test_a_sparse_device_is_not_furniture(line):
    assert reading(f"No,Tag,Name,Cost\n{line}\n").rows[0].outcome is None


def test_shifted_and_swallowed_rows_are_refused():
    text = 'Tag,Name,Ward\n1,Pump, large,ICU\n2,"Bed,ICU\n3,Cot",ICU\n4,12" monitor,ICU\n'
    assert [row.outcome for row in reading(text).rows] == ["refused", "refused", None]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\n ,\n", "empty"),
        (b"%PDF-1.7", "neither a spreadsheet"),
        (b"<html><table>", "web page"),
        (b"PK\x03\x04broken", "damaged"),
        (b'Tag,Name\n1,"Pump\n2,Bed\n', "row 2 is never closed"),
    ],
)
def test_an_unreadable_file_is_refused_with_the_cause(content, cause):
    with pytest.raises(ValidationError, match=cause):
        reading(content)


def test_headings_in_two_rows_are_joined():
    text = "Asset,,Manufacturer,Purchase,\nNo,Name,Name,Date,Cost\n1,Pump,Acme,2020,5\n"
    assert reading(text).mapping == {
        "asset_tag": 0,
        "name": 1,
        "manufacturer": 2,
        "purchased_on": 3,
        "purchase_cost": 4,
    }


def test_a_second_table_in_another_order_is_refused():
    rows = reading("Tag,Name\nA1,Pump\nName,Tag\nDefibrillator,A2\n").rows
    assert [row.outcome for row in rows] == [None, "refused", "refused"]


def test_signatures_are_furniture_but_a_tagged_end_of_bed_monitor_is_not():
    text = (
        "Name,Tag\nEnd of bed monitor,A3\n,40017\nSubtotal ICU,1\nELABORÓ,REVISÓ\nIngeniero,Jefe\n"
    )
    assert [row.outcome for row in reading(text).rows] == [None, None, *["skipped"] * 3]
