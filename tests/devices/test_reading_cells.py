from datetime import date
from decimal import Decimal

import pytest

from tests.helpers import reading, values

pytestmark = pytest.mark.django_db


def column(heading, *cells):
    return f"Name\t{heading}\n" + "".join(f"Pump\t{cell}\n" for cell in cells)


@pytest.mark.parametrize(
    "text",
    [
        "2021-03-25",
        "2021/3/25",
        "25/03/2021",
        "3/25/21",
        "25.03.2021",
        "20210325",
        "44280",
        "2021-03-25T08:30:00Z",
        "25/3/2021 8:30 p. m.",
        "25-Mar-21",
        "March 25th, 2021",
        "25 de marzo de 2021",
        "Thursday, 25 March 2021",
        "25 mars 2021",
        "25 de março de 2021",
    ],
)
def test_dates_as_people_write_them(text):
    assert values(column("Installed", text), "in_service_on") == [date(2021, 3, 25)]


def test_one_cell_settles_the_order_for_its_column():
    assert values(column("Installed", "1/3/2020", "13/3/2020"), "in_service_on")[0] == date(
        2020, 3, 1
    )
    assert values(column("Installed", "1/3/2020", "3/13/2020"), "in_service_on")[0] == date(
        2020, 1, 3
    )


@pytest.mark.parametrize(
    "cells", [["1/3/2020", "2/3/2020"], ["1/3/2020", "13/3/2020", "3/13/2020"]]
)
def test_an_ambiguous_order_is_a_question(cells):
    text = column("Installed", *cells)
    assert [question.option for question in reading(text).questions] == ["dates"]
    assert values(text, "in_service_on", dates="mdy")[0] == date(2020, 1, 3)


@pytest.mark.parametrize("text", ["EXPIRED", "31/02/2020", "0", "12", "19-Mar"])
def test_what_is_no_date_is_unknown_with_a_warning(text):
    [row] = reading(column("Installed", text)).rows
    assert (row.outcome, "in_service_on" in row.values, len(row.remarks)) == (None, False, 1)


@pytest.mark.parametrize(
    "text",
    [
        "1234.5",
        "1,234.50",
        "1.234,50",
        "1 234,5",
        "1\u202f234,50 €",
        "$ 1,234.50",
        "USD 1234.5",
        "1'234.50",
        "R$ 1.234,50",
        "1.2345E+03",
    ],
)
def test_amounts_as_people_write_them(text):
    assert values(column("Cost", text), "replacement_cost") == [Decimal("1234.50")]


def test_the_decimal_mark_is_decided_for_the_column_or_asked():
    assert values(column("Cost", "1.234", "12,5"), "replacement_cost") == [1234, Decimal("12.5")]
    assert values(column("Cost", "1.234", "2.500.000"), "replacement_cost") == [1234, 2_500_000]
    assert [each.option for each in reading(column("Cost", "1.234", "50")).questions] == ["decimal"]
    assert values(column("Cost", "1,234"), "replacement_cost", decimal="point") == [1234]


@pytest.mark.parametrize("text", ["12k", "5 mil", "2.5 mln", "2 yrs", "1,2,3", "about 5"])
def test_what_is_no_amount_is_not_read_as_part_of_one(text):
    assert values(column("Cost", text), "replacement_cost") == [None]


@pytest.mark.parametrize(
    "text",
    [
        "N/A",
        "n.a.",
        "-",
        "NO APLICA",
        "S/N",
        "Sin identificar",
        "0",
        "N-A 3",
        "COMODATO",
        "#N/A",
        "néant",
    ],
)
def test_placeholders_mean_none(text):
    assert values(column("Serial", text), "serial_number") == [None]


@pytest.mark.parametrize("text", ["1,5731E+13", "1.20214E+11"])
def test_a_rounded_serial_is_kept_and_flagged(text):
    [row] = reading(column("Serial", text)).rows
    assert row.values["serial_number"] == text
    assert "spreadsheet" in row.remarks[0].reason


def test_an_unknown_status_is_one_question_and_a_blank_one_is_none():
    text = column("Estado", "Baja", "Prestado", "PRESTADO", "")
    assert [question.text for question in reading(text).questions] == ["Prestado"]
    answer = {"status": {"prestado": "in-service"}}
    assert values(text, "status", values=answer) == ["retired", "in-service", "in-service", None]


def test_a_unit_of_time_in_the_heading_or_the_cell_is_converted():
    assert values(column("Expected life (months)", "84", "5 years"), "expected_life_years") == [
        7,
        5,
    ]
    assert values(column("Run hours", "1200 min", "26:30"), "operating_hours") == [20, 26.5]
    assert values(column("PM frequency", "Semestral", "2 years"), "inspection_interval_months") == [
        6,
        24,
    ]
