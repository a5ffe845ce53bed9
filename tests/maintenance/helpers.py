"""Small fleets with inspections, and their schedules."""

import uuid
from datetime import timedelta

from django.utils import timezone

from devices.models import Device, WorkOrder
from maintenance.calendar.refreshing import refresh_if_stale
from maintenance.inspections.checklist import Checklist
from maintenance.inspections.judging import Answer
from maintenance.inspections.recording import Entry, record
from maintenance.models import Alert, Booking
from maintenance.monitoring.refreshing import refresh_monitoring
from maintenance.routines.services import save_task
from maintenance.schedules.services import schedule_now
from maintenance.schedules.signing import approve_schedule
from tests.helpers import OPERATOR, rate_like_the_starter, reviewed, run, seat, starter


def days_ago(days):
    return timezone.localdate() - timedelta(days=days)


def inspected(unit, times, failed=0, days_apart=365):
    """Copies of the unit, so that each has five of these inspections."""
    orders = []
    for number in range(times):
        if number and number % 5 == 0:
            unit = Device.objects.get(pk=unit.pk)
            unit.pk = None
            unit.asset_tag = ""
            unit.save()
        day = days_ago(30 + days_apart * (number % 5))
        outcome = "failed" if number < failed else "passed"
        orders.append(WorkOrder(device=unit, kind="planned", opened_on=day, outcome=outcome))
    WorkOrder.objects.bulk_create(orders)


def schedule(**settings):
    return schedule_now(OPERATOR, run(), settings)


def group(**settings):
    return schedule(**settings).groups.get()


def rated(*library_keys):
    expert = seat()
    for library_key in library_keys:
        rate_like_the_starter(expert, library_key)
    reviewed()


def approved(**settings):
    made = schedule(**settings)
    approve_schedule(OPERATOR, made, "Agreed")
    return made


def booking(unit):
    refresh_if_stale()
    return Booking.objects.in_force().get(device=unit)


def answers_to(unit, given=None):
    """A pass for every task, but for those given an outcome or a reading."""
    answers = []
    for item in Checklist(unit, timezone.localdate()).items:
        said = (given or {}).get(item.task, "passed")
        fields = {"outcome": said} if isinstance(said, str) else {"reading": said}
        answers.append(Answer(item.task.pk, **fields))
    return answers


def checked(unit, given=None, actor=OPERATOR, **entry):
    entry = {"key": str(uuid.uuid4()), "answers": answers_to(unit, given)} | entry
    return record(actor, unit, Entry(**entry)).inspection


def flow_task():
    """The infusion pump's measured task, with limits."""
    task = starter("infusion-pump").routines.get().tasks.get(unit="mL/h")
    return save_task(OPERATOR, task, {"low": 95, "high": 105})


def alerts():
    refresh_monitoring()
    return list(Alert.objects.unanswered().order_by("pk"))
