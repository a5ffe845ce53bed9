"""The work orders and the register as the engine's arrays, as they were known on a given day."""

from collections.abc import Iterable
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Case, Max, Min, Q, QuerySet, When

from devices.models import (
    Device,
    DeviceType,
    FailureMode,
    OrderKind,
    RecordSettings,
    Status,
    WorkOrder,
)
from devices.models.orders import NO_FAILURE, InspectionOutcome
from devices.reliability.gaps import gaps_in
from devices.reliability.periods import Period
from engine.fuzzy import Floats, Ints
from engine.reliability.evidence import ModeFacts, mode_facts
from engine.reliability.history import NONE, Failures, History, Units, sum_of_known
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.database.bulk import Ordinal, flag, numbers
from riskweb.database.lean_rows import named_rows

# Dates alone cannot tell how long a repair within one day took.
SAME_DAY_HOURS = 4
# A repair that names a failure mode or harmed a patient is a failure, whatever its cause says.
_NO_FAILURE_BY_CAUSE = Q(
    kind=OrderKind.CORRECTIVE,
    cause_class__in=NO_FAILURE,
    failure_mode=None,
    patient_harm=False,
)
_DEVICE_COLUMNS = (
    "pk",
    "device_type_id",
    "name",
    "manufacturer",
    "model",
    "status",
    "in_service_on",
    "retired_on",
    "inspection_interval_months",
    "device_type__inspection_interval_months",
)


def covered_period(settings: RecordSettings, as_of: date) -> Period | None:
    """Return the period that the work orders cover up to this day, or None if there is none.

    It is the whole history's, never one unit's: a unit with no orders was there all the same.
    """
    span = (
        WorkOrder.objects.of_the_history()
        .filter(opened_on__lte=as_of)
        .aggregate(first=Min("opened_on"), last=Max("opened_on"))
    )
    if span["first"] is None:
        return None
    first = settings.history_from or span["first"]
    last = settings.history_to or span["last"]
    period = Period(first, min(last, as_of))
    return period if period.days > 0 else None


def gaps_within(period: Period, settings: RecordSettings, as_of: date) -> list[Period]:
    """Return the parts of a period whose records are missing; none if the user says to count them.

    They are found in the whole history up to this day, of which the period may be only a part.
    """
    history = None if settings.count_gaps else covered_period(settings, as_of)
    if history is None:
        return []
    return list(filter(None, map(period.overlap, gaps_in(history))))


class _OrderColumns(NamedTuple):
    """Work orders as arrays. NaN is unknown, a flag is 0 or 1, and a date is its day number."""

    device_id: Floats
    type_id: Floats
    mode_id: Floats
    is_planned: Floats
    no_fault: Floats
    opened: Floats
    closed: Floats
    hours_open: Floats
    downtime: Floats
    cost: Floats


class Records:
    """The devices and their failures over one period, as the engine's `History`.

    `units`, `types` and `modes` give each id its position in the engine's arrays. `gaps` are the
    parts of the period that are no exposure, and `orders` are all its work orders.
    """

    def __init__(
        self,
        period: Period,
        as_of: date,
        settings: RecordSettings,
        device_type: DeviceType | None = None,
        *,
        untyped: bool = False,
        scope: Scope = EVERYWHERE,
    ) -> None:
        """Load the records of every type, or of one.

        With `untyped`, the devices that have no type count as one more type, whose id is None.
        """
        self.period = period
        self.settings = settings
        self.gaps = gaps_within(period, settings, as_of)
        of_type = {"device_type": device_type} if device_type else {}

        devices = scope.narrow(Device.objects.filter(merged_into=None, **of_type))
        if not untyped:
            devices = devices.exclude(device_type=None)
        self.devices = named_rows(devices.order_by("pk"), _DEVICE_COLUMNS, _DEVICE_COLUMNS[1:])
        modes = FailureMode.objects.filter(retired=False, **of_type)
        type_by_mode = dict(modes.order_by("device_type_id", "pk").values_list("pk", "device_type"))
        delay_loss_by_type = _delay_losses(settings)

        self.units = _positions(device.pk for device in self.devices)
        self.types = _positions(delay_loss_by_type)
        self.modes = _positions(type_by_mode)
        self.mode_type = self._type_positions(type_by_mode.values())
        self._unit_type = self._type_positions(device.device_type_id for device in self.devices)
        self._hourly_loss = settings.hourly_cost + np.array(list(delay_loss_by_type.values()))

        orders = scope.narrow(WorkOrder.objects.counted())
        orders = orders.filter(opened_on__range=(period.first, period.last))
        if device_type:
            orders = orders.of_type(device_type)
        self.orders = orders
        failures = self._build_failures(_read_failure_orders(orders, as_of))
        days = period.days - sum(gap.days for gap in self.gaps)
        self.history = History(self._build_units(failures), failures, len(self.types), days)

    def mode_facts(self) -> ModeFacts:
        """Return what the history says of each failure mode, in the order of `modes`."""
        return mode_facts(self.history, self.mode_type, self._hourly_loss)

    def _type_positions(self, type_ids: Iterable[int]) -> Ints:
        return np.array([self.types[pk] for pk in type_ids], dtype=np.int64)

    def _build_failures(self, orders: _OrderColumns) -> Failures:
        """Return the failures, without the orders that found no fault or have no known type."""
        unit_of = _positions_of(orders.device_id, self.units)
        type_of = _positions_of(orders.type_id, self.types)
        mode_of = _positions_of(orders.mode_id, self.modes)
        has_unit = unit_of != NONE
        type_of[has_unit] = self._unit_type[unit_of[has_unit]]
        # NONE is -1, so an order without a mode picks the appended element.
        type_of_mode = np.append(self.mode_type, NONE)[mode_of]
        # A mode of the type that a unit had before says nothing of the type it has now.
        mode_of[type_of_mode != type_of] = NONE

        days_open = orders.closed - orders.opened
        by_dates = np.where(days_open == 0, SAME_DAY_HOURS, 24 * days_open)
        # Hours that do not fit the dates are from before someone corrected those.
        is_timed = (orders.hours_open > 0) & (np.abs(orders.hours_open - 24 * days_open) <= 25)
        hours_open = np.where(is_timed, orders.hours_open, by_dates)
        repair_hours = np.where(orders.downtime > 0, orders.downtime, hours_open)
        failures = Failures(
            unit=unit_of,
            type=type_of,
            mode=mode_of,
            day=orders.opened + 0.5,  # The time of day is unknown, so take noon.
            hidden=orders.is_planned > 0,
            repair_hours=repair_hours,
            cost=orders.cost,
            downtime_hours=np.where(np.isnan(orders.downtime), repair_hours, orders.downtime),
        )
        return failures[(orders.no_fault == 0) & (type_of != NONE)]

    def _build_units(self, failures: Failures) -> Units:
        """Return when each unit was in service within the period."""
        period_start = self.period.first.toordinal()
        period_end = self.period.last.toordinal() + 1
        born = _day_numbers([device.in_service_on for device in self.devices])
        retired = _day_numbers([device.retired_on for device in self.devices])
        start = np.fmax(born, period_start)
        end = np.fmin(retired, period_end)
        # A unit that was retired on an unknown day adds no time in service.
        retired_undated = np.array(
            [device.status == Status.RETIRED and not device.retired_on for device in self.devices],
            dtype=bool,
        )
        end[retired_undated] = period_start
        # A unit that failed was there, whatever its dates say.
        with_unit = failures[failures.unit != NONE]
        np.minimum.at(start, with_unit.unit, with_unit.day - 0.5)
        np.maximum.at(end, with_unit.unit, with_unit.day + 0.5)
        return Units(
            type=self._unit_type,
            start=start,
            end=np.maximum(start, end),
            born=np.where(born <= start, born, np.nan),
            gaps=tuple((gap.first.toordinal(), gap.last.toordinal() + 1) for gap in self.gaps),
        )


