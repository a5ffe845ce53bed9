"""Intervals, visits, schedules and the other columns that maintenance needs. It is 15 Dec 2026."""

from datetime import date
from decimal import Decimal

import pytest

from devices.models import Device
from tests.helpers import (
    answer,
    counts,
    exported,
    imported,
    reading,
    register,
    table,
    topics,
    values,
    workbook,
)

pytestmark = pytest.mark.django_db
MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
VISIT = ("inspection_interval_months", "next_inspection_on")


def intervals(heading, *cells, **options):
    rows = "".join(f"A{number},Pump,{cell}\n" for number, cell in enumerate(cells, start=1))
    return values(f"Tag,Name,{heading}\n{rows}", "inspection_interval_months", **options)


@pytest.mark.parametrize(
    ("text", "months"),
    [
        ("6", 6),
        ("4m", 4),
        ("12 M", 12),
        ("1y", 12),
        ("2 años", 24),
        ("6-monthly", 6),
        ("Semi-annual", 6),
        ("Cuatrimestral", 4),
        ("Semestral (6 meses)", 6),
        ("every three months", 3),
        ("cada 6 meses", 6),
        ("tous les 2 ans", 24),
        ("every year", 12),
        ("twice a year", 6),
        ("3 veces al año", 4),
        ("2x/ano", 6),
        ("26 weeks", 6),
        ("No requiere", None),
    ],
)
def test_an_interval_is_read_as_people_write_it(text, months):
    assert intervals("PM interval", text) == [months]


@pytest.mark.parametrize(
    ("heading", "cells", "months"),
    [
        ("PMs per year", ["1", "2", "0"], [12, 6, None]),
        ("PM interval (years)", ["1", "2"], [12, 24]),
        ("PM interval (days)", ["365"], [12]),
        ("PM interval", ["365", "730"], [12, 24]),
        ("PM interval", ["3", "6", "12"], [3, 6, 12]),
    ],
)
def test_a_bare_number_takes_its_unit_from_the_heading_or_the_column(heading, cells, months):
    assert intervals(heading, *cells) == months


def test_small_numbers_with_no_unit_are_asked_about():
    assert topics("Tag,Name,PM frequency\nA1,Pump,2\nA2,Pump,4\n") == ["interval-unit"]
    assert intervals("PM frequency", "2", "4") == [2, 4]
    assert intervals("PM frequency", "2", "4", **answer("interval-unit", "times")) == [6, 3]


def test_a_script_goes_on_without_an_interval_of_two_senses():
    record = imported("Tag,Name,PM interval\nA1,Pump,Biannual\n")
    assert register("inspection_interval_months") == [None]
    assert "How often is “Biannual”" in record.notes[0]


def test_a_schedule_gives_intervals_and_due_dates():
    imported(
        f"Tag,Name,{MONTHS}\nA1,Pump,,,X,,,,,,x,,,\nA2,Pump,,,,,,C,,,,,,✓\nA3,Pump{',' * 12}\n"
    )
    assert register(*VISIT) == [(6, date(2027, 3, 31)), (12, date(2026, 12, 31)), (None, None)]
    calibration = ("calibration_interval_months", "next_calibration_on", "calibrated")
    assert register(*calibration)[1] == (12, date(2027, 6, 30), True)


def test_a_visit_missed_since_the_last_one_is_overdue():
    imported(f"Tag,Name,Last PM,{MONTHS}\nA1,Pump,2026-03-20,,,X,,,,,,X,,,\n")
    assert register(*VISIT) == [(6, date(2026, 9, 30))]


def test_importing_a_schedule_again_does_not_move_a_missed_date():
    file = f"Tag,Name,{MONTHS}\nA1,Pump,,,X,,,,,,X,,,\n"
    imported(file)
    Device.objects.update(next_inspection_on=date(2026, 9, 30))
    assert counts(imported(file)) == {"unchanged": 1}


