"""Giving units their bookings, for a schedule's proposal and for the calendar in force alike."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from engine.fuzzy import Floats, Ints
from engine.inspection import levelling
from maintenance.calendar.due_days import Due, calls_for_action, due_of, last_visit
from maintenance.fleet.days import months_after
from maintenance.fleet.guards import Guards, first_of
from maintenance.fleet.in_force import Interval
from maintenance.fleet.ranks import Scores
from maintenance.fleet.units import Unit
from maintenance.fleet.visits import last_visits, recent_repairs
from maintenance.models import Booking, DoneBy
from riskweb.database import bulk

MONTHS_AHEAD = 13
"""This month, and the twelve after it."""
# This share of the ranking is urgent. A unit that is not assessed comes at its end.
_TOP_SHARE = 0.1


class Earlier(NamedTuple):
    """A booking that a unit already has."""

    months: float
    last_on: date | None
    due_on: date | None
    planned_on: date


def earlier_bookings(bookings: Any) -> dict[int, Earlier]:
    rows = bookings.exclude(planned_on=None).order_by().values_list("device", *Earlier._fields)
    return {row[0]: Earlier._make(row[1:]) for row in rows}


class Placement:
    """The next visit of each of some units. The sequences are in the order of `units`."""

    def __init__(
        self,
        units: Sequence[Unit],
        intervals: Sequence[Interval],
        guards: Sequence[Guards],
        scores: Scores,
        today: date,
    ) -> None:
        self._units = units
        self.intervals = intervals
        self._guards = guards
        self._today = today
        self._last: list[date | None] = []
        self._due: list[date | None] = []
        self._not_after: list[date | None] = []
        self._repairs: list[int | None] = []
        self._read_orders(scores)
        ranks = [score.rank if (score := scores.of.get(unit.pk)) else None for unit in units]
        top = _TOP_SHARE * max(filter(None, ranks), default=0)
        # An unassessed unit with a guard may be life support under another name.
        self._rank = np.array(
            [rank or (0 if held else top + 0.5) for rank, held in zip(ranks, guards, strict=True)]
        )
        self._is_urgent = self._rank <= top
        self._planned = np.zeros(len(units), dtype=np.int64)

    def _read_orders(self, scores: Scores) -> None:
        visits = last_visits(self._today)
        all_repairs = recent_repairs(self._today)
        for unit, interval in zip(self._units, self.intervals, strict=True):
            last = last_visit(unit, visits.get(unit.pk), self._today)
            repairs = all_repairs.get(unit.pk)
            limit = (
                scores.watch_repairs(scores.of.get(unit.pk), unit.care.work) if repairs else None
            )
            alarming = repairs if calls_for_action(repairs, limit, last) else None
            months = interval.months
            self._last.append(last)
            due = due_of(unit, months, last, self._today, alarming) if months else Due()
            self._due.append(due.day)
            self._not_after.append(due.next_to_come)
            self._repairs.append(alarming.number if alarming else None)

    def level(self, kept: Mapping[int, Earlier], missed: Mapping[int, Earlier]) -> None:
        """Give each unit its day. Each doer's hours are levelled apart.

        A `kept` booking stands while the unit's facts do, and is never put back. A `missed` one
        makes the unit overdue from its day, where no record gives a due day.
        """
        booked = np.zeros(len(self._units), dtype=np.int64)
        at_the_latest = np.full(len(self._units), date.max.toordinal())
        for row, unit in enumerate(self._units):
            months = self.intervals[row].months
            if (old := missed.get(unit.pk)) and months and old.last_on == self._last[row]:
                self._due[row] = self._due[row] or old.due_on or old.planned_on
            old = kept.get(unit.pk)
            if old and old.last_on == self._last[row] and 0 < months <= old.months:
                at_the_latest[row] = old.planned_on.toordinal()
                due = self._due[row]
                still_fits = due is None or due == old.due_on or old.planned_on <= due
                still_fits &= old.planned_on <= (self._not_after[row] or date.max)
                booked[row] = at_the_latest[row] if months == old.months and still_fits else 0

        months_of: Floats = np.array([interval.months for interval in self.intervals])
        hours = np.array([unit.care.work.hours for unit in self._units])
        doers = np.array([unit.care.done_by for unit in self._units])
        places = [f"{unit.site_id} {unit.department}" for unit in self._units]
        numbers = {place: number for number, place in enumerate(sorted(set(places)))}
        department = np.array([numbers[place] for place in places])
        due_days = _ordinals(self._due)
        not_after = _ordinals(self._not_after)
        last_days = _ordinals(self._last)
        by_rank = np.argsort(self._rank, kind="stable")
        for doer in DoneBy.values if self._units else ():
            rows = by_rank[((doers == doer) & (months_of > 0))[by_rank]]
            units = levelling.Units(
                months=months_of[rows],
                hours=hours[rows],
                due=due_days[rows],
                not_after=not_after[rows],
                last=last_days[rows],
                urgent=self._is_urgent[rows],
                rank=self._rank[rows],
                department=department[rows],
                booked=booked[rows],
            )
            self._planned[rows] = np.minimum(
                levelling.level(units, self._today), at_the_latest[rows]
            )

    def store(self, schedule_id: int | None) -> None:
        """Store the bookings as a schedule's or, with None, as those in force."""
        bulk.insert_columns(Booking, self._batches(schedule_id))

    def _batches(self, schedule_id: int | None) -> Iterator[bulk.Columns]:
        today = self._today
        visit_months = cache(lambda day, months: _visit_months(day, months, today))
        by_rank = np.argsort(self._rank, kind="stable").tolist()
        days = [date.fromordinal(day) if day else None for day in self._planned.tolist()]
        for start in range(0, len(by_rank), bulk.BATCH):
            rows = by_rank[start : start + bulk.BATCH]
            cares = [self._units[row].care for row in rows]
            months, bases, group_ids = zip(*(self.intervals[row] for row in rows), strict=True)
            planned = [days[row] for row in rows]
            yield {
                "schedule_id": [schedule_id] * len(rows),
                "device_id": [self._units[row].pk for row in rows],
                "group_id": group_ids,
                "position": list(range(start + 1, start + 1 + len(rows))),
                "guard": [first_of(self._guards[row]) for row in rows],
                "months": months,
                "register_months": [care.register_months for care in cares],
                "basis": list(map(str, bases)),
                "hours": [care.work.hours for care in cares],
                "done_by": [care.done_by for care in cares],
                "last_on": [self._last[row] for row in rows],
                "due_on": [self._due[row] for row in rows],
                "planned_on": planned,
                "visit_months": list(map(visit_months, planned, months)),
                "repairs_over_watch": [self._repairs[row] for row in rows],
            }


def visits_from(planned: date, months: float, today: date) -> Iterator[date]:
    """Yield the day of the next visit, and those after it within MONTHS_AHEAD.

    A visit whose day has passed is taken to be made today.
    """
    first = max(planned, today)
    end = months_after(today.replace(day=1), MONTHS_AHEAD)
    yield first
    count = 1
    while (day := months_after(first, count * months)) < end:
        yield day
        count += 1


def day_in_month(booking: Booking, month: str | None, today: date) -> date | None:
    """Return the day of the booking's visit in a month such as "2027-03", or else of its next."""
    day = booking.planned_on
    if day and month and day.isoformat()[:7] != month:
        visits = visits_from(day, booking.months, today)
        return next((visit for visit in visits if visit.isoformat()[:7] == month), day)
    return day


def _visit_months(planned: date | None, months: float, today: date) -> str:
    if planned is None:
        return ""
    return " ".join(
        dict.fromkeys(day.isoformat()[:7] for day in visits_from(planned, months, today))
    )


def _ordinals(days: list[date | None]) -> Ints:
    return np.array([day.toordinal() if day else levelling.NO_DAY for day in days], dtype=np.int64)
