"""Recording at a device: by its page, and by the API."""

from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from devices.models import RecordSettings, WorkOrder
from devices.orders.services import save_order
from devices.reliability.records import covered_period
from devices.units.services import merge_devices, save_device
from maintenance.inspections.checklist import Checklist
from maintenance.models import Inspection
from maintenance.routines.services import save_task
from tests.helpers import OPERATOR, counts, device, exported, imported, order, recall
from tests.maintenance.helpers import answers_to, booking, checked, days_ago, flow_task, group

pytestmark = pytest.mark.django_db


@pytest.fixture
def pump(db):
    return device(asset_tag="P1", inspection_interval_months=6, last_inspected_on=days_ago(200))


@pytest.fixture
def flow(db):
    return flow_task()


def filled_in(unit, flow, reading="100", **more):
    ticks = {f"task-{answer.task}": "passed" for answer in answers_to(unit)}
    return {
        "form": "checklist",
        "key": "k",
        "minutes": 45,
        f"reading-{flow.pk}": reading,
        **ticks,
        **more,
    }


def page_of(client, unit):
    return client.get(f"/d/{unit.pk}/").text


def test_finishing_makes_a_planned_order_and_moves_the_due_day(pump, flow, pages):
    was_due = booking(pump).due_on
    pages("engineer").post(f"/d/{pump.pk}/", filled_in(pump, flow, note="Cleaned"))
    made = pump.orders.get()
    assert (made.kind, made.outcome, made.person) == ("planned", "passed", "engineer")
    assert (made.labour_hours, made.due_on) == (Decimal("0.75"), was_due)
    assert made.closed_on == timezone.localdate(made.recorded_at) == timezone.localdate()
    assert "Cleaned" in made.description
    assert "Next inspection due by 15 Jun 2027" in page_of(pages("viewer"), pump)
    assert str(booking(pump).due_on) == "2027-06-15"


@pytest.mark.parametrize(
    ("reading", "outcome"),
    [
        ("95", "passed"),
        ("105", "passed"),
        ("104,5", "passed"),
        ("105.01", "failed"),
        ("-100", "failed"),
    ],
)
def test_a_reading_is_judged_by_its_limits_whatever_is_ticked(pump, flow, pages, reading, outcome):
    pages("engineer").post(f"/d/{pump.pk}/", filled_in(pump, flow, reading))
    assert pump.orders.get().outcome == outcome


def test_a_failed_task_names_its_failure_mode(pump, flow, pages):
    failed = checked(pump, {flow: 110})
    assert failed.order.failure_mode.name == "Delivers at the wrong rate"
    assert "Read 110 mL/h. Passes from 95 to 105 mL/h." in failed.order.description
    page = page_of(pages("viewer"), pump)
    assert "Keep it out of use" in page and "Delivers at the wrong rate" in page


def test_of_several_failure_modes_none_is_guessed(pump, flow, pages):
    first, second = pump.device_type.modes.all()[:2]
    save_task(OPERATOR, flow, {"modes": [first, second]})
    unsure = checked(pump, {flow: 110}, day=days_ago(150))
    assert unsure.order.failure_mode is None
    assert first.name in unsure.order.description and second.name in unsure.order.description
    chosen = filled_in(pump, flow, "110", **{f"mode-{flow.pk}": second.pk})
    pages("engineer").post(f"/d/{pump.pk}/", chosen)
    assert Inspection.objects.first().order.failure_mode == second


@pytest.mark.parametrize(
    ("reading", "fault"),
    [
        ("", "only with a reading"),
        ("100 ml", "as a number"),
        ("1,000", "two ways"),
        ("nan", "as a number"),
    ],
)
def test_a_doubtful_reading_saves_nothing_and_keeps_the_answers(pump, flow, pages, reading, fault):
    sent = filled_in(pump, flow, reading, note="My note")
    page = pages("engineer").post(f"/d/{pump.pk}/", sent).text
    assert fault in page and "My note" in page
    assert page.count(" checked") == len(answers_to(pump))
    assert not pump.orders.exists()


def test_an_unanswered_task_is_no_pass(pump):
    with pytest.raises(ValidationError, match="Answer this task"):
        checked(pump, answers=answers_to(pump)[1:])


