"""Completion, against a case that was worked out on paper from the rules in docs/monitoring.md."""

from datetime import UTC, date, datetime

import pytest
import time_machine

from devices.units.services import save_device
from maintenance.alerts.answers import answer_alert
from tests.helpers import OPERATOR, device, imported, order, run, table
from tests.maintenance.helpers import alerts, checked
from tests.routes import text_of

pytestmark = pytest.mark.django_db

# tag: name, interval, and its visits. A visit is "done" or "due>done", and "due>" is still open.
FLEET = {
    # From the 31st: due on the leap day, and made on the last of its 20 days.
    "A": ("Ventilator", 6, "2023-08-31 2024-03-20"),
    # The same, a day later.
    "B": ("Ventilator", 6, "2023-08-31 2024-03-21"),
    # From a leap day: due on 28 February, so 30 days end on 30 March.
    "C": ("Stethoscope", 12, "2024-02-29 2025-03-30"),
    "D": ("Stethoscope", 12, "2024-02-29 2025-03-31"),
    # Monthly from 31 October. Never visited again, it falls due at each month's end.
    "E": ("Stethoscope", 1, "2024-10-31"),
    # Its orders state their due days. One is met early, one is left open and met by the next.
    "F": ("Stethoscope", 3, "2024-07-01>2024-06-10 2024-09-30> 2024-12-31>2025-01-10"),
    # The visit in August is an extra one. It is not counted, and the next is due a year after it.
    "G": ("Unheard-of gadget", 12, "2023-06-15 2024-06-01 2024-08-01"),
}
# The figures on 31 March 2025 begin on 1 March 2024.
DUE_VISITS = {
    ("A", "2024-09-20", "not-done"), ("A", "2025-03-20", "still-open"),
    ("B", "2024-09-21", "not-done"), ("B", "2025-03-21", "still-open"),
    ("C", "2025-02-28", "on-time"),
    ("D", "2025-02-28", "late"),
    ("E", "2024-11-30", "not-done"), ("E", "2024-12-31", "not-done"),
    ("E", "2025-01-31", "not-done"), ("E", "2025-02-28", "not-done"),
    ("E", "2025-03-31", "still-open"),
    ("F", "2024-07-01", "on-time"), ("F", "2024-09-30", "late"), ("F", "2024-12-31", "on-time"),
    ("G", "2024-06-15", "on-time"),
}  # fmt: skip


def on(*moment):
    return time_machine.travel(datetime(*moment, tzinfo=UTC))


def enter_fleet(tags):
    rows = ["Tag,Kind,Opened,Closed,Due,Number"]
    for tag in tags:
        name, months, visits = FLEET[tag]
        device(name, asset_tag=tag, inspection_interval_months=months)
        for visit in visits.split():
            due, _mark, done = visit.rpartition(">")
            rows.append(f"{tag},planned,{done or due},{done},{due},{len(rows)}")
    imported("\n".join(rows), "work-orders")
    run()


def due_visits(client):
    rows = table(text_of(client.get("/monitoring/?export=csv")))
    return {(row["asset_tag"], row["due_on"], row["state"]) for row in rows}


def settled(api, risk):
    """By month: on time, late, not done and still open."""
    months = api("viewer").get("/api/v1/monitoring/").data["months"]
    names = ("on_time", "late", "not_done", "still_open")
    counts = {month["month"][:7]: tuple(month[risk][name] for name in names) for month in months}
    return {month: own for month, own in counts.items() if any(own)}


def test_a_year_with_month_ends_matches_the_worked_case(pages, api):
    with on(2025, 3, 31, 12):
        enter_fleet(FLEET)
        assert due_visits(pages("viewer")) == DUE_VISITS
        assert settled(api, "high") == {"2024-09": (0, 0, 2, 0), "2025-03": (0, 0, 0, 2)}
        assert settled(api, "other") == {
            "2024-07": (1, 0, 0, 0), "2024-09": (0, 1, 0, 0), "2024-11": (0, 0, 1, 0),
            "2024-12": (1, 0, 1, 0), "2025-01": (0, 0, 1, 0), "2025-02": (1, 1, 1, 0),
            "2025-03": (0, 0, 0, 1),
        }  # fmt: skip
        assert settled(api, "unknown") == {"2024-06": (1, 0, 0, 0)}
        page = pages("viewer").get("/monitoring/").text
        assert "0% of the high-risk devices’ inspections were on time. 33% of the other" in page


