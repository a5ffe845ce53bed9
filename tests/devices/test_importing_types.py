"""A list of types with lives, intervals, hours or prices."""

from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from devices.models import DeviceType
from riskweb.accounts.access import Actor
from tests.helpers import answer, counts, device, exported, imported, reading, result, starter

pytestmark = pytest.mark.django_db


def test_a_types_figures_are_read_in_their_units():
    imported(
        "Equipment,Life,PM frequency,PM time (min),Price\nVentilators,8,Quarterly,90,25000\n",
        "types",
    )
    ventilator = starter("ventilator")
    assert ventilator.expected_life_years == 8
    assert ventilator.inspection_interval_months == 3
    assert ventilator.inspection_hours == Decimal("1.5")
    assert ventilator.typical_price == 25000


def test_rows_that_mean_one_type_give_it_the_more_cautious_figures():
    file = "Name,Useful life,Price\nVentilator,12,900\nVentilador,8,700\n"
    record = imported(file, "types")
    assert (starter("ventilator").expected_life_years, starter("ventilator").typical_price) == (
        8,
        900,
    )
    assert record.remarks.count() == 2
    assert counts(imported(file, "types")) == {"unchanged": 2}


def test_an_unknown_name_is_asked_about_and_otherwise_left_out():
    file = "Name,Useful life\nDefibrilator,6\n"
    (question,) = reading(file, "types").questions
    assert counts(imported(file, "types")) == {"skipped": 1}
    imported(file, "types", **answer("type", question.choices[0][0]))
    assert starter("defibrillator").expected_life_years == 6


def test_an_unknown_name_becomes_a_type_if_a_person_says_so():
    imported("Name,Useful life\nLeech tank,6\n", "types", **answer("type", "new"))
    assert DeviceType.objects.get(name="Leech tank").expected_life_years == 6


def test_a_file_cannot_take_a_guard_away():
    imported("Name,Useful life,Life support\nVentilator,8,no\n", "types")
    assert starter("ventilator").life_support


def test_an_engineer_may_not_import_types(users):
    with pytest.raises(PermissionDenied):
        imported("Name,Useful life\nVentilator,8\n", "types", Actor(users["engineer"], "import"))


def test_the_export_of_types_imports_back_unchanged():
    assert counts(imported(exported("types"), "types")) == {"unchanged": DeviceType.objects.count()}


def test_a_unit_without_an_interval_has_its_types():
    imported("Name,PM interval (months)\nInfusion pump,6\n", "types")
    own = device(inspection_interval_months=3)
    assert result(device()).record["inspection_interval_months"] == 6
    assert result(own).record["inspection_interval_months"] == 3


@pytest.mark.parametrize("heading", ["Hours per visit", "Horas por visita", "Std hours"])
def test_the_hours_of_a_visit_are_found(heading):
    imported(f"Name,Life,{heading}\nVentilator,8,2.5\n", "types")
    assert starter("ventilator").inspection_hours == Decimal("2.5")


def test_an_unread_column_of_hours_is_a_warning():
    record = imported("Name,Life,Hours of training\nVentilator,8,3\n", "types")
    assert any("“Hours of training”" in note for note in record.notes)
