"""The register and the work orders as the fleet that the engine forecasts."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cache

import numpy as np
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from devices.models import DeviceType, RecordSettings
from devices.reliability.records import Records, covered_period
from devices.type_names import stem
from engine.forecast.backtest import Backtest, backtests
from engine.forecast.model import Fleet
from engine.reliability.history import NONE
from riskweb.text import key


@dataclass(frozen=True)
class KnownFleet:
    """All that was on record on a day."""

    records: Records
    fleet: Fleet
    groups: list[tuple[int | None, str]]
    """Each group's type, if it has one, and its name."""

    @property
    def end(self) -> int:
        """The moment at which the history ends. Time without records fades nothing."""
        return self.records.period.last.toordinal() + 1

    def backtests(self) -> list[Backtest]:
        return backtests(self.fleet, self.records.period.first.toordinal(), self.end)


def day_before(moment: float) -> date:
    return date.fromordinal(int(moment) - 1)


def load_fleet(as_of: date) -> KnownFleet:
    """Return the fleet as it was known on this day. Raise ValidationError if nothing had failed."""
    settings = RecordSettings.current()
    period = covered_period(settings, as_of)
    records = Records(period, as_of, settings, untyped=True) if period else None
    if records is None or not len(records.history.failures.day):
        raise ValidationError(
            _("A forecast needs repairs that name a known device or type. None is on record.")
        )
    type_names = dict(DeviceType.objects.values_list("pk", "name"))
    groups: list[tuple[int | None, str]] = [(pk, type_names.get(pk, "")) for pk in records.types]
    group_of_name = {"": len(groups) - 1}
    models: dict[tuple[int, str, str], int] = {}
    units = records.history.units
    unit_group = units.type.copy()
    unit_model = np.zeros_like(unit_group)
    key_of = cache(key)
    for index, device in enumerate(records.devices):
        if device.device_type_id is None:
            name = stem(device.name)
            if key_of(name) not in group_of_name:
                group_of_name[key_of(name)] = len(groups)
                groups.append((None, name))
            unit_group[index] = group_of_name[key_of(name)]
        model = (int(unit_group[index]), key_of(device.manufacturer), key_of(device.model))
        unit_model[index] = models.setdefault(model, len(models))

    failures = records.history.failures
    failure_group = failures.type.copy()
    has_unit = failures.unit != NONE
    failure_group[has_unit] = unit_group[failures.unit[has_unit]]
    fleet = Fleet(
        replace(units, type=unit_group),
        replace(failures, type=failure_group),
        len(groups),
        unit_model,
    )
    return KnownFleet(records, fleet, groups)