def test_a_visit_due_on_a_leap_day_has_its_twenty_days(pages):
    with on(2024, 3, 25, 12):
        enter_fleet("AB")
        assert due_visits(pages("viewer")) == {
            ("A", "2024-02-29", "on-time"),
            ("B", "2024-02-29", "late"),
        }


@pytest.mark.parametrize(
    ("zone", "day", "state"),
    [("Pacific/Auckland", "2024-03-21", "late"), ("America/Bogota", "2024-03-20", "on-time")],
)
def test_a_checklist_counts_on_the_hospitals_own_day(pages, settings, zone, day, state):
    settings.TIME_ZONE = zone
    with on(2024, 3, 20, 12):
        unit = device("Ventilator", asset_tag="A", inspection_interval_months=6)
        order(unit, date(2023, 8, 31), "planned", closed_on=date(2023, 8, 31))
        assert str(checked(unit).order.closed_on) == day
        assert due_visits(pages("viewer")) == {("A", "2024-02-29", state)}


@pytest.mark.parametrize(
    ("zone", "last_month"), [("Pacific/Auckland", "2024-03"), ("America/Bogota", "2024-02")]
)
def test_the_month_turns_at_the_hospitals_midnight(api, settings, zone, last_month):
    settings.TIME_ZONE = zone
    with on(2024, 2, 29, 23):
        assert (
            api("viewer").get("/api/v1/monitoring/").data["months"][-1]["month"][:7] == last_month
        )


def test_the_windows_are_the_hospitals_to_set(pages, api):
    with on(2024, 3, 25, 12):
        enter_fleet("AB")
        assert settled(api, "high") == {"2024-02": (1, 1, 0, 0)}
        pages("manager").post("/monitoring/windows/", {"short": 10, "medium": 21, "long": 30})
        assert settled(api, "high") == {"2024-02": (2, 0, 0, 0)}


def test_retiring_a_device_ends_its_visits_and_keeps_its_past(pages):
    unit = device(asset_tag="A", inspection_interval_months=3)
    order(unit, date(2026, 1, 10), "planned", closed_on=date(2026, 1, 10))
    save_device(OPERATOR, unit, {"status": "retired", "retired_on": date(2026, 7, 15)})
    assert due_visits(pages("viewer")) == {("A", "2026-04-10", "not-done")}


def test_an_attempt_is_no_completion(pages, api):
    unit = device(asset_tag="A", inspection_interval_months=12)
    order(unit, date(2025, 9, 1), "planned", closed_on=date(2025, 9, 1))
    imported(
        "Tag,Kind,Opened,Closed,Result\nA,PM,2026-09-01,2026-09-01,Unable to locate\n",
        "work-orders",
    )
    assert due_visits(pages("viewer")) == {("A", "2026-09-01", "not-done")}
    assert api("viewer").get("/api/v1/monitoring/").data["total"]["all"]["not_found"] == 1
    assert pages("viewer").get("/monitoring/").context["not_found"].paginator.count == 1
    checked(unit)
    assert pages("viewer").get("/monitoring/").context["not_found"].paginator.count == 0


def test_a_shorter_interval_makes_no_past_visit_late(pages):
    unit = device("Ventilator", asset_tag="A", inspection_interval_months=12)
    for year in (2024, 2025, 2026):
        order(unit, date(year, 2, 1), "planned", outcome="failed")
    answer_alert(OPERATOR, alerts()[0], "shorten")
    checked(unit)
    assert due_visits(pages("viewer")) == {
        ("A", "2026-02-01", "on-time"),
        ("A", "2026-12-15", "on-time"),
    }


def test_without_any_planned_work_on_record_nothing_is_judged(pages):
    device(last_inspected_on=date(2020, 1, 1))
    page = pages("viewer").get("/monitoring/")
    assert "No inspection can be judged" in page.text
    assert page.context["overdue"] == 1


def test_a_visit_made_before_the_first_month_counts_if_it_was_due_in_it(pages):
    unit = device(asset_tag="A", inspection_interval_months=24)
    for day in (date(2023, 12, 20), date(2025, 3, 1)):
        order(unit, day, "planned", closed_on=day)
    assert due_visits(pages("viewer")) == {("A", "2025-12-20", "on-time")}
