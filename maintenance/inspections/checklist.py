"""What one device needs on a given day: when it is due, and which tasks are."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Max

from devices.models import Device, FailureMode
from engine.inspection.levelling import DAYS_IN_A_MONTH
from maintenance.calendar.due_days import last_visit
from maintenance.fleet.days import months_after
from maintenance.fleet.units import load_units
from maintenance.fleet.visits import DONE_ON, carried_out
from maintenance.models import Booking, Inspection, RoutineTask, TaskOutcome, TaskResult
from maintenance.routines.lookup import Routines
from riskweb.text import key


class Reading(NamedTuple):
    day: date
    value: float


class Item(NamedTuple):
    """One line of a checklist."""

    task: RoutineTask
    modes: list[FailureMode]
    is_due: bool
    """False for a task with an interval of its own that can wait for a later visit."""
    last_on: date | None
    readings: list[Reading]
    """The oldest first."""
    must_pass: bool
    """Whether it failed, and the device is out of use until it passes."""


def task_key(task: RoutineTask) -> str:
    """Return what a task shares with its copies in other routines."""
    return hashlib.sha256(f"{key(task.text)} {task.unit}".encode()).hexdigest()


def kept_device(device: Device) -> Device:
    """Return the device, or the one that it was merged into: its label may still be in use."""
    while device.merged_into:
        device = device.merged_into
    return device


class Checklist:
    """One device's visit on one day. Nothing here looks at the rest of the fleet."""

    def __init__(self, device: Device, day: date, routines: Routines | None = None) -> None:
        self.device = device
        self.day = day
        routines = routines or Routines([device.device_type] if device.device_type else [])
        [self._unit] = load_units(Device.objects.filter(pk=device.pk), day, routines)
        self.work = self._unit.care.work
        self.booking = Booking.objects.in_force().filter(device=device).first()
        self.months = self.booking.months if self.booking else self._unit.care.usual_months

    @cached_property
    def last_on(self) -> date | None:
        visits = carried_out(self.day).filter(device=self.device)
        return last_visit(self._unit, visits.aggregate(last=Max(DONE_ON))["last"], self.day)

    @property
    def due_on(self) -> date | None:
        """The last day for the next visit. The calendar may not have seen the latest one yet."""
        if self.booking and self.booking.last_on == self.last_on:
            return self.booking.due_on or self.booking.planned_on
        return months_after(self.last_on, self.months) if self.last_on and self.months else None

    @property
    def next_on(self) -> date:
        """The day of the visit after this one."""
        return months_after(self.day, self.months or self._unit.care.limit_months)

    @cached_property
    def open_failure(self) -> Inspection | None:
        """The failed checklist after which none has passed."""
        own = Inspection.objects.filter(order__device=self.device, order__opened_on__lte=self.day)
        return own.awaiting_retest().select_related("order").first()

    @property
    def is_retest(self) -> bool:
        """Whether a checklist on this day checks a repair. Much later, it is the next visit."""
        if self.open_failure is None or self.last_on is None:
            return False
        months = self.months or self._unit.care.limit_months
        return (self.day - self.last_on).days < months * DAYS_IN_A_MONTH / 2

    @cached_property
    def items(self) -> list[Item]:
        ids = [task["id"] for task in self.work.tasks]
        tasks = RoutineTask.objects.filter(pk__in=ids).prefetch_related("modes")
        return [self.item_of(task) for task in tasks]

    def item_of(self, task: RoutineTask) -> Item:
        earlier = self._earlier_results.get(task_key(task), [])
        last_on, outcome, _reading = earlier[-1] if earlier else (None, "", None)
        can_wait = (
            task.months
            and last_on
            and outcome == TaskOutcome.PASSED
            and months_after(last_on, float(task.months)) >= self.next_on
        )
        readings = [Reading(day, value) for day, _outcome, value in earlier if value is not None]
        modes = [mode for mode in task.modes.all() if not mode.retired]
        must_pass = outcome == TaskOutcome.FAILED and self.open_failure is not None
        return Item(task, modes, not can_wait, last_on, readings, must_pass)

    @cached_property
    def _earlier_results(self) -> Mapping[str, list[Any]]:
        """Return by task the day, outcome and reading of each time that it was done."""
        results = TaskResult.objects.exclude(outcome=TaskOutcome.SKIPPED).filter(
            inspection__order__device=self.device,
            inspection__order__void=False,
            inspection__order__opened_on__lte=self.day,
        )
        rows = results.order_by("inspection__order__opened_on", "pk").values_list(
            "task_key", "inspection__order__opened_on", "outcome", "reading"
        )
        found = defaultdict(list)
        for task, *result in rows:
            found[task].append(result)
        return found
