"""Reliability by type, model and unit, for the pages and the API."""

from functools import cached_property
from typing import Any

import numpy as np

from devices.models import DeviceType, Status
from devices.reliability.inspections import Inspections
from devices.reliability.records import Records
from engine.fuzzy import Bools, Ints
from engine.method import Row, rows
from engine.reliability import summary
from engine.reliability.evidence import ENOUGH_FAILURES, ENOUGH_UNIT_YEARS
from engine.reliability.history import NONE
from engine.reliability.rates import far_above_peers, inspection_interval
from riskweb.text import key

# With fewer hidden failures than this, Wang's interval is not given.
FEWEST_HIDDEN = 3


def _months_between_failures(yearly_rate: float | None) -> float | None:
    return 12 / yearly_rate if yearly_rate else None


def _with_mtbf(row: Row) -> Row:
    """Return the row with the mean time between failures, in months, and its interval.

    With no failure there is no upper end to that time, but still a lower one.
    """
    return row | {
        "mtbf_months": _months_between_failures(row["rate"]),
        "mtbf_low": _months_between_failures(row["high"]),
        "mtbf_high": _months_between_failures(row["low"]),
    }


def _has_enough_data(row: Row) -> bool:
    if not row["unit_years"]:
        return False
    return row["failures"] >= ENOUGH_FAILURES or row["unit_years"] >= ENOUGH_UNIT_YEARS


class Figures:
    """The failure rates of the records' types, models and units, each computed on first use."""

    def __init__(self, records: Records) -> None:
        self.records = records
        self._units = records.history.units
        self._failures = records.history.failures

    @cached_property
    def types(self) -> dict[int, Row]:
        """The figures of each type that has units or failures in the period, by its id."""
        table = summary.figures(
            self._units,
            self._failures,
            self._units.type,
            self._failures.type,
            len(self.records.types),
        )
        return {
            pk: _with_mtbf(row) | {"device_type": pk, "enough": _has_enough_data(row)}
            for pk, row in zip(self.records.types, table, strict=True)
            if row["units"] or row["failures"]
        }

    @cached_property
    def model_positions(self) -> tuple[Ints, dict[str, str]]:
        """The position of each unit's model, and the models' names by key, in that order."""
        names: dict[str, str] = {}
        unit_keys = []
        for device in self.records.devices:
            model_key = f"{key(device.manufacturer)}-{key(device.model)}"
            names.setdefault(model_key, f"{device.manufacturer} {device.model}".strip())
            unit_keys.append(model_key)
        positions = {model_key: position for position, model_key in enumerate(names)}
        model_of_unit = np.array([positions[model_key] for model_key in unit_keys], dtype=np.int64)
        return model_of_unit, names

    @cached_property
    def models(self) -> dict[str, Row]:
        """The figures of each make and model that has units in the period, by its key."""
        model_of_unit, names = self.model_positions
        table = self._figures_by_group(model_of_unit, len(names))
        return {
            model: _with_mtbf(row) | {"key": model, "name": name, "enough": _has_enough_data(row)}
            for (model, name), row in zip(names.items(), table, strict=True)
            if row["units"]
        }

    @cached_property
    def units(self) -> dict[int, Row]:
        """The figures of each unit, by the device's id. Its rate is shrunk toward its type's."""
        history = self.records.history
        devices = self.records.devices
        observed_rows = self._figures_by_group(np.arange(len(devices)), len(devices))
        rates = history.unit_rates()
        is_outlier = far_above_peers(
            history.unit_failures(), self._units.years, self._units.type, history.own_rates
        )
        shrunk_rows = rows(**vars(rates), outlier=is_outlier)
        by_device = {}
        for device, observed, shrunk in zip(devices, observed_rows, shrunk_rows, strict=True):
            type_row = self.types.get(device.device_type_id)
            if type_row is None:
                continue
            row = _with_mtbf(observed | shrunk | {"observed_rate": observed["rate"]})
            by_device[device.pk] = row | {
                "device": device.pk,
                "outlier": shrunk["outlier"] and device.status != Status.RETIRED,
                "type_rate": type_row["rate"],
                "enough": type_row["enough"],
            }
        return by_device

    def outliers(self) -> list[Row]:
        """Return the figures of the units that fail far more than their peers, the worst first."""
        outliers = [row for row in self.units.values() if row["outlier"]]
        return sorted(outliers, key=lambda row: -row["rate"] / row["type_rate"])

    def chosen(self, model: str = "", device: int | None = None) -> Bools:
        """Return a mask over the units: one device by id, else one model by key, else all."""
        unit_count = len(self.records.devices)
        if device:
            return np.arange(unit_count) == self.records.units[device]
        if model:
            model_of_unit, names = self.model_positions
            return model_of_unit == list(names).index(model)
        return np.ones(unit_count, dtype=bool)

    def life_models(self, chosen: Bools) -> dict[str, Any]:
        """Return the trend and the life fitted to the chosen units; None for too little data."""
        return {
            "trend": summary.trend(self.records.history, chosen),
            "life": summary.life(self.records.history, chosen),
        }

    def _figures_by_group(self, group_of_unit: Ints, groups: int) -> list[Row]:
        """Return a row for each group of units. A failure known only by its type is in none."""
        failures = self._failures[self._failures.unit != NONE]
        group_of_failure = group_of_unit[failures.unit]
        return summary.figures(self._units, failures, group_of_unit, group_of_failure, groups)

    def inspection(self, device_type: DeviceType) -> dict[str, Any]:
        """Return Wang's inspection interval, the recorded one and the observed one, in months.

        Wang's is `advised_months`, though it is only a figure for comparison. The records must have
        been loaded for this type alone.
        """
        failed = self.types[device_type.pk]["hidden_failures"]
        uptime = self.records.settings.target_uptime
        inspections = Inspections(self.records)
        covered_months = inspections.covered_months()
        hidden_mtbf = None
        if failed >= FEWEST_HIDDEN and covered_months:
            hidden_mtbf = covered_months / failed
        return {
            "hidden_failures": failed,
            "hidden_mtbf_months": hidden_mtbf,
            "target_uptime": uptime,
            "advised_months": hidden_mtbf and inspection_interval(hidden_mtbf, uptime / 100),
            "recorded_months": inspections.recorded_months(),
            "observed_months": inspections.observed_months(),
            "known_outcomes": inspections.known,
            "unknown_outcomes": inspections.unknown,
            "inspected_unit_years": covered_months / 12,
        }
