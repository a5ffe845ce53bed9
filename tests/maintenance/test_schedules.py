"""The fleet's intervals: groups, evidence, hours, a manager's own, and the command."""

from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.core.management import CommandError, call_command

from devices.models import WorkOrder
from engine.registry import compute
from maintenance.models import Schedule
from maintenance.routines.services import save_routine, save_task
from maintenance.schedules import words
from maintenance.schedules.overrides import set_interval
from tests.helpers import OPERATOR, device, order, run, starter, table
from tests.maintenance.helpers import approved, days_ago, group, inspected, rated, schedule

pytestmark = pytest.mark.django_db
YEARLY = {"inspection_interval_months": 12, "manufacturer_interval_months": 12}


def bed(**fields):
    """It can harm a patient, but no guard holds it to the manufacturer's interval."""
    return device("Hospital bed", **YEARLY | fields)


def test_units_are_grouped_by_model_guard_and_interval():
    for fields in ({}, {}, {"model": "B-2"}, {"model": "b2"}, {"life_support": True}):
        bed(**fields)
    bed(inspection_interval_months=Decimal("11.84"))
    bed(inspection_interval_months=6)
    assert sorted(schedule().groups.values_list("units", flat=True)) == [1, 1, 2, 3]


def test_a_ventilator_on_sixty_months_is_brought_to_the_manufacturers_whatever_the_hours():
    device("Ventilator", inspection_interval_months=60, manufacturer_interval_months=6)
    made = schedule(hours_available=0)
    assert (made.groups.get().months, made.groups.get().decision) == (6, "shorten")
    assert "more than you have" in words.headline(made)
    assert "never loosens a limit" in words.shortfall(made)


def test_an_unassessed_device_is_fixed_and_taken_for_the_worst():
    device("Whatsit")
    found = group(hours_available=0)
    assert (found.fixed, found.harm, found.months, found.longest_months) == (True, 10, 12, 12)


def test_what_is_assumed_is_said():
    device("Ventilator")
    made = schedule()
    found = made.groups.get()
    assert (found.manufacturer_months, found.limit_months, found.months) == (None, 6, 6)
    assert "a model-labelled typical 6 months is assumed" in " ".join(words.explanation(found))
    said = " ".join(words.assumptions(made))
    for lack in ("No staff hours", "no interval on record", "no hours", "passed or failed"):
        assert lack in said


def test_clean_inspections_allow_one_step_and_the_fleet_agrees_with_a_study():
    inspected(bed(), 300)
    found = group(hours_available=0)
    assert (found.inspections, found.failed, found.months) == (300, 0, 24)
    names = "units hours priority harm current_months manufacturer_months inspections failed"
    item = {name: getattr(found, name) for name in names.split()}
    study = {
        "method": "inspection-plan",
        "items": [item | {"id": "beds", "mean_gap_months": found.gap_months}],
        "settings": {"hours_available": 0},
    }
    [row] = compute(study)["tables"]["intervals"]
    assert (row["months"], row["risk"]) == (24, pytest.approx(found.risk))


def test_planned_work_that_does_not_say_is_no_pass():
    inspected(bed(), 300)
    WorkOrder.objects.update(outcome="unknown")
    found = group(hours_available=0)
    assert (found.inspections, found.months) == (0, 12)
    assert found.clean_needed > 20


def test_void_old_and_repeated_inspections_are_no_evidence():
    unit = bed()
    order(unit, days_ago(1900), "planned", outcome="passed")
    order(unit, days_ago(50), "planned", outcome="passed", void=True)
    for outcome in ("passed", "failed", "passed"):
        order(unit, days_ago(10), "planned", outcome=outcome)
    found = group()
    assert (found.inspections, found.failed) == (1, 1)
    assert found.gap_months == 24, "A gap in the records counts as two intervals at most"


