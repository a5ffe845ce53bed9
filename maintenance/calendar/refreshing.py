"""Keeping the bookings in force up to date with the register, the records and the approvals."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.models import Approval, Run
from devices.models import Device, DeviceType, Recall, WorkOrder
from maintenance.calendar.placing import Earlier, Placement, earlier_bookings
from maintenance.fleet.guards import current_guards
from maintenance.fleet.in_force import Approved
from maintenance.fleet.ranks import Scores
from maintenance.fleet.units import load_units
from maintenance.models import (
    Booking,
    Calendar,
    Routine,
    RoutineTask,
    ScheduleApproval,
    Shortening,
)
from maintenance.models.bookings import LastRefresh
from maintenance.routines.lookup import Routines
from riskweb.database import bulk
from riskweb.database.locks import hold_lock, snapshot
from riskweb.history.models import Change
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.models import Job
from riskweb.jobs.services import enqueue, handles

MOST_AT_ONCE = 5000
"""A larger fleet's calendar is worked out by the worker, and not while someone waits."""
FEED_THE_CALENDAR = (Device, DeviceType, WorkOrder, Recall, Routine, RoutineTask, Shortening)


def is_stale(calendar: LastRefresh | None, feeds: Iterable[Any] = FEED_THE_CALENDAR) -> bool:
    """Return whether the day, a decision or a record of one of these models has changed."""
    if calendar is None:
        return True
    if any(getattr(calendar, name) != value for name, value in _decisions().items()):
        return True
    return has_changed(calendar.last_change, feeds)


def has_changed(last_change: int, models: Iterable[Any]) -> bool:
    """Return whether a record of these models has changed after this entry of the history."""
    subjects = [model._meta.label_lower for model in models]
    return Change.objects.filter(pk__gt=last_change, subject__in=subjects).exists()


def refresh_if_stale() -> Job | None:
    """Bring the bookings in force up to date, or return the job that is doing so."""
    if not is_stale(Calendar.objects.first()):
        return None
    with transaction.atomic():
        calendar = _locked_calendar()
        if calendar.job and not calendar.job.is_over:
            return calendar.job
        if not is_stale(calendar):
            return None
        if Device.objects.active().count() <= MOST_AT_ONCE:
            _store(*_work_out(calendar))
            return None
        calendar.job = enqueue("calendar")
        calendar.save()
        return calendar.job


@handles("calendar")
def _calendar_job(attempt: Attempt) -> None:
    attempt.report(0.1, _("Working out the calendar"))
    with snapshot():
        placement, state = _work_out(Calendar.objects.get())
    with attempt.finishing():
        _store(placement, state)


def refresh_now() -> None:
    """Bring the bookings in force up to date in this process, however many there are."""
    with snapshot():
        calendar = Calendar.objects.first()
        if not is_stale(calendar):
            return
        placement, state = _work_out(calendar or Calendar())
    with transaction.atomic():
        # Somebody else may have stored newer bookings meanwhile.
        if is_stale(_locked_calendar()):
            _store(placement, state)


def present_state() -> dict[str, Any]:
    """Return the values that `is_stale` later compares with."""
    return _decisions() | {"last_change": _last_id(Change.objects.all())}


def _locked_calendar() -> Calendar:
    hold_lock("calendar")
    return Calendar.objects.select_related("job").first() or Calendar.objects.create()


def _decisions() -> dict[str, Any]:
    runs = Run.objects.finished().filter(hypothetical=False)
    return {
        "day": timezone.localdate(),
        "last_run": _last_id(runs),
        "last_approval": _last_id(Approval.objects.all()),
        "last_signature": _last_id(ScheduleApproval.objects.all()),
    }


def _last_id(records: Any) -> int:
    return records.aggregate(last=Max("pk"))["last"] or 0


def _work_out(calendar: Calendar) -> tuple[Placement, dict[str, Any]]:
    """Return every unit's booking, and the values of `Calendar` that they rest on."""
    state = present_state()
    today = state["day"]
    devices = Device.objects.active()
    approved = Approved()
    runs = latest_runs(approved)
    scores = Scores(*runs)
    units = load_units(devices, today, Routines())
    by_device = current_guards(devices, today, runs)
    guards = [by_device.get(unit.pk, frozenset()) for unit in units]
    intervals = list(map(approved.interval_of, units, guards))
    placement = Placement(units, intervals, guards, scores, today)

    kept = earlier_bookings(Booking.objects.in_force())
    missed = missed_visits(today)
    if runs and not calendar.last_run:
        kept = {}  # They were placed before anything had a rank.
    for schedule in approved.schedules:
        if schedule.signature.pk > calendar.last_signature:
            kept |= earlier_bookings(schedule.bookings)
    placement.level(kept, missed)
    return placement, state


def missed_visits(today: date) -> dict[int, Earlier]:
    """Return the bookings in force whose planned day, or whose due day, has passed."""
    return earlier_bookings(Booking.objects.in_force().overdue(today))


def latest_runs(approved: Approved) -> list[Run]:
    """Return the latest run of each assessment that has intervals in force, and of the current."""
    runs = Run.objects.finished().filter(hypothetical=False)
    latest = [runs.filter(assessment__is_current=True).first()]
    latest += [
        runs.filter(assessment=each.run.assessment_id).first() for each in approved.schedules
    ]
    return list(dict.fromkeys(filter(None, latest)))


def _store(placement: Placement, state: dict[str, Any]) -> None:
    calendar = _locked_calendar()
    Booking.objects.in_force().delete()
    placement.store(None)
    Calendar.objects.filter(pk=calendar.pk).update(**state)
    bulk.analyse(Booking)