def load_records(
    as_of: date, device_type: DeviceType | None = None, scope: Scope = EVERYWHERE
) -> Records | None:
    """Return the records of every type, or of one, or None while there is no history."""
    settings = RecordSettings.current()
    period = covered_period(settings, as_of)
    return Records(period, as_of, settings, device_type, scope=scope) if period else None


def _delay_losses(settings: RecordSettings) -> dict[int | None, float]:
    """Return the loss from an hour of delayed care by the type's id, and last for no type."""
    losses: dict[int | None, float] = {}
    for pk, loss in DeviceType.objects.order_by("pk").values_list("pk", "delay_loss_per_hour"):
        losses[pk] = settings.delay_loss_per_hour if loss is None else float(loss)
    losses[None] = settings.delay_loss_per_hour
    return losses


def _read_failure_orders(orders: QuerySet[WorkOrder], as_of: date) -> _OrderColumns:
    """Return the repairs, and the planned work that found a fault, as known on this day."""
    found_fault = Q(kind=OrderKind.PLANNED, outcome=InspectionOutcome.FAILED)
    table = numbers(
        orders.filter(Q(kind=OrderKind.CORRECTIVE) | found_fault),
        "pk",
        "device",
        "device_type",
        "failure_mode",
        flag(kind=OrderKind.PLANNED),
        Case(When(Q(no_fault_found=True) | _NO_FAILURE_BY_CAUSE, then=1), default=0),
        Ordinal("opened_on"),
        Ordinal("closed_on"),
        "hours_open",
        "downtime_hours",
        "cost",
        "labour_cost",
        "parts_cost",
    )
    # Sorted by id, so that the result does not depend on the database's order.
    table = table[:, np.argsort(table[0])]
    _pk, device_id, type_id, mode_id, is_planned, no_fault, opened, closed = table[:-5]
    hours_open, downtime, total, labour, parts = table[-5:]
    # Maintenance systems write 0 where nobody entered a figure, so a 0 is "not recorded".
    for column in (downtime, total, labour, parts):
        column[column == 0] = np.nan
    cost = np.where(np.isnan(total), sum_of_known(labour, parts), total)

    # Of an order still open on that day, only the report was known. A repair then counted as a
    # failure, whatever was found later, and planned work had not yet found its fault.
    still_open = closed > as_of.toordinal()
    no_fault[still_open] = is_planned[still_open]
    for column in (mode_id, closed, hours_open, downtime, cost):
        column[still_open] = np.nan
    return _OrderColumns(
        device_id,
        type_id,
        mode_id,
        is_planned,
        no_fault,
        opened,
        closed,
        hours_open,
        downtime,
        cost,
    )


def _positions(ids: Iterable[Any]) -> dict[int, int]:
    return {pk: position for position, pk in enumerate(ids)}


def _positions_of(ids: Floats, positions: dict[int, int]) -> Ints:
    """Return the position of each id; NONE for NaN, and for an id that has no position."""
    known_ids = sorted(pk for pk in positions if pk is not None)
    # The extra last element is where the search ends for an id above all the known ones.
    sorted_ids = np.array([*known_ids, np.inf])
    sorted_positions = np.array([*(positions[pk] for pk in known_ids), NONE])
    nearest = np.searchsorted(sorted_ids, np.nan_to_num(ids))
    return np.where(sorted_ids[nearest] == ids, sorted_positions[nearest], NONE)


def _day_numbers(dates: list[date | None]) -> Floats:
    return np.array([day.toordinal() if day else np.nan for day in dates], dtype=float)
