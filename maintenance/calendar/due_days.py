"""The last day for each unit's next visit, from all that the records say."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from engine.inspection.levelling import DAYS_IN_A_MONTH, add_months
from maintenance.fleet.units import Unit
from maintenance.fleet.visits import Repairs

DAYS_TO_ACT_ON_REPAIRS = 30


@lru_cache(maxsize=100_000)
def months_after(day: date, months: float) -> date:
    return date.fromordinal(int(add_months(np.array(day.toordinal()), months)))


def last_visit(unit: Unit, by_orders: date | None, today: date) -> date | None:
    """Return the later of the register's last inspection and the work orders'."""
    days = (unit.last_inspected_on, by_orders)
    return max((day for day in days if day and day <= today), default=None)


def calls_for_action(repairs: Repairs | None, limit: int | None, last: date | None) -> bool:
    """Return whether a watched unit has reached its limit, and has had no visit since."""
    if not repairs or not limit:
        return False
    return repairs.number >= limit and (last is None or last < repairs.latest)


def due_day(
    unit: Unit, months: float, last: date | None, today: date, alarming: Repairs | None
) -> date | None:
    """Return the earliest day that any record asks for, or None if none does."""
    days = list(_days_asked_for(unit, months, last, today))
    if alarming:
        days.append(alarming.latest + timedelta(days=DAYS_TO_ACT_ON_REPAIRS))
    return min(days, default=None)


def _days_asked_for(unit: Unit, months: float, last: date | None, today: date) -> Iterator[date]:
    within_an_interval = months_after(today, months)
    if last:
        yield months_after(last, months)
    elif unit.in_service_on and months_after(unit.in_service_on, months) >= today:
        # A new unit has not missed a visit yet.
        yield min(months_after(unit.in_service_on, months), within_an_interval)

    stated = unit.next_inspection_on
    register_months = unit.care.register_months or months
    if stated and last is None:
        yield min(stated, within_an_interval)
    elif stated and last and months <= register_months and not _is_met(unit, stated, last, months):
        yield stated

    calibration = unit.next_calibration_on
    is_near = calibration and today <= calibration <= within_an_interval
    if calibration and is_near and not (last and _is_met(unit, calibration, last, months)):
        yield calibration


def _is_met(unit: Unit, asked: date, last: date, months: float) -> bool:
    """Return whether the last visit was the one that the register asks for, perhaps made early."""
    is_news_to_the_register = last != unit.last_inspected_on
    days_early = (asked - last).days
    return days_early <= 0 or (
        is_news_to_the_register and days_early < months * DAYS_IN_A_MONTH / 2
    )
