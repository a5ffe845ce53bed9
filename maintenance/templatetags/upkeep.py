"""What pages show of maintenance, also those of the apps that may not import it."""

from typing import Any

from django import template
from django.utils import timezone

from assessments.models import Run
from devices.models import Device
from maintenance.calendar.refreshing import is_stale
from maintenance.models import Booking, Calendar, DoneBy, ScheduleApproval, TaskKind
from maintenance.schedules import words
from maintenance.schedules.signing import schedule_blocker
from riskweb.accounts.models import User

register = template.Library()
register.filter("interval", words.interval_in_words)
register.filter("explanation", words.explanation)
register.filter("doer", lambda code: DoneBy(code).label)
register.filter("task_kind", lambda code: TaskKind(code).label)
register.filter("share", lambda share: f"{share:.1%}")
register.filter("exact", lambda number: f"{number:,.10g}")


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
