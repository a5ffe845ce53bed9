"""The two guards that come from work orders: recorded harm, and failing inspections."""

from collections import Counter, defaultdict
from datetime import date
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db.models import Case, Count, Q, QuerySet, When
from django.utils import timezone

from assessments.models.stored import Labels, OrderEvidence
from devices.models import InspectionOutcome, OrderKind, WorkOrder
from engine.fleet.guards import RECORD_MONTHS, is_failing_inspections

Group = tuple[int | None, int | None]
"""(type id, None) for the units of a type, or (None, device id) for a unit that has no type."""

_GROUP_COLUMNS = ("device__device_type", "device_type", "device")


def group_of(type_id: int | None, device_id: int | None) -> Group:
    """Return the group whose orders can guard this unit."""
    return (type_id, None) if type_id else (None, device_id)


def order_guards(as_of: date) -> dict[Group, Labels]:
    """Return the labels of these two guards for each group that has either, as known on that day.

    What happens to one unit guards its whole type, so the orders of retired units and of other
    sites count. The period that a manager has set for the history does not limit them.
    """
    recent = WorkOrder.objects.counted().filter(
        opened_on__gte=as_of - relativedelta(months=RECORD_MONTHS)
    )
    inspections = recent.filter(kind=OrderKind.PLANNED)
    if as_of < timezone.localdate():
        recent = recent.filter(opened_on__lte=as_of)
        # An inspection that was still open on that day had no outcome yet.
        inspections = inspections.filter(
            Q(closed_on=None) | Q(closed_on__lte=as_of), opened_on__lte=as_of
        )

    labels: dict[Group, Labels] = defaultdict(Labels)
    for group, harm in _evidence(recent.filter(patient_harm=True)).items():
        labels[group]["recorded_harm"] = harm

    failures = _evidence(inspections.filter(outcome=InspectionOutcome.FAILED))
    passes = _counts(inspections.filter(outcome=InspectionOutcome.PASSED)) if failures else {}
    for group, failed in failures.items():
        failed["out_of"] = failed["count"] + passes.get(group, 0)
        if is_failing_inspections(failed["count"], failed["out_of"]):
            labels[group]["failing_inspections"] = failed
    return dict(labels)


def _evidence(orders: QuerySet[WorkOrder]) -> dict[Group, OrderEvidence]:
    """Return for each group how many of these orders it has, and its latest one."""
    found: dict[Group, OrderEvidence] = {}
    rows = orders.order_by("-opened_on", "-pk").values_list(
        *_GROUP_COLUMNS, "pk", "opened_on", "device__site"
    )
    for unit_type, named_type, device, pk, opened_on, site in rows:
        latest: OrderEvidence = {
            "count": 0,
            "order": pk,
            "opened_on": opened_on.isoformat(),
            "site": site,
        }
        found.setdefault(group_of(unit_type or named_type, device), latest)["count"] += 1
    return found


def _counts(orders: QuerySet[WorkOrder]) -> dict[Group, int]:
    counts: Counter[Group] = Counter()
    # Grouping by every device, and not only by those without a type, would take twice as long.
    untyped = Case(When(device__device_type=None, then="device"))
    rows: Any = orders.order_by().values_list(*_GROUP_COLUMNS[:2], untyped).annotate(Count("pk"))
    for unit_type, named_type, device, count in rows:
        counts[group_of(unit_type or named_type, device)] += count
    return counts
