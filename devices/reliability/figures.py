"""Reliability by type, model and unit, for the pages and the API."""

from collections import defaultdict
from functools import cached_property
from itertools import pairwise
from statistics import median
from typing import Any

import numpy as np

from devices.models import DeviceType, OrderKind, Status, WorkOrder
from devices.reliability.records import Records
from engine.fuzzy import Bools, Ints
from engine.method import Row, rows
from engine.reliability import summary
from engine.reliability.evidence import ENOUGH_FAILURES, ENOUGH_UNIT_YEARS
from engine.reliability.history import MONTH, NONE
from engine.reliability.rates import far_above_peers, inspection_interval
from riskweb.text import key

FEWEST_HIDDEN = 3


def _months(rate: float | None) -> float | None:
    return 12 / rate if rate else None


def _with_mtbf(row: Row) -> Row:
    """With no failure there is no upper end to the time between failures, but still a lower one."""
    return row | {
        "mtbf_months": _months(row["rate"]),
        "mtbf_low": _months(row["high"]),
        "mtbf_high": _months(row["low"]),
    }


def _is_enough(row: Row) -> bool:
    return bool(row["unit_years"]) and (
        row["failures"] >= ENOUGH_FAILURES or row["unit_years"] >= ENOUGH_UNIT_YEARS
    )


class Figures:
    def __init__(self, records: Records) -> None:
        self.records = records
        self._units, self._failures = records.history.units, records.history.failures

    @cached_property
    def types(self) -> dict[int, Row]:
        """By the type's id, for those with any units or failures in the period."""
        table = summary.figures(
            self._units,
            self._failures,
            self._units.type,
            self._failures.type,
            len(self.records.types),
        )
        return {
            pk: _with_mtbf(row) | {"device_type": pk, "enough": _is_enough(row)}
            for pk, row in zip(self.records.types, table, strict=True)
            if row["units"] or row["failures"]
        }

    @cached_property
    def _models(self) -> tuple[Ints, dict[str, str]]:
        """Each unit's model, and each model's key and name."""
        names: dict[str, str] = {}
        keys = [f"{key(each.manufacturer)}-{key(each.model)}" for each in self.records.devices]
        for model, each in zip(keys, self.records.devices, strict=True):
            names.setdefault(model, f"{each.manufacturer} {each.model}".strip())
        position = {model: index for index, model in enumerate(names)}
        return np.array([position[model] for model in keys], dtype=np.int64), names

    @cached_property
    def models(self) -> dict[str, Row]:
        of_unit, names = self._models
        table = self._grouped(of_unit, len(names))
        return {
            model: _with_mtbf(row) | {"key": model, "name": name, "enough": _is_enough(row)}
            for (model, name), row in zip(names.items(), table, strict=True)
            if row["units"]
        }

    @cached_property
    def units(self) -> dict[int, Row]:
        """By the device's id. The rate is shrunk toward the type's."""
        history, count = self.records.history, len(self.records.devices)
        own = self._grouped(np.arange(count), count)
        rates = history.unit_rates()
        outlier = far_above_peers(
            history.unit_failures(), self._units.years, self._units.type, history.own_rates
        )
        shrunk = rows(**vars(rates), outlier=outlier)
        return {
            device.pk: _with_mtbf(row | rate | {"observed_rate": row["rate"]})
            | {
                "device": device.pk,
                "outlier": rate["outlier"] and device.status != Status.RETIRED,
                "type_rate": self.types[device.device_type_id]["rate"],
                "enough": self.types[device.device_type_id]["enough"],
            }
            for device, row, rate in zip(self.records.devices, own, shrunk, strict=True)
            if device.device_type_id in self.types
        }

    def outliers(self) -> list[Row]:
        found = [row for row in self.units.values() if row["outlier"]]
        return sorted(found, key=lambda row: -row["rate"] / row["type_rate"])

    def chosen(self, model: str = "", device: int | None = None) -> Bools:
        if device:
            return np.arange(len(self.records.devices)) == self.records.units[device]
        of_unit, names = self._models
        return of_unit == list(names).index(model) if model else np.ones(len(of_unit), dtype=bool)

    def life_models(self, chosen: Bools) -> dict[str, Any]:
        return {
            "trend": summary.trend(self.records.history, chosen),
            "life": summary.life(self.records.history, chosen),
        }

    def _grouped(self, of_unit: Ints, groups: int) -> list[Row]:
        placed = self._failures[self._failures.unit != NONE]
        return summary.figures(self._units, placed, of_unit, of_unit[placed.unit], groups)

    def inspection(self, device_type: DeviceType) -> dict[str, Any]:
        """The advised interval in months, beside the one in use."""
        row, uptime = self.types[device_type.pk], self.records.settings.target_uptime
        hidden_mtbf = (
            12 * row["unit_years"] / row["hidden_failures"]
            if row["hidden_failures"] >= FEWEST_HIDDEN
            else None
        )
        recorded = [
            float(each.inspection_interval_months)
            for each in self.records.devices
            if each.inspection_interval_months
        ]
        return {
            "hidden_failures": row["hidden_failures"],
            "hidden_mtbf_months": hidden_mtbf,
            "target_uptime": uptime,
            "advised_months": hidden_mtbf and inspection_interval(hidden_mtbf, uptime / 100),
            "recorded_months": median(recorded) if recorded else None,
            "observed_months": _usual_gap(device_type),
        }


def _usual_gap(device_type: DeviceType) -> float | None:
    planned = WorkOrder.objects.counted().filter(
        kind=OrderKind.PLANNED, device__device_type=device_type
    )
    days = defaultdict(set)
    for device, day in planned.values_list("device", "opened_on"):
        days[device].add(day)
    gaps = [
        (later - earlier).days
        for each in days.values()
        for earlier, later in pairwise(sorted(each))
    ]
    return median(gaps) / MONTH if len(gaps) >= 3 else None
