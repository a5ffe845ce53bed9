"""What the work orders say happened to each device, and when."""

from collections import defaultdict
from datetime import date
from functools import cache
from typing import Any, NamedTuple

from django.db.models import Max, Min, Q

from devices.models import CauseClass, InspectionOutcome, NotDone, OrderKind, WorkOrder
from devices.models.orders import ATTEMPTS, NO_FAILURE
from engine.inspection.completion import Order
from maintenance.fleet.visits import DONE_ON, carried_out

# Of one device's visits on one day, the later in this list stands for all.
_OUTCOMES: list[str] = [
    InspectionOutcome.UNKNOWN,
    InspectionOutcome.PASSED,
    InspectionOutcome.FAILED,
]


class Event(NamedTuple):
    day: date
    what: str
    """A field of `figures.Counts`."""


class Events:
    """The events from `since` to today, by device. Those that name no device are under None."""

    def __init__(self, since: date, today: date) -> None:
        self.orders: dict[int, list[Order]] = defaultdict(list)
        """The planned work, with each device's last visit before `since`."""
        self.outcomes: dict[int, dict[date, str]] = defaultdict(dict)
        self.of: dict[int | None, list[Event]] = defaultdict(list)
        # Equal ones are shared, or a large fleet's would take hundreds of megabytes.
        self._event = cache(Event)
        self._order = cache(Order)
        self._read_visits(since, today)
        self._read_open_orders(since, today)
        self._read_other_orders(since, today)

    def _read_visits(self, since: date, today: date) -> None:
        visits = carried_out(today).annotate(day=DONE_ON).order_by()
        earlier = visits.filter(day__lt=since).exclude(device=None).values_list("device")
        for device, day in earlier.annotate(last=Max("day")):
            self.orders[device].append(self._order(day, None))
        recent = visits.filter(Q(day__gte=since) | Q(due_on__gte=since)).order_by("day")
        rows = recent.values_list("device", "day", "due_on", "outcome", "recorded_at")
        for device, day, due_on, outcome, recorded_at in rows.iterator(5000):
            if device is None:
                self._add_visit(None, day, outcome)
                continue
            # Our own due day follows from the visit before. Worked out anew, it allows for an
            # interval that was shortened in between.
            is_implied = recorded_at and self.orders[device]
            self.orders[device].append(self._order(day, None if is_implied else due_on))
            day, outcome = self._event(day, outcome)
            known = self.outcomes[device].get(day, outcome)
            self.outcomes[device][day] = max(known, outcome, key=_OUTCOMES.index)
        for device, outcomes in self.outcomes.items():
            for day, outcome in outcomes.items():
                self._add_visit(device, day, outcome)

    def _add_visit(self, device: int | None, day: date, outcome: str) -> None:
        self.of[device].append(self._event(day, "visits"))
        if outcome != InspectionOutcome.UNKNOWN:
            self.of[device].append(self._event(day, outcome))

    def _read_open_orders(self, since: date, today: date) -> None:
        planned = _planned().filter(due_on__range=(since, today)).exclude(device=None)
        done = set(carried_out(today).filter(due_on__gte=since).values_list("pk", flat=True))
        for pk, device, due_on in planned.values_list("pk", "device", "due_on").iterator(5000):
            if pk not in done:
                self.orders[device].append(self._order(None, due_on))

    def _read_other_orders(self, since: date, today: date) -> None:
        orders = WorkOrder.objects.counted().filter(opened_on__range=(since, today))
        repairs = orders.filter(kind=OrderKind.CORRECTIVE, no_fault_found=False)
        attempts = orders.filter(not_done__in=ATTEMPTS).exclude(kind=OrderKind.CORRECTIVE)
        for what, rows in {
            "repairs": repairs.exclude(cause_class__in=NO_FAILURE),
            "preventable": repairs.filter(cause_class=CauseClass.PREVENTABLE),
            "harm": orders.filter(patient_harm=True),
            "not_found": attempts.filter(not_done=NotDone.NOT_FOUND),
            "in_use": attempts.filter(not_done=NotDone.IN_USE),
        }.items():
            for device, day in rows.values_list("device", "opened_on").iterator(5000):
                self.of[device].append(self._event(day, what))


def _planned() -> Any:
    return WorkOrder.objects.counted().filter(kind=OrderKind.PLANNED)


def first_planned_day() -> date | None:
    """Return the day on which the records of planned work begin. Nothing before it is judged."""
    days = _planned().aggregate(
        opened=Min("opened_on"), due=Min("due_on", filter=Q(recorded_at=None))
    )
    return min(filter(None, days.values()), default=None)