def test_a_checklist_of_which_nothing_applies_is_no_pass(pump):
    tasks = pump.device_type.routines.get().tasks.all()
    with pytest.raises(ValidationError, match="No task was done"):
        checked(pump, dict.fromkeys(tasks, "skipped"))


def test_a_device_without_a_routine_takes_one_answer(pages):
    unit = device("Unheard-of gadget")
    sent = {"form": "checklist", "key": "k", "minutes": 10}
    assert "Say whether it passed" in pages("engineer").post(f"/d/{unit.pk}/", sent).text
    pages("engineer").post(f"/d/{unit.pk}/", sent | {"result": "failed"})
    assert unit.orders.get().outcome == "failed"


@pytest.mark.parametrize("reason", ["not-found", "in-use"])
def test_an_attempt_leaves_the_visit_due(pump, pages, reason):
    was_due = booking(pump).due_on
    pages("engineer").post(f"/d/{pump.pk}/", {"form": "attempt", "key": "k", "result": reason})
    assert (pump.orders.get().not_done, pump.orders.get().outcome) == (reason, "unknown")
    assert booking(pump).due_on == was_due
    assert "Overdue since" in page_of(pages("engineer"), pump)


def test_a_second_tap_doubles_nothing_even_after_a_reload(pump, flow, pages):
    for key in ("k", "k", "of the reloaded page"):
        reply = pages("engineer").post(f"/d/{pump.pk}/", filled_in(pump, flow, key=key))
        assert reply.status_code == 302
    assert pump.orders.count() == 1


def test_other_answers_under_a_used_key_are_not_lost(pump, flow, pages):
    client = pages("engineer")
    client.post(f"/d/{pump.pk}/", filled_in(pump, flow))
    refused = client.post(f"/d/{pump.pk}/", filled_in(pump, flow, "120"))
    assert "already saved, with other answers" in refused.text
    new_key = refused.context["forms"]["checklist"]["key"].value()
    client.post(f"/d/{pump.pk}/", filled_in(pump, flow, "120", key=new_key))
    assert sorted(pump.orders.values_list("outcome", flat=True)) == ["failed", "passed"]


def test_an_entry_that_waited_for_a_connection_keeps_its_own_day(pump, flow, pages):
    two_days = round(timedelta(days=2).total_seconds())
    pages("engineer").post(f"/d/{pump.pk}/", filled_in(pump, flow, waited=two_days))
    assert pump.orders.get().closed_on == days_ago(2)


def test_a_task_that_is_retired_meanwhile_still_counts(pump, flow, pages):
    sent = filled_in(pump, flow, "120")
    save_task(OPERATOR, flow, {"retired": True})
    pages("engineer").post(f"/d/{pump.pk}/", sent)
    assert pump.orders.get().outcome == "failed"


def test_a_result_keeps_the_limits_that_it_was_judged_by(pump, flow):
    result = checked(pump, {flow: 104}).tasks.get(task=flow)
    save_task(OPERATOR, flow, {"high": 101, "text": "Reworded"})
    result.refresh_from_db()
    assert (result.text, result.high, result.outcome) == ("Measure the flow rate", 105, "passed")


def test_a_retest_clears_the_failure_and_is_no_evidence(pump, flow):
    checked(pump, {flow: 110}, day=days_ago(3))
    assert Inspection.objects.awaiting_retest().count() == 1
    assert checked(pump, {flow: 100}).is_retest
    assert not Inspection.objects.awaiting_retest().exists()
    assert (group().inspections, group().failed) == (1, 1)


def test_long_after_a_failure_a_checklist_is_the_next_visit(pump, flow):
    checked(pump, {flow: 110}, day=days_ago(180))
    assert checked(pump, {flow: 100}).order.kind == "planned"


def test_voiding_its_order_takes_a_failure_back(pump, flow):
    save_order(OPERATOR, checked(pump, {flow: 110}).order, {"void": True})
    assert not Inspection.objects.awaiting_retest().exists()


@pytest.mark.parametrize(("done_days_ago", "is_due"), [(180, False), (540, False), (560, True)])
def test_a_two_yearly_task_is_due_if_it_cannot_wait_for_the_next_visit(pump, done_days_ago, is_due):
    checked(pump, day=days_ago(done_days_ago))
    [battery] = [each for each in Checklist(pump, timezone.localdate()).items if each.task.months]
    assert battery.is_due is is_due