def test_a_preventable_repair_counts_as_a_failed_inspection_up_to_their_number():
    unit = bed()
    inspected(unit, 2)
    for days in (5, 6, 7):
        order(unit, days_ago(days), cause_class="preventable")
    order(unit, days_ago(8), cause_class="use-error")
    assert (group().inspections, group().failed) == (2, 2)


def test_a_small_group_is_held_to_what_its_type_shows():
    inspected(bed(model="Old"), 100, failed=9)
    inspected(bed(model="New"), 3)
    new = schedule().groups.get(model="New")
    assert (new.failed, new.months) == (0, 6)
    assert "whole type’s 103 inspections, 9 failed" in " ".join(words.explanation(new))


def test_a_part_caps_the_interval():
    inspected(bed(), 300)
    routine = starter("hospital-bed").routines.get()
    save_task(OPERATOR, None, {"routine": routine, "text": "Seal", "kind": "replace", "months": 18})
    assert group(hours_available=0).months == 18


def test_a_model_labelled_part_does_not_overrule_the_manufacturer():
    device("Ventilator", inspection_interval_months=36, manufacturer_interval_months=36)
    assert group().months == 36


def test_life_support_is_freed_only_by_the_setting():
    inspected(bed(life_support=True), 700)
    assert group(hours_available=0).months == 12
    assert group(hours_available=0, frees_life_support=True).months == 24


def test_the_staff_are_people_times_hours_times_share_and_contractors_count_apart():
    save_routine(OPERATOR, starter("hospital-bed").routines.get(), {"hours": 10})
    bed()
    bed(service_contract="Acme")
    bed(service_contract="Ended", contract_ends_on=days_ago(1))
    made = schedule(people=Decimal("1.5"), hours_each=100, planned_share=20)
    assert made.summary["other_hours"] == {"contractor": 10}
    assert words.headline(made) == (
        "Today’s intervals take 20 hours a year, and you have 30. "
        "This programme fits, and changes no interval."
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"people": 2}, "all three figures"),
        ({"hours_available": -5}, "greater than or equal to 0"),
        ({"goal": "available"}, "Give your staff"),
        ({"people": 1, "hours_each": 1, "planned_share": 1, "hours_available": 1}, "not both"),
    ],
)
def test_senseless_hours_are_refused(settings, message):
    bed()
    with pytest.raises(ValidationError, match=message):
        schedule(**settings)


def test_todays_risk_takes_the_fewest_hours_that_reach_it():
    device("Ventilator", inspection_interval_months=60, manufacturer_interval_months=6)
    for _unit in range(10):
        bed(inspection_interval_months=6)
    summary = schedule(goal="todays-risk").summary
    assert summary["chosen"]["is_reached"]
    assert summary["chosen"]["risk"] <= summary["today"]["risk"]
    assert summary["chosen"]["hours_a_year"] < summary["today"]["hours_a_year"]


def test_it_says_when_todays_risk_cannot_be_reached():
    bed(inspection_interval_months=6)
    set_interval(OPERATOR, group(), Decimal(12), "Too few people")
    assert "cannot be reached" in words.shortfall(schedule(goal="todays-risk"))


def test_a_manager_may_set_another_interval_but_not_past_a_limit(pages, work):
    bed()
    address = f"/groups/{group().pk}/interval/"
    manager = pages("manager")
    for months in (13, 0):
        assert (
            "past the group’s limit"
            in manager.post(address, {"months": months, "reason": "x"}).text
        )
    assert "required" in manager.post(address, {"months": 4}).text

    manager.post(address, {"months": 4, "reason": "Heavy use"})
    work()

    found = Schedule.objects.first().groups.get()
    assert (found.months, found.override["reason"]) == (4, "Heavy use")
    manager.post(
        f"/interval-overrides/{found.override['id']}/remove/", {"schedule": found.schedule_id}
    )
    work()
    assert Schedule.objects.first().groups.get().months == 12


