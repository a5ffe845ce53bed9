"""The devices that need someone today, and the tasks that have readings."""

from datetime import date
from typing import Any

from django.db.models import Count, Exists, Max, OuterRef, Q, QuerySet

from devices.models import NotDone, OrderKind, Status, WorkOrder
from maintenance.models import TaskOutcome, TaskResult
from riskweb.accounts.scope import Scope

_DEVICE = "inspection__order__device"
_DAY = "inspection__order__opened_on"


def still_not_found(scope: Scope, since: date) -> QuerySet[WorkOrder]:
    """Return each device's latest attempt that did not find it, unless it has been seen since."""
    orders = WorkOrder.objects.counted()
    missing = scope.narrow(orders).filter(not_done=NotDone.NOT_FOUND, opened_on__gte=since)
    missing = missing.exclude(device=None).exclude(device__status=Status.RETIRED)
    day = OuterRef("opened_on")
    later = orders.filter(
        Q(opened_on__gt=day) | Q(opened_on=day, pk__gt=OuterRef("pk")), device=OuterRef("device")
    )
    # Planned work that is only scheduled does not show that anyone has seen it.
    is_only_scheduled = Q(kind=OrderKind.PLANNED, closed_on=None, outcome="unknown", not_done="")
    later = later.exclude(not_done=NotDone.OPEN).exclude(is_only_scheduled)
    return missing.filter(~Exists(later)).select_related("device").order_by("opened_on", "pk")


def drifting(scope: Scope) -> QuerySet[TaskResult]:
    """Return each unit's latest reading of a task, if that was heading past a limit."""
    readings = TaskResult.objects.readings()
    later = readings.filter(
        Q(**{f"{_DAY}__gt": OuterRef(_DAY)}) | Q(**{_DAY: OuterRef(_DAY)}, pk__gt=OuterRef("pk")),
        **{_DEVICE: OuterRef(_DEVICE), "task_key": OuterRef("task_key")},
    )
    found = scope.narrow(readings).filter(~Exists(later), is_drifting=True)
    return found.exclude(**{f"{_DEVICE}__status": Status.RETIRED}).select_related(_DEVICE)


def measured_tasks(scope: Scope, since: date) -> list[dict[str, Any]]:
    """Return each type's measured tasks with their counts, the most often failed first."""
    readings: Any = scope.narrow(TaskResult.objects.readings()).filter(**{f"{_DAY}__gte": since})
    tasks = readings.order_by().values("task_key", f"{_DEVICE}__device_type")
    counted = tasks.annotate(
        type_name=Max(f"{_DEVICE}__device_type__name"),
        words=Max("text"),
        readings=Count("pk"),
        failed=Count("pk", filter=Q(outcome=TaskOutcome.FAILED)),
        latest=Max("pk"),
    )
    return list(counted.order_by("-failed", "-readings", "latest"))


def readings_like(result: TaskResult, scope: Scope) -> QuerySet[TaskResult]:
    """Return the same task's readings on the units of the same type and model, oldest first."""
    device = result.inspection.order.device
    readings = scope.narrow(TaskResult.objects.readings()).filter(task_key=result.task_key)
    if device is None:
        return readings.filter(pk=result.pk)
    alike = {f"{_DEVICE}__device_type": device.device_type_id, f"{_DEVICE}__model": device.model}
    return readings.filter(**alike)
