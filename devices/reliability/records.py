"""The work orders and the register as the engine's arrays, as they were known on a given day."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from django.db.models import FloatField, Max, Min, Q
from django.db.models.functions import Cast

from devices.models import (
    Device,
    DeviceType,
    FailureMode,
    OrderKind,
    RecordSettings,
    Status,
    WorkOrder,
)
from devices.models.orders import total_cost
from engine.fuzzy import Floats
from engine.reliability.evidence import ModeFacts, mode_facts
from engine.reliability.history import NONE, Failures, History, Units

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
        typed = Device.objects.filter(merged_into=None, **only)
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
        orders = WorkOrder.objects.counted().filter(opened_on__range=(period.first, period.last))
        failures = self._failures(orders.of_type(device_type) if device_type else orders, as_of)
        self.history = History(self._units(failures), failures, len(self.types), period.days)

    def mode_facts(self) -> ModeFacts:
        return mode_facts(self.history, self.mode_type, self._hourly_loss)

    def _failures(self, orders: Any, as_of: date) -> Failures:
        amounts = (
            Cast(name, FloatField())
            for name in ("downtime_hours", "cost", "labour_cost", "parts_cost")
        )
        found_fault = Q(kind=OrderKind.PLANNED) & (
            Q(fault_found=True) | Q(failure_mode__isnull=False)
        )
        rows = (
            orders.filter(Q(kind=OrderKind.CORRECTIVE) | found_fault)
            .order_by("pk")
            .values_list(
                "device",
                "device_type",
                "failure_mode",
                "kind",
                "no_fault_found",
                "opened_on",
                "closed_on",
                *amounts,
            )
        )
        table = []
        for (
            device,
            type_id,
            mode,
            kind,
            no_fault,
            opened,
            closed,
            downtime,
            *costs,
        ) in rows.iterator(10_000):
            hidden, cost = kind == OrderKind.PLANNED, total_cost(*costs)
            if closed and closed > as_of:
                # Still open on that day: a device had been reported, and no more was known.
                no_fault, mode, closed, downtime, cost = hidden, None, None, None, None
            unit = self.units.get(device, NONE)
            if no_fault or (unit == NONE and type_id is None):
                continue
            repair = downtime or (
                ((closed - opened).days * 24 or SAME_DAY_HOURS) if closed else None
            )
            table.append(
                (
                    unit,
                    self.types[type_id],
                    self.modes.get(mode, NONE),
                    opened.toordinal() + 0.5,
                    hidden,
                    repair,
                    repair if downtime is None else downtime,
                    cost,
                )
            )
        columns = np.array(table, dtype=float).reshape(-1, 8).T
        unit_of, type_of, mode_of = columns[:3].astype(np.int64)
        type_of[unit_of != NONE] = self._unit_type[unit_of[unit_of != NONE]]
        # A mode of the type that a unit had before says nothing of the type it has now.
        mode_of[np.append(self.mode_type, NONE)[mode_of] != type_of] = NONE
        return Failures(
            unit=unit_of, type=type_of, mode=mode_of, day=columns[3], hidden=columns[4] > 0,
            repair_hours=columns[5], downtime_hours=columns[6], cost=columns[7],
        )  # fmt: skip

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


def load_records(as_of: date, device_type: DeviceType | None = None) -> Records | None:
    """None while there is no history."""
    settings = RecordSettings.current()
    period = covered_period(settings, as_of)
    return Records(period, as_of, settings, device_type) if period else None


def _positions(ids: Any) -> dict[int, int]:
    return {pk: position for position, pk in enumerate(ids)}


def _days(dates: list[date | None]) -> Floats:
    return np.array([each.toordinal() if each else np.nan for each in dates], dtype=float)
