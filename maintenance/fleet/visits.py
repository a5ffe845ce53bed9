"""What the work orders say of each unit: its last visit, its outcomes and its recent repairs."""

from datetime import date
from typing import Any, NamedTuple

import numpy as np
from dateutil.relativedelta import relativedelta
from django.db.models import Count, Max, Q
from django.db.models.functions import Coalesce

from devices.models import CauseClass, InspectionOutcome, OrderKind, WorkOrder
from devices.models.orders import NO_FAILURE
from engine.fuzzy import Floats, Ints
from engine.inspection.levelling import DAYS_IN_A_MONTH
from riskweb.database.bulk import Ordinal, flag, numbers

EVIDENCE_MONTHS = 60
_KNOWN = (InspectionOutcome.PASSED, InspectionOutcome.FAILED)
DONE_ON = Coalesce("closed_on", "opened_on")


class Inspections(NamedTuple):
    """The last 60 months' inspections with a known outcome, and the preventable repairs.

    Each array has an entry for each of them. An id is 0 where the order names none.
    """

    device: Ints
    type_id: Ints
    is_inspection: Floats
    failed: Floats
    gap_months: Floats
    """The time since the unit's visit before, or NaN."""


class Repairs(NamedTuple):
    """One unit's repairs of the last 12 months."""

    number: int
    latest: date


def last_visits(today: date) -> dict[int, date]:
    """Return by device the day of its last planned work that was carried out."""
    visits = carried_out(today).exclude(device=None).order_by().values_list("device")
    return dict(visits.annotate(last=Max(DONE_ON)))


def recent_repairs(today: date) -> dict[int, Repairs]:
    repairs = WorkOrder.objects.counted().filter(
        kind=OrderKind.CORRECTIVE,
        no_fault_found=False,
        opened_on__gt=today - relativedelta(months=12),
        opened_on__lte=today,
    )
    repairs = repairs.exclude(cause_class__in=NO_FAILURE).exclude(device=None).order_by()
    rows: Any = repairs.values_list("device").annotate(Count("pk"), Max("opened_on"))
    return {device: Repairs(count, latest) for device, count, latest in rows}


def recent_inspections(today: date) -> Inspections:
    """Return the evidence on hidden failures. Orders of one unit on one day are one inspection."""
    since = today - relativedelta(months=EVIDENCE_MONTHS)
    subject = (Coalesce("device", 0), Coalesce("device__device_type", "device_type", 0))
    visits = numbers(
        carried_out(today),
        *subject,
        Ordinal(DONE_ON),
        flag(outcome__in=_KNOWN),
        flag(outcome=InspectionOutcome.FAILED),
    )
    # Of a day's orders the last stands for all, so a failure sorts after a pass.
    device, type_id, day, known, failed = visits[:, np.lexsort(visits[[4, 3, 2, 0]])]
    is_repeated = np.zeros(len(day), dtype=bool)
    is_repeated[:-1] = (np.diff(device) == 0) & (np.diff(day) == 0) & (device[1:] > 0)
    device, type_id, day, known, failed = (
        values[~is_repeated] for values in (device, type_id, day, known, failed)
    )
    has_one_before = (np.diff(device, prepend=0) == 0) & (device > 0)
    gap = np.where(has_one_before, np.diff(day, prepend=0) / DAYS_IN_A_MONTH, np.nan)
    counts = (known > 0) & (day > since.toordinal())

    preventable = WorkOrder.objects.counted().filter(
        kind=OrderKind.CORRECTIVE,
        cause_class=CauseClass.PREVENTABLE,
        opened_on__gt=since,
        opened_on__lte=today,
    )
    repaired, repaired_type = numbers(preventable, *subject)
    return Inspections(
        device=np.append(device[counts], repaired).astype(np.int64),
        type_id=np.append(type_id[counts], repaired_type).astype(np.int64),
        is_inspection=np.append(known[counts], np.zeros(len(repaired))),
        failed=np.append(failed[counts], np.ones(len(repaired))),
        gap_months=np.append(gap[counts], np.full(len(repaired), np.nan)),
    )


def carried_out(today: date) -> Any:
    """Return the planned work that had been carried out by that day."""
    planned = WorkOrder.objects.counted().filter(kind=OrderKind.PLANNED, opened_on__lte=today)
    is_done = Q(closed_on__lte=today) | Q(closed_on=None, outcome__in=_KNOWN)
    # Some hospitals record one day for a visit, and never a closing day or a day that it was due.
    if not planned.filter(recorded_at=None).exclude(closed_on=None).exists():
        is_done |= Q(due_on=None)
    return planned.filter(is_done, not_done="")
