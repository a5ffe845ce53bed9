"""What an approval puts in force, and what holds without one."""

from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from assessments.models import Approval, Report
from assessments.plans.services import save_plan
from assessments.setup.copying import copy_assessment
from assessments.signoff.approvals import add_to_approval, approve
from devices.types.services import split_type
from devices.units.services import save_device
from maintenance.routines.services import save_routine, save_task
from maintenance.schedules.overrides import set_interval
from maintenance.schedules.services import plan_again, schedule_now
from maintenance.schedules.signing import approve_schedule
from maintenance.schedules.words import headline
from tests.helpers import OPERATOR, device, order, run, starter
from tests.maintenance.helpers import approved, booking, days_ago, group, inspected, rated, schedule
from tests.routes import text_of

pytestmark = pytest.mark.django_db
YEARLY = {"inspection_interval_months": 12, "manufacturer_interval_months": 12}


@pytest.fixture
def stethoscope():
    unit = device("Stethoscope", model="S1", asset_tag="S", **YEARLY)
    rated("stethoscope")
    return unit


def test_nothing_is_lengthened_until_it_is_approved(stethoscope):
    made = schedule(hours_available=0)
    assert made.groups.get().months == 0
    assert (booking(stethoscope).months, booking(stethoscope).basis) == (12, "register")
    approve_schedule(OPERATOR, made, "Agreed")
    assert (booking(stethoscope).months, booking(stethoscope).planned_on) == (0, None)


def test_an_approval_shortens_but_does_not_lengthen_what_the_panel_has_not_rated(stethoscope):
    light = device("Examination light", **YEARLY)
    ventilator = device("Ventilator", inspection_interval_months=12)
    made = approved(hours_available=0)
    assert made.groups.get(name="Examination light").months == 0
    assert made.summary["waiting_hours"] > 0
    assert (booking(light).months, booking(ventilator).months) == (12, 6)


def test_a_new_guard_puts_a_device_on_a_schedule_at_once(stethoscope):
    other = device("Stethoscope", model="S1", **YEARLY)
    approved(hours_available=0)
    save_device(OPERATOR, stethoscope, {"calibrated": True})
    assert (booking(stethoscope).months, booking(stethoscope).basis) == (12, "guard")
    assert booking(stethoscope).planned_on
    assert booking(other).months == 0

    order(stethoscope, days_ago(1), patient_harm=True)
    assert (booking(other).months, booking(other).guard) == (12, "recorded-harm")


def test_a_later_arrival_takes_its_groups_interval_within_its_own_guards(stethoscope):
    approved(hours_available=0)
    assert booking(device("Stethoscope", model="s 1")).months == 0
    assert booking(device("Stethoscope", model="S1", life_support=True)).months == 12
    assert booking(device("Stethoscope", model="Unproven")).months == 12


def test_more_care_takes_effect_without_an_approval(stethoscope):
    approved(hours_available=0)
    routine = starter("stethoscope").routines.get()
    save_task(OPERATOR, None, {"routine": routine, "text": "Tube", "kind": "replace", "months": 36})
    assert booking(stethoscope).months == 36
    save_device(OPERATOR, stethoscope, {"inspection_interval_months": 3})
    assert booking(stethoscope).months == 3


def test_a_device_that_is_given_another_type_leaves_its_group(stethoscope):
    approved(hours_available=0)
    save_device(OPERATOR, stethoscope, {"device_type": starter("examination-light")})
    assert booking(stethoscope).months == 12


def test_without_an_approval_a_guard_holds_a_device_to_the_manufacturers_interval():
    intervals = {"inspection_interval_months": 60, "manufacturer_interval_months": 6}
    assert booking(device("Ventilator", **intervals)).months == 6
    assert booking(device("Stethoscope", **intervals)).months == 60
    assert booking(device("Ventilator")).basis == "assumed"


def test_a_later_approval_without_intervals_leaves_the_shortened_ones_in_force():
    unit = device("Hospital bed", **YEARLY)
    inspected(unit, 5, failed=4)
    rated("hospital-bed")
    approved()
    approve(OPERATOR, run(), "By an old script")
    assert booking(unit).months == 6


def test_the_calendar_in_force_takes_the_approved_days(stethoscope):
    for _unit in range(20):
        device("Stethoscope", **YEARLY)
    booking(stethoscope)
    made = approved()
    for proposed in made.bookings.all():
        assert booking(proposed.device).planned_on == proposed.planned_on


def test_intervals_on_starter_ratings_alone_cannot_be_approved():
    device("Stethoscope")
    with pytest.raises(ValidationError, match="starter ratings cannot be approved"):
        approved()


def test_intervals_cannot_be_approved_after_their_routines_have_changed(stethoscope):
    made = schedule()
    save_routine(OPERATOR, starter("stethoscope").routines.get(), {"done_by": "user"})
    with pytest.raises(ValidationError, match="Plan again first"):
        approve_schedule(OPERATOR, made, "Agreed")


def test_only_a_runs_latest_intervals_can_be_approved(stethoscope):
    first = schedule()
    schedule_now(OPERATOR, first.run)
    with pytest.raises(ValidationError, match="newer intervals"):
        approve_schedule(OPERATOR, first, "Agreed")


