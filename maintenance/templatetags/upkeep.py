"""What pages show of maintenance, also those of the apps that may not import it."""

from typing import Any

from django import template
from django.utils import timezone

from assessments.models import Run
from devices.models import Device, WorkOrder
from maintenance.alerts import words as alert_words
from maintenance.calendar.refreshing import is_stale
from maintenance.models import (
    Alert,
    Booking,
    Calendar,
    DoneBy,
    Inspection,
    ScheduleApproval,
    TaskKind,
)
from maintenance.routines import words as routine_words
from maintenance.schedules import words
from maintenance.schedules.signing import schedule_blocker
from riskweb.accounts.models import User
from riskweb.languages.numbers import local_number

register = template.Library()
register.filter("interval", words.interval_in_words)
register.filter("explanation", words.explanation)
register.filter("summary", alert_words.summary)
register.filter("doer", lambda code: DoneBy(code).label)
register.filter("task_kind", lambda code: TaskKind(code).label)
register.filter("share", lambda share: local_number(share, ".1%"))
register.filter("exact", routine_words.exact)
register.filter("limits", routine_words.limits_in_words)
register.filter("reading", routine_words.reading_in_words)
register.filter("tasks_basis", routine_words.tasks_basis_in_words)


@register.simple_tag
def next_visit(device: Device) -> dict[str, Any]:
    """Return the device's booking in force, and whether the calendar has to be worked out again."""
    booking = Booking.objects.in_force().filter(device=device).first()
    return {
        "booking": booking,
        "is_overdue": booking and booking.is_overdue(timezone.localdate()),
        "is_stale": booking and is_stale(Calendar.objects.first()),
    }


@register.simple_tag
def intervals_of(run: Run, user: User) -> dict[str, Any]:
    """Return the run's signed schedule, or else its latest, if this person may see one."""
    schedules = user.scope.narrow(run.schedules.finished())
    signature = ScheduleApproval.objects.filter(schedule__in=schedules).first()
    schedule = signature.schedule if signature else schedules.first()
    if schedule is None:
        return {}
    return {
        "schedule": schedule,
        "is_signed": bool(signature),
        "headline": words.headline(schedule),
        "coverage": words.coverage(schedule),
        "blocker": "" if signature else schedule_blocker(schedule),
    }


@register.simple_tag
def inspection_of(order: WorkOrder) -> Inspection | None:
    """Return what was recorded at the device for this order, if anything."""
    return Inspection.objects.filter(order=order).first()


@register.simple_tag
def unanswered_alerts(user: User) -> int:
    return user.scope.narrow(Alert.objects.unanswered()).count()
