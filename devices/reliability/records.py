"""The work orders and the register as the engine's arrays, as they were known on a given day."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from django.db.models import Max, Min, Q

from devices.models import (
    Device,
    DeviceType,
    FailureMode,
    OrderKind,
    RecordSettings,
    Status,
    WorkOrder,
)
from engine.fuzzy import Floats, Ints
from engine.reliability.evidence import ModeFacts, mode_facts
from engine.reliability.history import NONE, Failures, History, Units
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.database.bulk import Ordinal, flag, numbers

# Dates alone cannot tell how long a repair within one day took.
SAME_DAY_HOURS = 4


@dataclass(frozen=True)
class Period:
    """The days that the history covers, both included."""

    first: date
    last: date

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1


def covered_period(settings: RecordSettings, as_of: date) -> Period | None:
    """The whole history's, never one unit's: a unit with no orders was there all the same."""
    span = (
        WorkOrder.objects.counted()
        .filter(opened_on__lte=as_of)
        .aggregate(first=Min("opened_on"), last=Max("opened_on"))
    )
    if span["first"] is None:
        return None
    period = Period(
        settings.history_from or span["first"], min(settings.history_to or span["last"], as_of)
    )
    return period if period.days > 0 else None


class Records:
    """`units`, `types` and `modes` give each id its position in `history`."""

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
        """Of every type, or of one. With `untyped`, devices that have none count as one more."""
        self.period, self.settings = period, settings
        only = {"device_type": device_type} if device_type else {}
        columns = (
            "pk",
            "device_type_id",
            "manufacturer",
            "model",
            "status",
            "in_service_on",
            "retired_on",
            "inspection_interval_months",
        )
        typed = scope.narrow(Device.objects.filter(merged_into=None, **only))
        typed = typed if untyped else typed.exclude(device_type=None)
        self.devices: list[Any] = list(typed.order_by("pk").values_list(*columns, named=True))
        in_use = FailureMode.objects.filter(retired=False, **only).order_by("device_type_id", "pk")
        modes = dict(in_use.values_list("pk", "device_type"))
        losses: dict[Any, Any] = dict(
            DeviceType.objects.order_by("pk").values_list("pk", "delay_loss_per_hour")
        )
        losses[None] = None
        self.units, self.types, self.modes = (
            _positions(ids) for ids in ([each.pk for each in self.devices], losses, modes)
        )
        self.mode_type = np.array([self.types[each] for each in modes.values()], dtype=np.int64)
        self._hourly_loss = settings.hourly_cost + np.array(
            [
                settings.delay_loss_per_hour if each is None else float(each)
                for each in losses.values()
            ]
        )
        self._unit_type = np.array(
            [self.types[each.device_type_id] for each in self.devices], dtype=np.int64
        )
        orders = scope.narrow(WorkOrder.objects.counted()).filter(
            opened_on__range=(period.first, period.last)
        )
        failures = self._failures(orders.of_type(device_type) if device_type else orders, as_of)
        self.history = History(self._units(failures), failures, len(self.types), period.days)

    def mode_facts(self) -> ModeFacts:
        return mode_facts(self.history, self.mode_type, self._hourly_loss)

    def _failures(self, orders: Any, as_of: date) -> Failures:
        found_fault = Q(kind=OrderKind.PLANNED) & (
            Q(fault_found=True) | Q(failure_mode__isnull=False)
        )
        table = numbers(
            orders.filter(Q(kind=OrderKind.CORRECTIVE) | found_fault),
            *("pk", "device", "device_type", "failure_mode"),
            flag(kind=OrderKind.PLANNED),
            flag(no_fault_found=True),
            *map(Ordinal, ("opened_on", "closed_on")),
            *("downtime_hours", "cost", "labour_cost", "parts_cost"),
        )
        _pk, device, type_id, mode, hidden, no_fault, opened, closed, downtime, *costs = table[
            :, np.argsort(table[0])
        ]
        cost = np.where(np.isnan(costs[0]), _sum_of_known(costs[1], costs[2]), costs[0])
        # Still open on that day: a device had been reported, and no more was known.
        still_open = closed > as_of.toordinal()
        no_fault[still_open] = hidden[still_open]
        for column in (mode, closed, downtime, cost):
            column[still_open] = np.nan
        for column in (downtime, cost):
            # Nothing but zeros is a column that nobody fills in.
            column[:] = column if (column > 0).any() else np.nan
        days = closed - opened
        repair = np.where(downtime > 0, downtime, np.where(days == 0, SAME_DAY_HOURS, 24 * days))
        unit_of, type_of, mode_of = (
            _looked_up(self.units, device),
            _looked_up(self.types, type_id),
            _looked_up(self.modes, mode),
        )
        type_of[unit_of != NONE] = self._unit_type[unit_of[unit_of != NONE]]
        # A mode of the type that a unit had before says nothing of the type it has now.
        mode_of[np.append(self.mode_type, NONE)[mode_of] != type_of] = NONE
        failures = Failures(
            unit=unit_of, type=type_of, mode=mode_of, day=opened + 0.5, hidden=hidden > 0,
            repair_hours=repair, cost=cost,
            downtime_hours=np.where(np.isnan(downtime), repair, downtime),
        )  # fmt: skip
        return failures[(no_fault == 0) & (type_of != NONE)]

    def _units(self, failures: Failures) -> Units:
        first, end_of_period = self.period.first.toordinal(), self.period.last.toordinal() + 1
        born = _days([each.in_service_on for each in self.devices])
        start = np.fmax(born, first)
        end = np.fmin(_days([each.retired_on for each in self.devices]), end_of_period)
        undated = np.array(
            [each.status == Status.RETIRED and not each.retired_on for each in self.devices],
            dtype=bool,
        )
        end[undated] = first
        # A unit that failed was there, whatever its dates say.
        placed = failures[failures.unit != NONE]
        np.minimum.at(start, placed.unit, placed.day - 0.5)
        np.maximum.at(end, placed.unit, placed.day + 0.5)
        return Units(
            type=self._unit_type,
            start=start,
            end=np.maximum(start, end),
            born=np.where(born <= start, born, np.nan),
        )


def load_records(
    as_of: date, device_type: DeviceType | None = None, scope: Scope = EVERYWHERE
) -> Records | None:
    """None while there is no history."""
    settings = RecordSettings.current()
    period = covered_period(settings, as_of)
    return Records(period, as_of, settings, device_type, scope=scope) if period else None


def _positions(ids: Any) -> dict[int, int]:
    return {pk: position for position, pk in enumerate(ids)}


def _looked_up(positions: dict[int, int], ids: Floats) -> Ints:
    """NONE for NaN, and for an id that has no position."""
    known = np.array([*sorted(filter(None, positions)), np.inf])
    at = np.searchsorted(known, np.nan_to_num(ids))
    return np.where(
        known[at] == ids, np.array([*(positions[int(pk)] for pk in known[:-1]), NONE])[at], NONE
    )


def _sum_of_known(one: Floats, other: Floats) -> Floats:
    return np.where(np.isnan(one), other, one + np.nan_to_num(other))


def _days(dates: list[date | None]) -> Floats:
    return np.array([each.toordinal() if each else np.nan for each in dates], dtype=float)