@pytest.mark.parametrize(
    ("readings", "drifts"),
    [
        ([100, 102, 104], True),
        ([100, 98, 96], True),
        ([100, 100.5, 101], False),
        ([101, 99, 104], False),
    ],
)
def test_readings_that_head_past_a_limit_are_marked(pump, flow, pages, readings, drifts):
    for days, reading in zip((365, 182, 0), readings, strict=True):
        result = checked(pump, {flow: reading}, day=days_ago(days)).tasks.get(task=flow)
    assert ("heading past a limit" in pages("viewer").get(f"/readings/{result.pk}/").text) is drifts
    assert pages("viewer").get("/monitoring/").context["drifting"].paginator.count == drifts


def test_a_viewer_may_report_a_fault_and_nothing_else(pump, flow, pages, api):
    viewer = pages("viewer")
    assert 'id="checklist"' not in page_of(viewer, pump)
    viewer.post(f"/d/{pump.pk}/", {"form": "fault", "key": "k", "note": "It beeps"})
    assert (pump.orders.get().kind, pump.orders.get().closed_on) == ("corrective", None)
    assert "It beeps" in page_of(pages("engineer"), pump)
    assert viewer.post(f"/d/{pump.pk}/", filled_in(pump, flow)).status_code == 403
    entry = {"device": pump.pk, "key": "other", "result": "passed"}
    assert api("viewer").post("/api/v1/inspections/", entry).status_code == 403


def test_the_page_shows_a_recall_that_nobody_has_confirmed_yet(pages, work):
    unit = device(manufacturer="Acme", model="P-100")
    recall(reason="It may overdose", classification="I")
    work()
    assert "It may overdose" in page_of(pages("viewer"), unit)


def test_the_label_of_a_merged_record_opens_the_one_that_was_kept(pump, pages):
    twin = device(asset_tag="P2")
    merge_devices(OPERATOR, [twin], pump)
    pages("engineer").post(f"/d/{twin.pk}/", {"form": "attempt", "key": "k", "result": "in-use"})
    assert pump.orders.count() == 1


def test_a_retired_device_takes_no_inspection(pump):
    with pytest.raises(ValidationError, match="retired"):
        checked(save_device(OPERATOR, pump, {"status": "retired", "retired_on": days_ago(9)}))


def test_an_inspection_does_not_stretch_the_history_of_repairs(pump):
    order(pump, days_ago(900))
    order(pump, days_ago(500))
    checked(pump)
    assert covered_period(RecordSettings(), timezone.localdate()).last == days_ago(500)


def test_the_export_of_recorded_orders_imports_back_unchanged(pump, flow):
    checked(pump, {flow: 110}, note="Two\nlines")
    checked(pump, result="not-found", answers=())
    assert counts(imported(exported("work-orders"), "work-orders")) == {"unchanged": 2}


def test_the_api_records_an_entry_once(pump, flow, api):
    client = api("engineer")
    tasks = client.get(f"/api/v1/devices/{pump.pk}/checklist/").data["tasks"]
    answers = [{"task": each["task"], "outcome": "passed"} for each in tasks if not each["high"]]
    entry = {"device": pump.pk, "key": "k", "tasks": [*answers, {"task": flow.pk, "reading": 90}]}
    replies = [
        client.post("/api/v1/inspections/", sent) for sent in (entry, entry, entry | {"note": "x"})
    ]
    assert [reply.status_code for reply in replies] == [201, 200, 409]
    assert replies[0].data["result"] == "failed"
    assert WorkOrder.objects.count() == 1


def test_a_retest_cannot_leave_out_the_task_that_failed(pump, flow):
    checked(pump, {flow: 120})
    with pytest.raises(ValidationError, match="failed last time"):
        checked(pump, {flow: "skipped"})


@pytest.mark.parametrize("left_out", ["the one with limits", "most"])
def test_a_checklist_with_much_left_out_needs_a_reason_and_is_no_pass(pump, flow, left_out):
    others = flow.routine.tasks.exclude(pk=flow.pk)
    given = (
        {flow: 100} | dict.fromkeys(others[1:], "skipped")
        if left_out == "most"
        else {flow: "skipped"}
    )
    with pytest.raises(ValidationError, match="Say why"):
        checked(pump, given)
    made = checked(pump, given, note="No analyser").order
    assert made.outcome == "unknown" and "Tasks left out" in made.description
