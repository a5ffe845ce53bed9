"""Which visits fell due for one unit, and whether each was made on time."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import zip_longest
from typing import NamedTuple

from engine.inspection.levelling import DAYS_IN_A_MONTH

ON_TIME = "on_time"
LATE = "late"
NOT_DONE = "not_done"
STILL_OPEN = "still_open"


@dataclass(frozen=True)
class Windows:
    """How many days after its due day a visit is still on time."""

    short: int = 10
    medium: int = 20
    long: int = 30

    def days(self, months: float) -> int:
        if 0 < months <= 3:
            return self.short
        return self.medium if 0 < months <= 6 else self.long


class Order(NamedTuple):
    """A unit's planned work. It has at least one of the two days."""

    done_on: date | None
    due_on: date | None


class Change(NamedTuple):
    """From `day` on, the unit has another interval. 0 is no inspection."""

    day: date
    before_months: float
    months: float


class DueVisit(NamedTuple):
    due_on: date
    done_on: date | None
    state: str


@dataclass(frozen=True)
class History:
    """One unit's planned work and intervals."""

    orders: Sequence[Order]
    months: float
    """Its interval now."""
    changes: Sequence[Change] = ()
    """The oldest first."""
    first_due_on: date | None = None
    """When its first visit is due, if it has had none."""
    retired_on: date | None = None

    def months_on(self, day: date) -> float:
        later = (change.before_months for change in self.changes if change.day > day)
        return next(later, self.months)


def due_visits(
    history: History, windows: Windows, today: date, add_months: Callable[[date, float], date]
) -> list[DueVisit]:
    """Return each visit that had fallen due by today, the oldest first.

    A visit is due on the day that its order states, or else one interval after the visit before.
    While it is not made, it falls due again each interval. Early is on time.
    """
    visits = sorted({order.done_on for order in history.orders if order.done_on})
    made = _stated_days(history, visits)
    stated = sorted(made)
    for due_on, done_on in _implied_days(history, visits, windows, today, add_months):
        if not _has_a_day_near(stated, due_on, history.months_on(due_on)):
            made.setdefault(due_on, done_on)

    found = []
    for due_on, done_on in sorted(made.items()):
        last_day = due_on + timedelta(windows.days(history.months_on(due_on)))
        if due_on > today or (not done_on and (history.retired_on or date.max) <= last_day):
            continue
        if done_on:
            found.append(DueVisit(due_on, done_on, ON_TIME if done_on <= last_day else LATE))
        else:
            found.append(DueVisit(due_on, None, STILL_OPEN if today <= last_day else NOT_DONE))
    return found


def _stated_days(history: History, visits: list[date]) -> dict[date, date | None]:
    """Return each due day that an order states, with the day of the visit that met it."""
    made: dict[date, date | None] = {}
    for done_on, due_on in history.orders:
        if due_on:
            # An order that was left open, or was only an attempt, is met by the next visit.
            earliest = due_on - _half(history.months_on(due_on))
            done_on = done_on or next((day for day in visits if day >= earliest), None)
            made[due_on] = min(filter(None, [done_on, made.get(due_on)]), default=None)
    return made


def _implied_days(
    history: History,
    visits: list[date],
    windows: Windows,
    today: date,
    add_months: Callable[[date, float], date],
) -> Iterator[tuple[date, date | None]]:
    """Yield the due days that follow from the interval, each with the day of the next visit."""
    stated_for = {done_on: due_on for done_on, due_on in history.orders if done_on and due_on}
    for before, done_on in zip_longest([None, *visits], visits):
        first: date | None
        if done_on in stated_for:
            first = stated_for[done_on]
        elif before is None:
            first = None if visits else history.first_due_on
        elif done_on and done_on < before + _half(history.months_on(before)):
            continue  # An extra visit was not due, so it must not raise the share on time.
        else:
            first = _due_after(before, history, add_months)
        if first is None:
            continue
        yield first, done_on

        # Counted from the visit if it can be, so that after a short month the 31st comes back.
        start = first
        elapsed = 0.0
        if before and first == add_months(before, history.months_on(before)):
            start = before
            elapsed = history.months_on(before)
        due_on = first
        while months := history.months_on(due_on):
            elapsed += months
            due_on = add_months(start, elapsed)
            # One visit does not count twice: as late for one due day, and on time for the next.
            was_missed = not done_on or due_on + timedelta(windows.days(months)) < done_on
            if due_on > today or not was_missed:
                break
            yield due_on, done_on


def _due_after(
    visit: date, history: History, add_months: Callable[[date, float], date]
) -> date | None:
    """Return the due day after this visit. A shorter interval makes nothing due before it began."""
    months = history.months_on(visit)
    due_on = add_months(visit, months) if months else None
    for change in history.changes:
        if visit < change.day <= (due_on or date.max):
            due_on = max(add_months(visit, change.months), change.day) if change.months else None
    return due_on


def _half(months: float) -> timedelta:
    return timedelta(round(months * DAYS_IN_A_MONTH / 2))


def _has_a_day_near(days: list[date], day: date, months: float) -> bool:
    position = bisect_left(days, day - _half(months))
    return position < len(days) and days[position] <= day + _half(months)