def test_other_intervals_are_signed_as_an_addition(stethoscope, work):
    first = approved()
    set_interval(OPERATOR, first.groups.get(), Decimal(3), "An outbreak")
    second = plan_again(OPERATOR, first)
    work()
    second.refresh_from_db()
    assert booking(stethoscope).months == 12

    signature = approve_schedule(OPERATOR, second, "For now")

    assert (signature.approval, signature.signed.reason) == (Approval.objects.get(), "For now")
    assert booking(stethoscope).months == 3


def test_the_report_has_the_intervals_and_the_tasks(stethoscope, work, api):
    device("Ventilator")
    made = schedule(hours_available=0)
    manager = api("manager")
    signed = manager.post(f"/api/v1/schedules/{made.pk}/approve/", {"reason": "Yes"}, format="json")
    assert signed.json()["approval"] == Approval.objects.get().pk
    work()
    address = f"/api/v1/reports/{Report.objects.get().pk}"
    pdf = " ".join(text_of(manager.get(f"{address}/pdf/")).split())
    assert "Today’s intervals take" in pdf and "may be repaired on failure" in pdf
    assert made.groups.first().routine.tasks[0]["text"] in text_of(manager.get(f"{address}/xlsx/"))


def test_a_plan_is_added_later_and_the_signed_report_stays(stethoscope, work, pages):
    made = approved()
    work()
    first = Report.objects.get()
    plan = save_plan(OPERATOR, None, {"name": "Five years", "run": made.run, "budgets": [100]})
    work()
    approval = Approval.objects.get()

    manager = pages("manager")
    manager.post(f"/approvals/{approval.pk}/add-plan/", {"plan": plan.pk, "reason": "Now funded"})
    work()

    assert (approval.plan, approval.plan_in_force, plan.is_approved) == (None, plan, True)
    second, kept = Report.objects.all()
    assert bytes(kept.pdf) == bytes(first.pdf)
    assert "Now funded" in text_of(manager.get(f"/reports/{second.pk}/pdf/"))
    page = manager.get(approval.get_absolute_url()).text
    assert "Now funded" in page and f"/reports/{first.pk}/pdf/" in page
    with pytest.raises(ValidationError, match="not yet part"):
        add_to_approval(OPERATOR, approval, "Again", plan)


def test_nothing_is_added_to_a_superseded_approval(stethoscope):
    old = approve(OPERATOR, run(), "First")
    approve(OPERATOR, run(), "Second")
    with pytest.raises(ValidationError, match="superseded"):
        approve_schedule(OPERATOR, schedule_now(OPERATOR, old.run), "Late")


def test_the_dashboard_leads_to_the_intervals(stethoscope, pages):
    manager = pages("manager")
    run()
    assert "Plan the intervals" in manager.get("/").text
    group()
    assert "Today’s intervals take" in manager.get("/").text


def test_a_plan_that_can_fit_does_not_count_on_what_an_approval_leaves_out():
    device("Hospital bed", inspection_interval_months=6, manufacturer_interval_months=12)
    device("Stethoscope", **YEARLY)
    rated("hospital-bed")
    today = schedule().summary["today"]["hours_a_year"]
    made = schedule(hours_available=round(Decimal(today - 0.05), 2))
    assert dict(made.groups.values_list("name", "months")) == {
        "Hospital bed": 12,
        "Stethoscope": 12,
    }

    tight = schedule(hours_available=Decimal(str(made.groups.get(covered=True).hours)))
    assert tight.groups.get(name="Stethoscope").months == 0
    assert tight.summary["waiting_hours"] > 0
    assert "fits once the panel has rated more types" in headline(tight)


@pytest.fixture
def lengthened_bed():
    unit = device("Hospital bed", model="B", **YEARLY)
    inspected(unit, 300)
    rated("hospital-bed")
    approved(hours_available=0)
    assert booking(unit).months == 24
    return unit


def test_a_shorter_manufacturers_interval_holds_at_once(lengthened_bed):
    save_device(OPERATOR, lengthened_bed, {"manufacturer_interval_months": 3})
    assert booking(lengthened_bed).months == 3


def test_the_registers_routine_day_gives_way_but_an_earlier_one_holds(lengthened_bed):
    save_device(OPERATOR, lengthened_bed, {"next_inspection_on": days_ago(-335)})
    assert booking(lengthened_bed).due_on > days_ago(-690)
    save_device(OPERATOR, lengthened_bed, {"next_inspection_on": days_ago(-200)})
    assert booking(lengthened_bed).due_on == days_ago(-200)


def test_a_second_approval_does_not_lengthen_an_unrated_group_either(stethoscope):
    unit = device("Ventilator", inspection_interval_months=12)
    approved()
    save_device(OPERATOR, unit, {"manufacturer_interval_months": 12})
    approved(hours_available=0)
    assert booking(unit).months == 6


def test_a_managers_approved_interval_outlives_the_assessment_and_a_split(stethoscope):
    set_interval(OPERATOR, group(), Decimal(1), "An outbreak")
    made = approved()
    made.run.assessment.refresh_from_db()
    copy_assessment(OPERATOR, made.run.assessment, "Next year")
    assert group(hours_available=0).months == 1

    copy = split_type(OPERATOR, starter("stethoscope"), "Ward scope", [stethoscope.pk])
    assert booking(device("Ward scope", model="S1", device_type=copy)).months == 1


def test_life_support_with_no_manufacturers_interval_is_held_to_a_year():
    assert booking(device("Ventilator", inspection_interval_months=240)).months == 12
