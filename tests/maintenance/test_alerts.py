"""Alerts, their answers, and what a changed interval shows before and after."""

from datetime import timedelta

import pytest
import time_machine
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone

from devices.models import Site
from devices.orders.services import save_order
from devices.types.services import split_type
from maintenance.alerts.answers import answer_alert
from maintenance.calendar import refreshing
from maintenance.models import Alert, ChangeTally
from maintenance.monitoring.changes import changed_intervals
from maintenance.monitoring.refreshing import refresh_monitoring, refresh_monitoring_if_due
from maintenance.schedules.signing import approve_schedule
from riskweb.accounts.access import Actor
from riskweb.jobs.models import Job
from tests.helpers import OPERATOR, device, order, recall, run
from tests.maintenance.helpers import (
    alerts,
    approved,
    booking,
    days_ago,
    group,
    inspected,
    rated,
    schedule,
)

pytestmark = pytest.mark.django_db


@pytest.fixture
def ventilator(db):
    return device("Ventilator", model="V1", site="North", inspection_interval_months=12)


@pytest.fixture
def alert(ventilator):
    inspected(ventilator, 10, failed=3)
    [raised] = alerts()
    return raised


def later(days):
    return time_machine.travel(timezone.now() + timedelta(days=days))


def changes():
    refresh_monitoring()
    return changed_intervals(ChangeTally.objects.all())


def test_one_failure_raises_nothing(ventilator):
    inspected(ventilator, 10, failed=1)
    assert alerts() == []


def test_failures_that_rule_the_interval_out_propose_what_the_schedule_would(alert):
    [proposal] = alert.proposals
    assert (alert.kind, alert.failed, alert.inspections) == ("ruled-out", 3, 10)
    assert (proposal["current_months"], proposal["months"], proposal["units"]) == (12, 6, 2)
    assert group().months == 6


def test_a_proposal_changes_nothing_until_it_is_answered(alert, ventilator, pages):
    assert booking(ventilator).months == 12
    assert "One alert waits" in pages("viewer").get("/").text
    pages("manager").post(f"/alerts/{alert.pk}/", {"answer": "shorten"})
    assert (booking(ventilator).months, booking(ventilator).basis) == (6, "alert")
    assert alerts() == []


def test_a_unit_that_arrives_later_has_the_shorter_interval_too(alert):
    answer_alert(OPERATOR, alert, "shorten")
    assert booking(device("Ventilator", model="v 1", inspection_interval_months=12)).months == 6
    assert booking(device("Ventilator", model="V2", inspection_interval_months=12)).months == 12


def test_the_same_failures_do_not_halve_an_interval_twice(alert):
    answer_alert(OPERATOR, alert, "shorten")
    assert (group().current_months, group().months) == (6, 6)


def test_intervals_that_were_planned_before_the_answer_do_not_undo_it(ventilator):
    rated("ventilator")
    planned = schedule()
    inspected(ventilator, 10, failed=3)
    answer_alert(OPERATOR, alerts()[0], "shorten")
    approve_schedule(OPERATOR, planned, "Agreed")
    assert booking(ventilator).months == 6


def test_intervals_that_are_planned_and_approved_later_take_over(alert, ventilator):
    answer_alert(OPERATOR, alert, "shorten")
    rated("ventilator")
    approved()
    assert (booking(ventilator).months, booking(ventilator).basis) == (6, "approved")
    assert len(changes()) == 1


def test_a_shortening_follows_its_units_into_a_new_type(alert, ventilator):
    answer_alert(OPERATOR, alert, "shorten")
    split_type(
        OPERATOR,
        ventilator.device_type,
        "Other ventilator",
        [ventilator.pk],
    )
    assert booking(ventilator).months == 6


def test_only_more_care_needs_no_reason_and_an_answer_stays(alert):
    with pytest.raises(ValidationError, match="Say what was done"):
        answer_alert(OPERATOR, alert, "no-action", " ")
    answer_alert(OPERATOR, alert, "no-action", "A faulty analyser")
    with pytest.raises(ValidationError, match="already been answered"):
        answer_alert(OPERATOR, alert, "shorten")


def test_a_manager_is_told_if_the_proposal_changed_under_them(alert, pages):
    reply = pages("manager").post(f"/alerts/{alert.pk}/", {"answer": "shorten", "seen": "another"})
    assert "The proposal has changed" in reply.text
    assert alerts() == [alert]


def test_an_alert_of_two_sites_takes_a_manager_of_both(alert, users):
    device("Ventilator", model="V1", site="South", inspection_interval_months=12)
    users["manager"].site_ids = [Site.objects.get(name="South").pk]
    with pytest.raises(PermissionDenied):
        answer_alert(Actor(users["manager"], "page"), alerts()[0], "no-action", "Not mine")


def test_an_answered_alert_comes_back_once_the_failures_double(alert, ventilator):
    answer_alert(OPERATOR, alert, "acted", "Changed the valves")
    for days in (300, 200):
        order(ventilator, days_ago(days), cause_class="preventable")
    assert alerts() == []
    order(ventilator, days_ago(100), cause_class="preventable")
    assert [each.failed for each in alerts()] == [6]


