"""The last day for each unit's next visit, from all that the records say."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from engine.inspection.levelling import DAYS_IN_A_MONTH
from maintenance.fleet.days import months_after
from maintenance.fleet.units import Unit
from maintenance.fleet.visits import Repairs

DAYS_TO_ACT_ON_REPAIRS = 30


def last_visit(unit: Unit, by_orders: date | None, today: date) -> date | None:
    """Return the later of the register's last inspection and the work orders'."""
    days = (unit.last_inspected_on, by_orders)
    return max((day for day in days if day and day <= today), default=None)


def calls_for_action(repairs: Repairs | None, limit: int | None, last: date | None) -> bool:
    """Return whether a watched unit has reached its limit, and has had no visit since."""
    if not repairs or not limit:
        return False
    return repairs.number >= limit and (last is None or last < repairs.latest)


class Due(NamedTuple):
    """When a unit's next visit is due. A day is None if no record asks for one."""

    day: date | None = None
    """The earliest day that any record asks for."""
    next_to_come: date | None = None
    """The earliest of those that have not passed. An overdue unit must not miss it too."""


def due_of(
    unit: Unit, months: float, last: date | None, today: date, alarming: Repairs | None
) -> Due:
    days = list(_inspection_days(unit, months, last, today))
    calibration = unit.calibration_due_on
    is_near = calibration and calibration <= months_after(today, months)
    if calibration and is_near and not _is_met_by_an_order(unit, calibration, last, months):
        days.append(calibration)
    if alarming:
        days.append(alarming.latest + timedelta(days=DAYS_TO_ACT_ON_REPAIRS))
    return Due(min(days, default=None), min((day for day in days if day >= today), default=None))


def _inspection_days(unit: Unit, months: float, last: date | None, today: date) -> Iterator[date]:
    within_an_interval = months_after(today, months)
    stated = unit.next_inspection_on
    if last is None:
        # A new unit has not missed a visit yet.
        first = months_after(unit.in_service_on, months) if unit.in_service_on else None
        for day in (stated, first if first and first >= today else None):
            if day:
                yield min(day, within_an_interval)
        return

    yield months_after(last, months)
    if stated and stated > last and not _is_met_by_an_order(unit, stated, last, months):
        # A day that only follows from the register's interval gives way to a longer approved one.
        register_months = unit.care.register_months or unit.care.limit_months
        is_routine = stated > months_after(last, register_months) - timedelta(days=31)
        if months <= register_months or not is_routine:
            yield stated


def _is_met_by_an_order(unit: Unit, asked: date, last: date | None, months: float) -> bool:
    """Return whether a visit that the register does not know of was the one that it asks for."""
    if last is None or last == unit.last_inspected_on:
        return False
    return (asked - last).days < min(months, unit.care.usual_months) * DAYS_IN_A_MONTH / 2
