"""Starting a schedule, and the job that chooses and stores it."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext as _

from assessments.models import Run
from devices.models import Device
from maintenance.calendar.placing import Placement
from maintenance.calendar.refreshing import missed_visits
from maintenance.fleet.in_force import Interval
from maintenance.fleet.ranks import Scores
from maintenance.fleet.units import load_units
from maintenance.models import Booking, Goal, Group, IntervalBasis, Schedule
from maintenance.routines.lookup import Routines
from maintenance.schedules.freezing import build_groups, store_groups
from maintenance.schedules.grouping import group_units
from maintenance.schedules.solving import solve
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.database import bulk
from riskweb.database.locks import snapshot
from riskweb.history.models import Change
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.models import State
from riskweb.jobs.services import enqueue, handles, perform

STAFF = ("people", "hours_each", "planned_share")
SETTINGS = ("goal", *STAFF, "hours_available", "frees_life_support")


@transaction.atomic
def start_schedule(
    actor: Actor, run: Run, settings: Mapping[str, Any] | None = None, *, ring: bool = True
) -> Schedule:
    """Queue a schedule for the run's devices, and return it unfinished.

    `settings` may give the staff or `hours_available`, and a `goal`. By default the goal is the
    hours available or, where none are given, today's. Without `ring` no worker is woken.
    """
    actor.require(Role.MANAGER, of=run)
    if run.job.state != State.DONE:
        raise ValidationError({"run": _("This run has not finished.")})
    if not run.results.exists():
        raise ValidationError({"run": _("This run has no devices. Import some, and run again.")})
    schedule = Schedule(run=run, user=actor.user, **(settings or {}))
    schedule.clean_fields(exclude=["job", *(() if schedule.goal else ["goal"])])
    schedule.hours_available = _hours_available(schedule)
    has_hours = schedule.hours_available is not None
    schedule.goal = schedule.goal or (Goal.AVAILABLE if has_hours else Goal.TODAYS_HOURS).value
    if schedule.goal == Goal.AVAILABLE and not has_hours:
        raise ValidationError({"people": _("Give your staff, to plan with their hours.")})
    schedule.job = enqueue("schedule", actor.user, ring=ring)
    schedule.save()
    return schedule


def _hours_available(schedule: Schedule) -> Decimal | None:
    """Return people × hours × share, or else the hours as they were given."""
    lacking = [name for name in STAFF if getattr(schedule, name) is None]
    if len(lacking) == len(STAFF):
        return schedule.hours_available
    if lacking:
        raise ValidationError({lacking[0]: _("The staff’s hours need all three figures.")})
    if schedule.hours_available is not None:
        raise ValidationError({"hours_available": _("Give the staff or the hours, not both.")})
    return round(schedule.people * schedule.hours_each * (schedule.planned_share or 0) / 100, 2)


def settings_of(schedule: Schedule) -> dict[str, Any]:
    """Return the settings that would make this schedule again."""
    settings = {name: getattr(schedule, name) for name in SETTINGS}
    if schedule.people is not None:
        del settings["hours_available"]
    return settings


def plan_again(actor: Actor, schedule: Schedule, goal: str = "") -> Schedule:
    """Start a schedule with this one's run and settings, and perhaps another goal."""
    return start_schedule(
        actor, schedule.run, settings_of(schedule) | {"goal": goal or schedule.goal}
    )


def schedule_now(actor: Actor, run: Run, settings: Mapping[str, Any] | None = None) -> Schedule:
    """Make a schedule in this process and return it finished, for commands that have no worker."""
    schedule = start_schedule(actor, run, settings, ring=False)
    perform(schedule.job_id)
    schedule = Schedule.objects.select_related("job").get(pk=schedule.pk)
    if not schedule.is_done:
        raise ValidationError(schedule.job.message)
    return schedule


@handles("schedule")
def _schedule_job(attempt: Attempt) -> None:
    schedule = Schedule.objects.select_related("run").get(job=attempt.job)
    run = schedule.run
    attempt.report(0.1, _("Reading the routines and the inspections"))
    with snapshot():
        schedule.last_change = Change.objects.aggregate(last=Max("pk"))["last"] or 0
        routines = Routines()
        scores = Scores(run)
        devices = Device.objects.filter(pk__in=run.results.order_by().values("device"))
        units = load_units(devices, run.as_of, routines)
        grouping = group_units(
            units, scores, run.as_of, frees_life_support=schedule.frees_life_support
        )
        missed = {} if run.hypothetical else missed_visits(run.as_of)

    attempt.report(0.4, _("Choosing the intervals"))
    solution = solve(schedule, grouping)
    schedule.summary = solution.summary
    groups = build_groups(schedule, grouping, solution, scores, routines)

    attempt.report(0.6, _("Levelling the months"))
    group_of = grouping.group_of.tolist()
    guards = [grouping.traits[number].guards for number in group_of]
    placement = Placement(units, _intervals(groups, group_of), guards, scores, run.as_of)
    placement.level({}, missed)

    attempt.report(0.8, _("Storing the calendar"))
    with attempt.finishing():
        schedule.save()
        store_groups(schedule, grouping, groups)
        # Only now do the groups have ids.
        placement.intervals = _intervals(groups, group_of)
        placement.store(schedule.pk)
        bulk.analyse(Booking, Group)


def _intervals(groups: list[Group], group_of: list[int]) -> list[Interval]:
    of_groups = [Interval(group.months, IntervalBasis.PROPOSED, group.pk) for group in groups]
    return [of_groups[number] for number in group_of]
