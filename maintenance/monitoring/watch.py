"""Each device's intervals over time, its due visits and its events, loaded once."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from functools import cached_property
from typing import Any

from devices.models import Device, Status
from engine.inspection.completion import DueVisit, History, Order, due_visits
from maintenance.fleet.days import months_after
from maintenance.fleet.ranks import Scores
from maintenance.fleet.units import Unit, load_units
from maintenance.models import (
    Booking,
    MonthTally,
    OnTimeWindows,
    RiskClass,
)
from maintenance.monitoring.decisions import decisions_on
from maintenance.monitoring.events import Events, first_planned_day
from maintenance.routines.lookup import Routines

MONTHS_BACK = 12
"""The figures cover this month, and so many before it."""
MONTHS_BEFORE_A_CHANGE = 24
_HIGH_RISK_GUARDS = frozenset(["life-support", "patient-harm", "staff-harm"])
# The register's last inspection is taken for the same visit as an order this near to it.
_SAME_VISIT_DAYS = 31


def first_day(today: date) -> date:
    return months_after(today.replace(day=1), -MONTHS_BACK)


class Watch:
    """Some devices as of today. Retired ones count too, or retiring one would hide its past."""

    def __init__(self, devices: Any, today: date, scores: Scores) -> None:
        devices = devices.filter(merged_into=None)
        self.today = today
        self.first = first_day(today)
        self._scores = scores
        self._routines = Routines()
        self.units = {unit.pk: unit for unit in load_units(devices, today, self._routines)}
        retired = Device.objects.filter(status=Status.RETIRED).values_list("pk", "retired_on")
        self.retired_on = {pk: day or date.min for pk, day in retired}
        self.decisions = decisions_on(self.units)
        self.events = Events(self._earliest_day_that_matters(), today)

    def _earliest_day_that_matters(self) -> date:
        changes = {each.change for own in self.decisions.values() for each in own}
        intervals = {unit.care.usual_months for unit in self.units.values()}
        intervals |= {months for each in changes for months in (each.before_months, each.months)}
        # A visit may be made half an interval before the month in which it was due.
        early = months_after(self.first, -math.ceil(max(intervals, default=0) / 2) - 1)
        return min([early, *(months_after(each.day, -MONTHS_BEFORE_A_CHANGE) for each in changes)])

    @cached_property
    def booked(self) -> dict[int, tuple[float, date | None]]:
        """By device, its interval in force and the day by which the calendar wants its visit."""
        rows = (
            Booking.objects.in_force()
            .order_by()
            .values_list("device", "months", "due_on", "planned_on")
        )
        return {pk: (months, due_on or planned_on) for pk, months, due_on, planned_on in rows}

    @cached_property
    def due(self) -> dict[int, list[DueVisit]]:
        """By device, the visits that fell due in the months that the figures cover."""
        start = first_planned_day()
        if start is None:
            return {}
        start = max(start, self.first)
        windows = OnTimeWindows.current().windows
        found = {}
        for pk, unit in self.units.items():
            changes = [decision.change for decision in self.decisions.get(pk, ())]
            unbooked = changes[-1].months if changes else unit.care.usual_months
            months, first_due_on = self.booked.get(pk, (unbooked, None))
            history = History(
                self._orders(unit), months, changes, first_due_on, self.retired_on.get(pk)
            )
            visits = due_visits(history, windows, self.today, months_after)
            found[pk] = [visit for visit in visits if visit.due_on >= start]
        return found

    def _orders(self, unit: Unit) -> list[Order]:
        orders = self.events.orders.get(unit.pk, [])
        last = unit.last_inspected_on
        if last is None or last > self.today:
            return orders
        days = (order.done_on for order in orders if order.done_on)
        is_known = any(abs((day - last).days) <= _SAME_VISIT_DAYS for day in days)
        return orders if is_known else [*orders, Order(last, None)]

    @cached_property
    def _risk_of_types(self) -> dict[int | None, str]:
        """What each type's assessed units are, for its units that no run has seen."""
        found: dict[int | None, str] = {}
        for score in self._scores.of.values():
            if score.priority is not None and found.get(score.type_id) != RiskClass.HIGH:
                is_high = not _HIGH_RISK_GUARDS.isdisjoint(score.guards)
                found[score.type_id] = RiskClass.HIGH if is_high else RiskClass.OTHER
        types = self._routines.types
        return found | {pk: RiskClass.HIGH for pk, each in types.items() if each.life_support}

    def risk_of(self, unit: Unit) -> str:
        score = self._scores.of.get(unit.pk)
        if score is None or score.type_id != unit.care.type_id:
            return self._risk_of_types.get(unit.care.type_id, RiskClass.UNKNOWN)
        if not _HIGH_RISK_GUARDS.isdisjoint(score.guards):
            return RiskClass.HIGH
        return RiskClass.UNKNOWN if score.priority is None else RiskClass.OTHER

    def counted(self, pk: int | None) -> Iterator[tuple[date, str]]:
        """Yield each thing that the figures count for a device: its day, and what it is."""
        yield from ((visit.due_on, visit.state) for visit in self.due.get(pk or 0, ()))
        yield from (event for event in self.events.of.get(pk, ()) if event.day >= self.first)

    def month_tallies(self, *, with_no_device: bool) -> list[MonthTally]:
        """Return unsaved tallies, perhaps with the orders that name no single device."""
        subjects: dict[int | None, tuple[int | None, str]] = {
            pk: (unit.site_id, self.risk_of(unit)) for pk, unit in self.units.items()
        }
        if with_no_device:
            subjects[None] = (None, RiskClass.UNKNOWN)
        counts: dict[tuple[int | None, str, date], Counter[str]] = defaultdict(Counter)
        for pk, (site_id, risk) in subjects.items():
            for day, what in self.counted(pk):
                counts[site_id, risk, day.replace(day=1)][what] += 1
        return [
            MonthTally(site_id=site_id, risk=risk, month=month, counts=dict(own))
            for (site_id, risk, month), own in counts.items()
        ]
