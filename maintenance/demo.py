"""The invented hospital's checklists, alerts and intervals."""

from datetime import timedelta
from decimal import Decimal
from random import Random

from django.utils import timezone

from assessments.extensions import AFTER_THE_DEMO, DEMO_RECORDS
from assessments.models import Run
from devices.models import Device, InspectionOutcome
from devices.orders.services import save_order
from maintenance.alerts.answers import answer_alert
from maintenance.inspections.judging import Answer
from maintenance.inspections.recording import Entry, record
from maintenance.models import Alert, AlertAnswer, Routine, TaskOutcome, TasksBasis
from maintenance.monitoring.refreshing import refresh_monitoring
from maintenance.routines.services import save_routine, save_task
from maintenance.schedules.services import schedule_now
from riskweb.accounts.access import Actor

_STAFF = {"people": 3, "hours_each": 1600, "planned_share": 40}
_WITH_A_MANUAL = ("infusion-pump", "syringe-pump", "patient-monitor", "ventilator", "defibrillator")
_FLOW = {
    "text": "Measure the flow rate at 100 mL/h, against invented limits",
    "low": 95,
    "high": 105,
}
_PUMPS_WITH_READINGS = 10
_READINGS_EACH = 4


def _enter_checklists(actor: Actor) -> None:
    """Give some types a manual, and some pumps checklists in place of their imported visits."""
    routines = Routine.objects.filter(device_type__library_key__in=_WITH_A_MANUAL)
    routine = routines.get(device_type__library_key="infusion-pump")
    flow = save_task(actor, routine.tasks.get(unit="mL/h"), _FLOW)
    for each in routines:
        manual = {
            "tasks_basis": TasksBasis.FOLLOW,
            "manufacturer_months": 6 if each.device_type.life_support else 12,
            "manufacturer_source": "An invented manual",
        }
        save_routine(actor, each, manual)

    random = Random(2026)
    passed = [Answer(task.pk, TaskOutcome.PASSED) for task in routine.tasks.exclude(pk=flow.pk)]
    pumps = (
        Device.objects.active().filter(device_type=routine.device_type).exclude(in_service_on=None)
    )
    for number, pump in enumerate(pumps.order_by("in_service_on", "pk")[:_PUMPS_WITH_READINGS]):
        visits = pump.orders.filter(outcome=InspectionOutcome.PASSED).order_by("-opened_on")
        for step, order in enumerate(reversed(visits[:_READINGS_EACH])):
            # The first pump drifts towards its upper limit.
            reading = random.gauss(100, 0.9) if number else 99.6 + 1.6 * step
            entry = Entry(
                key=f"demo {order.pk}",
                answers=[*passed, Answer(flow.pk, reading=round(reading, 1))],
                day=order.opened_on,
                hours=Decimal("0.75"),
                person="Senior technician",
            )
            save_order(actor, order, {"void": True})
            record(actor, pump, entry)


def _plan_intervals(actor: Actor, run: Run) -> None:
    schedule_now(actor, run, _STAFF)
    refresh_monitoring()
    long_ago = timezone.localdate() - timedelta(days=180)
    for alert in Alert.objects.filter(order__opened_on__lt=long_ago):
        answer_alert(
            actor, alert, AlertAnswer.ACTED, "Investigated and repaired. This is invented."
        )


DEMO_RECORDS.append(_enter_checklists)
AFTER_THE_DEMO.append(_plan_intervals)
