"""The calendar in force: due days, what is overdue, its lists and its files."""

from datetime import date

import icalendar
import pytest
import time_machine

from devices.units.services import save_device
from maintenance.calendar import refreshing
from maintenance.routines.services import save_routine
from tests.helpers import OPERATOR, device, imported, order, run, starter, table
from tests.maintenance.helpers import approved, booking, days_ago, rated, schedule

pytestmark = pytest.mark.django_db
SEEN = {"last_inspected_on": date(2026, 9, 1)}
LATER = "2027-12-20 12:00"


def pump(months=12, **fields):
    return device(inspection_interval_months=months, **fields)


@pytest.mark.parametrize(
    ("fields", "due"),
    [
        ({"last_inspected_on": date(2026, 8, 31), "months": 6}, date(2027, 2, 28)),
        ({"next_inspection_on": date(2027, 3, 31)}, date(2027, 3, 31)),
        ({"next_inspection_on": date(2030, 1, 1)}, date(2027, 12, 15)),
        (SEEN | {"next_inspection_on": date(2027, 1, 5)}, date(2027, 1, 5)),
        (SEEN | {"next_inspection_on": date(2028, 1, 5)}, date(2027, 9, 1)),
        (SEEN | {"next_calibration_on": date(2027, 5, 1)}, date(2027, 5, 1)),
        ({"in_service_on": date(2026, 10, 1)}, date(2027, 10, 1)),
        ({"in_service_on": date(2020, 10, 1)}, None),
    ],
)
def test_a_unit_is_due_on_the_earliest_day_that_a_record_asks_for(fields, due):
    found = booking(pump(**fields))
    assert found.due_on == due
    assert days_ago(0) <= found.planned_on <= (due or date(2027, 12, 15))


def test_a_visit_made_early_meets_the_registers_day():
    unit = pump(next_inspection_on=date(2026, 12, 31))
    order(unit, date(2026, 12, 10), "planned", closed_on=date(2026, 12, 11))
    assert booking(unit).due_on == date(2027, 12, 11)


def test_a_planned_order_that_is_still_open_is_no_visit():
    unit = pump()
    order(unit, date(2025, 11, 1), "planned", closed_on=date(2025, 11, 1))
    order(unit, date(2026, 11, 1), "planned")
    assert booking(unit).due_on == date(2026, 11, 1)
    assert booking(unit).is_overdue(days_ago(0))


def test_a_planned_day_is_never_put_back_and_passes_into_overdue():
    units = [pump() for _unit in range(12)]
    run()
    before = [booking(unit).planned_on for unit in units]
    device("Ventilator")
    run()
    assert [booking(unit).planned_on for unit in units] == before

    with time_machine.travel(LATER):
        assert [booking(unit).planned_on for unit in units] == before
        assert all(booking(unit).is_overdue(days_ago(0)) for unit in units)
        assert schedule().bookings.overdue(days_ago(0)).count() >= len(units)


def test_the_backlog_goes_by_rank_once_there_is_one():
    for _unit in range(40):
        device("Stethoscope")
    dangerous = device("Hospital bed")
    first = booking(dangerous).planned_on
    run()
    assert booking(dangerous).planned_on == days_ago(0) < first


def test_a_monitored_unit_that_is_repaired_too_often_is_due_until_it_is_visited():
    unit = device("Ventilator", last_inspected_on=days_ago(30))
    save_routine(OPERATOR, starter("ventilator").routines.get(), {"watch_repairs": 2})
    order(unit, days_ago(20))
    order(unit, days_ago(15), no_fault_found=True)
    assert run().results.get().strategy == "predictive"
    assert booking(unit).repairs_over_watch is None

    order(unit, days_ago(10))
    assert (booking(unit).repairs_over_watch, booking(unit).due_on) == (2, days_ago(-20))

    order(unit, days_ago(1), "planned")
    assert booking(unit).repairs_over_watch is None


def test_a_retired_device_leaves_the_calendar(pages):
    unit = pump(asset_tag="GONE")
    assert "GONE" in pages("viewer").get("/calendar/").text
    save_device(OPERATOR, unit, {"status": "retired"})
    assert "No devices yet" in pages("viewer").get("/calendar/").text