def test_an_answered_alert_comes_back_after_half_a_year_if_it_still_holds(alert):
    answer_alert(OPERATOR, alert, "acted", "Changed the valves")
    with later(180):
        assert alerts() == []
    with later(185):
        assert len(alerts()) == 1


def test_an_alert_whose_records_are_taken_back_still_needs_an_answer(alert, ventilator):
    for failed in ventilator.orders.filter(outcome="failed"):
        save_order(OPERATOR, failed, {"void": True})
    [still_open] = alerts()
    assert (still_open, still_open.still_holds, still_open.proposals) == (alert, False, [])


def test_harm_raises_one_alert_and_takes_a_type_back_to_its_limit():
    unit = device("Stethoscope", inspection_interval_months=24)
    run()
    order(unit, days_ago(1), patient_harm=True)
    [raised] = alerts()
    assert (raised.kind, raised.proposals[0]["months"]) == ("harm", 12)
    answer_alert(OPERATOR, raised, "shorten")
    with later(400):
        assert alerts() == []


def test_harm_on_an_order_that_names_no_known_device_is_not_missed():
    device()
    waiting = {
        "asset_tag": "?9",
        "kind": "corrective",
        "opened_on": days_ago(1),
        "patient_harm": True,
    }
    save_order(OPERATOR, None, waiting)
    assert [each.kind for each in alerts()] == ["harm"]


def test_a_class_i_recall_alerts_each_site_before_anyone_confirms_it(work):
    for site in ("North", "South"):
        device(manufacturer="Acme", model="P-100", site=site)
    recall(number="1", classification="II")
    recall(number="2", classification="I", product="Q-7 bed")
    work()
    assert alerts() == []
    recall(number="3", classification="I")
    work()
    assert [each.sites.get().name for each in alerts()] == ["North", "South"]


def test_the_worker_raises_an_alert_though_nobody_looks(ventilator, work):
    order(ventilator, days_ago(1), patient_harm=True)
    for _sweep in range(2):
        refresh_monitoring_if_due()
    work()
    refresh_monitoring_if_due()
    assert (Alert.objects.count(), Job.objects.filter(handler="monitoring").count()) == (1, 1)


def test_a_large_fleet_is_left_to_the_worker(ventilator, work, api, pages, monkeypatch):
    monkeypatch.setattr(refreshing, "MOST_AT_ONCE", 0)
    assert api("viewer").get("/api/v1/monitoring/").status_code == 409
    assert "Waiting for the worker" in pages("viewer").get("/monitoring/").text
    work()
    assert api("viewer").get("/api/v1/monitoring/").status_code == 200


def test_the_api_answers_an_alert(alert, api, ventilator):
    client = api("manager")
    [listed] = client.get("/api/v1/alerts/?open=true").data["results"]
    assert listed["proposals"][0]["months"] == 6
    address = f"/api/v1/alerts/{alert.pk}/answer/"
    assert [client.post(address, {"answer": "shorten"}).status_code for _try in range(2)] == [
        200,
        409,
    ]
    assert booking(ventilator).months == 6


def test_an_inspection_counts_under_the_interval_that_it_tested(pages):
    unit = device("Stethoscope", inspection_interval_months=12, manufacturer_interval_months=12)
    order(unit, days_ago(365), "planned", outcome="passed")
    rated("stethoscope")
    approved(hours_available=0)
    [change] = changes()
    assert (change.before_months, change.months, change.verdict) == (12, 0, "too-early")
    with later(10):
        order(unit, timezone.localdate(), "planned", outcome="passed")
        assert (changes()[0].before.inspections, changes()[0].after.inspections) == (2, 0)
    with later(900):
        order(unit, timezone.localdate(), "planned", outcome="failed")
        assert (changes()[0].after.inspections, changes()[0].after.failed) == (1, 1)
        # One failure in one says next to nothing, and the page says so.
        assert "1 of 1 (5.0 to 100.0%)" in pages("viewer").get("/monitoring/").text
        assert changes()[0].verdict == "unclear"


def test_many_more_repairs_after_a_change_show_as_worse():
    unit = device("Stethoscope", inspection_interval_months=12, manufacturer_interval_months=12)
    order(unit, days_ago(730))
    rated("stethoscope")
    approved(hours_available=0)
    with later(400):
        for days in range(0, 400, 40):
            order(unit, days_ago(days))
        [change] = changes()
    assert (change.before.repairs, change.after.repairs, change.verdict) == (1, 10, "worse")
    assert change.before.repair_rate.value == pytest.approx(0.5, abs=0.01)


def test_less_care_cannot_be_approved_over_an_open_alert():
    unit = device("Stethoscope", inspection_interval_months=12)
    rated("stethoscope")
    planned = schedule(hours_available=0)
    order(unit, days_ago(1), patient_harm=True)
    [raised] = alerts()
    with pytest.raises(ValidationError, match="open alert"):
        approve_schedule(OPERATOR, planned, "Agreed")
    answer_alert(OPERATOR, raised, "acted", "A use error")
    approve_schedule(OPERATOR, planned, "Agreed")
    assert "back on a shorter interval: 1." in changes()[0].verdict_text