def test_a_schedule_reads_the_planned_columns_under_each_month_for_its_year():
    months = [cell for month in MONTHS.split(",") for cell in (month, "")]
    marks = [""] * 24
    marks[2] = "X"  # Planned in February,
    marks[5] = "X"  # and done in March.
    rows = [
        ["Schedule 2028"],
        ["", "", *months],
        ["Tag", "Name", *["P", "E"] * 12],
        ["A1", "Pump", *marks],
    ]
    imported(workbook({"Plan": rows}))
    assert register(*VISIT) == [(12, date(2028, 2, 29))]


def test_a_stated_interval_wins_over_the_schedule():
    imported(f"Tag,Name,PM interval,{MONTHS}\nA1,Pump,quarterly,,,X,,,,,,,,,\n")
    assert register("inspection_interval_months") == [3]


def test_monthly_costs_are_no_schedule():
    imported(f"Tag,Name,{MONTHS}\nA1,Pump{',120.50' * 12}\n")
    assert register(*VISIT) == [(None, None)]


def test_a_person_can_say_that_the_months_are_no_schedule():
    imported(f"Tag,Name,{MONTHS}\nA1,Pump{',1' * 12}\n", **answer("schedule", "nothing"))
    assert register(*VISIT) == [(None, None)]


@pytest.mark.parametrize(
    ("heading", "cell", "ownership"),
    [
        ("Leased", "Yes", "hired"),
        ("Equipamento Próprio", "NÃO", "hired"),
        ("Tenencia", "Propio", "owned"),
    ],
)
def test_yes_and_no_say_owned_or_hired_by_their_heading(heading, cell, ownership):
    assert values(f"Name,{heading}\nPump,{cell}\n", "ownership") == [ownership]


def test_a_nomenclature_is_named_by_the_heading_of_its_codes():
    imported("Name,Código ECRI\nPump,13-215\nBed,\n")
    assert register("nomenclature_system", "nomenclature_code") == [("umdns", "13-215"), ("", "")]


def test_a_price_of_zero_or_one_is_unknown():
    file = "Tag,Name,Price\nA1,Pump,0\nA2,Pump,1\nA3,Pump,900\nA4,Pump,700.50\n"
    assert values(file, "replacement_cost") == [None, None, 900, Decimal("700.5")]


def test_a_device_that_a_column_says_is_not_retired_stays_ranked():
    imported("Name,Retired,Disposal date\nPump,no,2024-03-20\nBed,yes,\n")
    assert register("status", "retired_on") == [("unknown", None), ("retired", None)]


def test_an_unread_column_that_looks_important_is_kept_with_a_warning():
    record = imported("Tag,Name,PPM_Q_I_date,Colour\nA1,Pump,27/03/2025,Red\n")
    assert "“PPM_Q_I_date”" in record.notes[0]
    assert register("kept_columns") == [{"PPM_Q_I_date": "27/03/2025"}]


def test_kept_columns_add_up_and_are_shown(pages):
    imported("Tag,Name,Colour\nA1,Pump,<b>Red</b>\n", keep=["*"])
    imported("Tag,Name,Floor\nA1,Pump,2\n", keep=["Floor"])
    assert register("kept_columns") == [{"Colour": "<b>Red</b>", "Floor": "2"}]
    page = pages("viewer").get(Device.objects.get().get_absolute_url()).content.decode()
    assert "<dt>Colour</dt><dd>&lt;b&gt;Red&lt;/b&gt;</dd>" in page


def test_an_export_with_every_new_column_imports_back():
    imported(
        "Tag,Name,Last PM,Cal due,Risk,Contract,UDI,GMDN,Colour,Warranty\n"
        '"A1, 700",Pump,2026-03-20,2027-01-20,High,Yes,0081,17882,=Red,expired\n',
        keep=["*"],
    )
    export = exported()
    assert table(export)[0]["Colour"] == "'=Red"
    assert counts(imported(export)) == {"unchanged": 1}
    Device.objects.all().delete()
    assert reading(export).questions == []
    imported(export)
    assert exported() == export
