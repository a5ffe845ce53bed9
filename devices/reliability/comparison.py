"""The models of one type side by side, for the next purchase."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import median

import numpy as np
from django.utils import timezone
from django.utils.translation import gettext as _

from devices.models import Device, DeviceType
from devices.reliability.figures import Figures
from devices.reliability.records import load_records
from engine.forecast.totals import Range
from engine.reliability.comparison import compare
from riskweb.accounts.scope import Scope

# In years.
_YOUNGER_BY = 3


@dataclass(frozen=True)
class ComparedModel:
    """Figures for one unit and one year. They are None where there is too little data."""

    key: str
    name: str
    units: int
    unit_years: float
    failures: int
    mean_age_years: float | None
    price: float | None
    life_years: float | None
    rate: Range | None
    downtime_hours: Range | None
    repair_cost: Range | None

    @property
    def ownership_cost(self) -> Range | None:
        """The price spread over the expected life, and the repairs."""
        if not (self.price and self.life_years and self.repair_cost):
            return None
        return Range(*(self.price / self.life_years + amount for amount in self.repair_cost))


def compare_models(device_type: DeviceType, scope: Scope) -> list[ComparedModel]:
    """Return the type's models, those that fail least first and those with too little data last."""
    today = timezone.localdate()
    records = load_records(today, device_type, scope)
    if records is None or not records.devices:
        return []
    figures = Figures(records)
    model_of_unit, names = figures.model_positions
    compared = compare(records.history, model_of_unit, len(names))
    prices = defaultdict(list)
    ages = defaultdict(list)
    units = scope.narrow(Device.objects.filter(device_type=device_type, merged_into=None))
    for pk, price in units.filter(replacement_cost__gt=0).values_list("pk", "replacement_cost"):
        if pk in records.units:
            prices[model_of_unit[records.units[pk]]].append(float(price))
    for model, device in zip(model_of_unit, records.devices, strict=True):
        if device.in_service_on and not device.retired_on:
            ages[model].append(max((today - device.in_service_on).days, 0) / 365.25)

    found = []
    for position, model_key in enumerate(names):
        if row := figures.models.get(model_key):
            is_enough = row["enough"]
            life = device_type.expected_life_years
            found.append(
                ComparedModel(
                    key=model_key,
                    name=row["name"],
                    units=row["units"],
                    unit_years=float(compared.unit_years[position]),
                    failures=int(compared.failures[position]),
                    mean_age_years=float(np.mean(ages[position])) if ages[position] else None,
                    price=median(prices[position]) if prices[position] else None,
                    life_years=float(life) if life else None,
                    rate=compared.rate.at(position) if is_enough else None,
                    downtime_hours=compared.downtime.at(position) if is_enough else None,
                    repair_cost=compared.cost.at(position) if is_enough else None,
                )
            )
    return sorted(
        found, key=lambda model: (model.rate.value if model.rate else np.inf, -model.units)
    )


def answer(models: list[ComparedModel]) -> str:
    """Say which model fails least, and claim it only where the ranges part."""
    judged = [(model, model.rate) for model in models if model.rate and model.name]
    if len(judged) < 2:
        return _("Too little data: fewer than two models have enough records to compare.")
    (best, best_rate), *others = judged
    worse = [model for model, rate in others if rate.low > best_rate.high]
    if not worse:
        return _("No model has clearly failed less than another. The differences may be chance.")
    words = {"name": best.name, "others": ", ".join(model.name for model in worse)}
    text = _("%(name)s has failed least, and clearly less often than %(others)s.") % words
    ages = [model.mean_age_years for model in worse if model.mean_age_years is not None]
    if ages and best.mean_age_years is not None and max(ages) - best.mean_age_years >= _YOUNGER_BY:
        return f"{text} " + _("Its devices are also younger, which may be the cause.")
    return text
