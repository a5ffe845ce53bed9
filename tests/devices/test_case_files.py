"""Small invented files, each after a kind of fault that real hospitals' files have."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.core.management import CommandError, call_command
from django.utils import timezone

from devices.models import Device, WorkOrder
from tests.helpers import (
    ROOT,
    answer,
    case,
    counts,
    imported,
    reading,
    register,
    starter,
    topics,
    values,
)

pytestmark = pytest.mark.django_db


def import_file(kind, name, *flags):
    call_command("import_file", kind, ROOT / "tests/cases" / name, *flags)


def orders(*fields):
    return list(WorkOrder.objects.order_by("pk").values_list(*fields))


def test_times_a_year_become_months():
    imported(case("times-a-year.csv"))
    assert register("inspection_interval_months") == [6, 12, 3]


def test_portuguese_headings_are_all_read():
    assert reading(case("headings-pt.csv")).unused_headings() == []
    imported(case("headings-pt.csv"))
    assert register("asset_tag", "department", "location", "status") == [
        ("HX-1", "Unidade cardíaca", "Sala 2", "unknown"),
        ("HX-2", "Esterilização", "Sala 9", "retired"),
    ]
    assert register("in_service_on", "warranty_ends_on", "support_ends_on")[0] == (
        date(2015, 4, 20),
        date(2016, 4, 20),
        date(2027, 1, 1),
    )


def test_spanish_headings_are_all_read_and_a_word_of_two_senses_is_asked():
    file = case("headings-es.csv")
    assert [question.text for question in reading(file).questions] == ["Bimensual"]
    imported(file, values={"inspection_interval_months": {"Bimensual": "2 months"}})
    assert register("inspection_interval_months") == [6, 2]
    fields = ("asset_tag", "in_service_on", "expected_life_years", "warranty_ends_on")
    assert register(*fields)[0] == ("7001", date(2014, 5, 20), 10, date(2016, 5, 20))
    assert register("location") == ["Sala B", "Sala C"]


def test_a_file_with_no_name_column_is_asked_about():
    (question,) = reading(case("no-name-column.csv")).questions
    assert ("B", "Tên TB: Máy thở, Máy thận nhân tạo") in question.choices
    imported(case("no-name-column.csv"), **answer("name-column", "B"))
    assert register("asset_tag", "name") == [("T-1", "Máy thở"), ("T-2", "Máy thận nhân tạo")]


def test_the_command_warns_of_a_missing_name_column_and_stops_only_if_strict(capsys):
    with pytest.raises(CommandError, match="Which one holds it"):
        import_file("devices", "no-name-column.csv", "--strict")
    assert not Device.objects.exists()
    import_file("devices", "no-name-column.csv")
    assert "Warning: No column is recognised as the device’s name" in capsys.readouterr().out
    assert Device.objects.count() == 2


def test_names_are_found_by_their_content():
    imported(case("no-name-rows-lost.csv"))
    assert register("name") == ["Ventilator", "Defibrillator", "Infusion pump"]


def test_placeholders_are_empty_and_join_nothing():
    imported(case("placeholders-devices.csv"))
    assert register("serial_number", "manufacturer", "purchase_cost") == [
        ("", "", None),
        ("", "Acme", 1500),
        ("", "Acme", None),
    ]
    imported(case("placeholders-orders.csv"), "work-orders")
    assert orders("device", "device_type__library_key") == [(None, "defibrillator")]


def test_orders_join_by_either_of_two_tags_and_the_result_says_so():
    imported(case("two-tags-devices.csv"))
    assert register("asset_tag", "other_tags") == [("HX-1", "700.001"), ("HX-2", "")]
    record = imported(case("two-tags-orders.csv"), "work-orders")
    assert orders("device__asset_tag") == [("HX-1",), ("HX-2",), (None,)]
    assert record.notes == [
        "2 of 3 orders joined a device, 0 only a type, and 1 nothing. "
        "They cover 14 Feb 2025 to 22 Apr 2025."
    ]


def test_portuguese_orders_are_read():
    imported(case("orders-pt.csv"), "work-orders")
    assert orders("kind", "asset_tag", "device_name", "closed_on", "downtime_hours") == [
        ("corrective", "HX-1", "Cardioversor", date(2025, 2, 20), 120),
        ("corrective", "", "Autoclave", date(2025, 3, 19), 20),
    ]


def test_spanish_orders_find_their_date_and_like_refusals_share_a_line(capsys):
    import_file("work-orders", "orders-es.csv", "--default", "kind=planned", "--skip-bad-rows")
    assert orders("opened_on") == [(date(2026, 3, 17),), (date(2026, 3, 18),)]
    assert capsys.readouterr().out.count("needs the date") == 1


def test_swapped_dates_are_pointed_out_and_can_be_swapped_back():
    file = case("swapped-date-cells.xlsx")
    prompts = [question.prompt for question in reading(file, "work-orders").questions]
    assert prompts[0].startswith("2 dates in “Fecha” fit the rest with day and month swapped")
    as_they_are = values(file, "opened_on", kind="work-orders")
    assert [day.month for day in as_they_are] == [3, 9, 3, 10, 3, 3, 3]
    swapped = values(file, "opened_on", kind="work-orders", **answer("swapped-dates", "swap"))
    assert swapped == [date(2026, 3, day) for day in (9, 9, 10, 10, 13, 17, 24)]


def test_section_titles_are_no_devices():
    imported(case("section-titles.csv"))
    assert register("name") == ["Autoclave", "Centrifuge"]


def test_a_table_of_lives_is_offered_as_values_for_types():
    assert topics(case("life-table.csv")) == ["table-of"]
    record = imported(case("life-table.csv"), **answer("table-of", "types"))
    assert record.kind == "types"
    assert starter("defibrillator").expected_life_years == 7
    assert not Device.objects.exists()


def test_zeros_quoted_for_excel_are_kept_without_the_quotes():
    imported(case("quoted-zeros.csv"))
    assert register("asset_tag", "serial_number") == [("00123", "000456")]


def test_formulas_without_values_are_named_with_their_remedy():
    note = imported(case("formulas-without-values.xlsx")).notes[0]
    assert "Formulas in “Asset tag”, “Cost” have no saved value" in note
    assert "save it, and import it again" in note


def test_a_device_merged_over_two_rows_is_one():
    assert counts(imported(case("one-device-two-rows.xlsx"))) == {"created": 1, "skipped": 1}
    assert register("replacement_cost", "notes") == [(9000, "with paddles\nwith cart")]


def test_day_numbers_count_from_1904_where_the_workbook_says_so():
    assert values(case("1904-day-number.xlsx"), "in_service_on") == [date(2020, 2, 29)] * 2


def test_stamps_in_utc_are_read_in_the_hospitals_zone():
    with timezone.override("America/Los_Angeles"):
        imported(case("utc-stamps.csv"), "work-orders")
    assert orders("opened_on", "closed_on", "hours_open") == [
        (date(2026, 3, 1), date(2026, 3, 1), Decimal("0.33")),
        (date(2025, 12, 31), date(2025, 12, 31), Decimal("0.5")),
    ]


def test_an_end_of_support_in_two_digits_lies_ahead():
    imported(case("two-digit-support.csv"))
    assert register("in_service_on", "support_ends_on") == [(date(2024, 3, 25), date(2049, 12, 31))]


def test_a_dash_stands_for_no_cents():
    assert values(case("dash-for-cents.csv"), "replacement_cost") == [1500, Decimal("1234.5")]


def test_a_web_page_saved_as_xls_is_read():
    imported(case("html-without-html-tag.xls"))
    assert register("asset_tag", "name") == [("H1", "Ventilator")]


@pytest.mark.parametrize(
    ("name", "limit"),
    [("ods-past-row-limit.ods", "2,000,000 rows"), ("quantity-two-million.csv", "100,000 devices")],
)
def test_a_small_file_that_stands_for_millions_is_refused_with_the_limit(name, limit):
    with pytest.raises(ValidationError, match=limit):
        reading(case(name))


@pytest.mark.parametrize(
    "name",
    ["headings-es.csv", "headings-pt.csv", "no-name-rows-lost.csv", "one-device-two-rows.xlsx"],
)
def test_importing_a_case_again_changes_nothing(name):
    created = counts(imported(case(name)))["created"]
    assert counts(imported(case(name)))["unchanged"] == created == Device.objects.count()