def test_a_month_lists_repeated_visits_on_their_own_day(pages, api):
    pump(3, asset_tag="Q", department="ICU", last_inspected_on=date(2026, 9, 20))
    pump(12, asset_tag="Y", last_inspected_on=date(2026, 9, 20))
    page = pages("viewer").get("/calendar/?month=2027-03")
    assert [(each.device.asset_tag, day) for each, day, _late in page.context["rows"]] == [
        ("Q", date(2027, 3, 20))
    ]
    assert "March 2027 has 1 inspection" in page.text
    assert [place["device__department"] for place in page.context["departments"]] == ["ICU"]
    months = api("viewer").get("/api/v1/calendar/months/").json()
    assert [month["visits"] for month in months] == [1, 0, 0, 1, 0, 0, 1, 0, 0, 2, 0, 0, 1]
    assert api("viewer").get("/api/v1/calendar/?month=March").status_code == 400


def test_the_months_are_measured_against_the_staff(pages):
    pump()
    schedule(hours_available=3652.5)
    months = pages("viewer").get("/calendar/").context["months"]
    assert [round(month.capacity) for month in months[:3]] == [170, 310, 280]


def test_the_list_of_changes_has_the_old_and_the_new_interval(pages):
    device(
        "Ventilator", asset_tag="007", inspection_interval_months=12, last_inspected_on=days_ago(9)
    )
    pump(asset_tag="SAME")
    rated("ventilator")
    approved()
    [row] = table(pages("viewer").get("/calendar/?export=changes").content.decode())
    assert list(row.values())[:4] == ["007", "12", "6", "2027-06-06"]


def test_icalendar_keeps_users_text_as_text(pages):
    hostile = "A;B,C\\ END:VEVENT"
    imported(f'Name,Tag,Department,PM interval,Last PM\nVentilator,=1,"{hostile}",6,2026-10-20\n')
    response = pages("viewer").get("/calendar/?export=ics")
    events = icalendar.Calendar.from_ical(response.content).walk("VEVENT")
    assert [event["dtstart"].dt for event in events] == [date(2027, 4, 20), date(2027, 10, 20)]
    assert events[0]["summary"] == f"{hostile}: 1 inspection, 2.5 h"
    assert "'=1" in pages("viewer").get("/calendar/?export=csv").content.decode()


def test_a_large_fleets_calendar_is_left_to_the_worker(pages, api, work, monkeypatch):
    monkeypatch.setattr(refreshing, "MOST_AT_ONCE", 0)
    pump(asset_tag="P1")
    job = pages("viewer").get("/calendar/").context["job"]
    assert refreshing.refresh_if_stale() == job
    assert api("viewer").get("/api/v1/calendar/").status_code == 409
    work()
    assert api("viewer").get("/api/v1/calendar/").json()["results"][0]["asset_tag"] == "P1"


def test_the_pages_ask_no_more_of_the_database_for_more_devices(pages, django_assert_num_queries):
    def queries(address):
        client = pages("manager")
        client.get(address)
        with django_assert_num_queries(999, exact=False) as captured:
            client.get(address)
        return len(captured)

    def of_every_page():
        return [
            queries(each) for each in (schedule().get_absolute_url(), "/calendar/", "/routines/")
        ]

    pump(site="North")
    few = of_every_page()
    for number in range(8):
        device("Ventilator", model=f"V{number}", site=f"Site {number}")
    assert of_every_page() == few


@pytest.mark.parametrize(
    "calibration",
    [
        {"next_calibration_on": date(2026, 12, 1)},
        {"last_calibrated_on": date(2025, 12, 1), "calibration_interval_months": 12},
    ],
)
def test_an_expired_calibration_is_overdue_until_a_later_visit(calibration):
    unit = pump(last_inspected_on=days_ago(5), **calibration)
    assert booking(unit).due_on == date(2026, 12, 1)
    order(unit, days_ago(1), "planned")
    assert not booking(unit).is_overdue(days_ago(0))


def test_an_order_with_only_a_due_day_is_no_visit():
    unit = pump(last_inspected_on=days_ago(500))
    order(unit, days_ago(1), "planned", due_on=days_ago(-20))
    assert booking(unit).is_overdue(days_ago(0))