def test_a_managers_interval_is_not_applied_once_it_is_past_a_limit():
    unit = bed()
    set_interval(OPERATOR, group(), Decimal(12), "As ever")
    inspected(unit, 5, failed=3)
    found = group()
    assert (found.months, found.override["applied"]) == (6, False)
    assert "not applied" in words.explanation(found)[0]


def test_the_same_records_do_not_double_an_approved_interval_again():
    inspected(bed(), 900)
    rated("hospital-bed")
    approved(hours_available=0)
    found = group(hours_available=0)
    assert (found.current_months, found.months, found.decision) == (24, 24, "keep")


def test_a_finished_schedule_keeps_its_routines():
    bed()
    found = group()
    before = found.routine.tasks
    save_task(OPERATOR, starter("hospital-bed").routines.get().tasks.first(), {"text": "Other"})
    found.routine.refresh_from_db()
    assert found.routine.tasks == before != []


def test_every_monitored_group_has_a_limit_that_calls_for_action():
    for name in ("Ventilator", "Infusion pump", "Defibrillator", "Stethoscope"):
        device(name)
    groups = schedule().groups.all()
    monitored = {each.strategy in ("condition-based", "predictive") for each in groups}
    assert monitored == {True, False}
    for each in groups:
        assert bool(words.watch(each)) == (each.strategy in ("condition-based", "predictive"))


def test_the_api_plans_and_reads_a_schedule(api, work):
    bed(asset_tag="B1")
    manager = api("manager")
    made = manager.post(
        "/api/v1/schedules/", {"run": run().pk, "hours_available": 9}, format="json"
    )
    address = f"/api/v1/schedules/{made.json()['id']}/"
    assert manager.get(f"{address}groups/").status_code == 409
    work()
    assert manager.get(address).json()["summary"]["chosen"]["is_reached"]
    [found] = manager.get(f"{address}groups/").json()["results"]
    assert (found["months"], bool(found["reasons"]), bool(found["tasks"])) == (12, True, True)
    assert manager.get(f"{address}calendar/").json()["results"][0]["asset_tag"] == "B1"
    too_long = {"group": found["id"], "months": 24, "reason": "x"}
    assert manager.post("/api/v1/interval-overrides/", too_long, format="json").status_code == 400


def test_the_command_prints_a_row_for_each_device(capsys):
    device(
        "Ventilator", asset_tag="V", inspection_interval_months=60, last_inspected_on=days_ago(9)
    )
    device("Stethoscope", asset_tag="S", **YEARLY)
    device("Whatsit", asset_tag="W")
    device("Ventilator", status="retired")
    call_command("schedule", "--hours", "0")
    printed = capsys.readouterr()
    rows = {row.pop("asset_tag"): list(row.values()) for row in table(printed.out)}
    assert rows["V"] == ["Ventilator", "life-support", "60", "", "6", "shorten", "5", "2027-06-06"]
    assert rows["S"] == ["Stethoscope", "none", "12", "12", "0", "run-to-failure", "0", ""]
    assert rows["W"][:-1] == ["", "none", "", "", "12", "keep", "1"]
    assert len(rows) == 3
    assert "needs 6 more than you have" in printed.err


@pytest.mark.parametrize("hours", ["-1", "nan", "many"])
def test_the_command_refuses_senseless_hours(hours):
    with pytest.raises(CommandError, match="--hours takes a number from 0"):
        call_command("schedule", f"--hours={hours}")


def test_retiring_the_units_that_failed_does_not_prove_their_model_safe():
    inspected(bed(model="B"), 300)
    for _unit in range(9):
        order(bed(model="B", status="retired"), days_ago(99), "planned", outcome="failed")
    found = group(hours_available=0)
    assert (found.inspections, found.failed, found.months) == (309, 9, 12)


def test_a_task_with_a_shorter_interval_shortens_the_visits():
    bed()
    routine = starter("hospital-bed").routines.get()
    save_task(OPERATOR, None, {"routine": routine, "text": "Brakes", "kind": "test", "months": 3})
    assert group().months == 3
