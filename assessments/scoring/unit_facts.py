"""What the register knows of each unit in a run, as the engine needs it."""

from collections.abc import Iterable
from datetime import date
from functools import cache
from typing import Any

import numpy as np
from django.db.models import Min
from django.utils import timezone

from assessments.scoring.evidence import Evidence, Facts, year_after
from devices.matching.groups import name_groups
from devices.models import Device, DeviceType, Status
from engine.fleet import records
from engine.fleet.criteria import DIMENSIONS
from engine.fuzzy import Bools, Floats
from engine.reliability.history import YEAR
from riskweb.database.bulk import Ordinal, flag, numbers
from riskweb.text import key

NEW_MODEL = "new-model"
NEAR_MATCH = "near-match"
# With no status a unit is taken to be in service: most lists have no such column. One that is
# retired and listed all the same was retired after the day in question.
_IN_SERVICE = (Status.IN_SERVICE, Status.UNKNOWN, Status.RETIRED)
_USE = ("hours_per_day", "patients_per_day", "patient_capacity", "minutes_per_patient")
_AS_RECORDED = ("operating_hours", "inspection_interval_months", *_USE)
_NUMBERS = {
    **{name: name for name in ("pk", "device_type", "site", *_AS_RECORDED)},
    **{name: name for name in ("expected_life_years", "replacement_cost", "purchase_cost")},
    **{name: Ordinal(name) for name in ("in_service_on", "support_ends_on")},
    "in_service": flag(status__in=_IN_SERVICE),
}
_COLUMNS = (
    "pk", "device_type_id", "site_id", "asset_tag", "name", "manufacturer", "model",
    "serial_number", "department", "status", "search_text", "function_class", "life_support",
    "manufacturer_schedule",
)  # fmt: skip


class Register:
    """The `units` in scope. `facts` has their numbers, NaN where unknown; `labels` the rest."""

    def __init__(
        self,
        in_scope: Any,
        as_of: date,
        evidence: Evidence | None,
        recalls: dict[int, list[Facts]] | None,
    ) -> None:
        self.units: list[Any] = list(in_scope.order_by("pk").values_list(*_COLUMNS, named=True))
        self.types: dict[int, DeviceType] = DeviceType.objects.in_bulk()
        ids, own = [each.pk for each in self.units], _with_spares(as_of)
        chosen = np.searchsorted(own["pk"], ids)
        own = {name: each[chosen] for name, each in own.items()}
        self.still_to_come: Bools = own["still_to_come"] > 0
        self.facts = self._facts(own, as_of) | (evidence.unit_facts(ids) if evidence else {})
        self.labels = self._labels(_new_models(as_of), recalls)

    def _facts(self, own: dict[str, Floats], as_of: date) -> dict[str, Floats]:
        def of_type(name: str) -> Floats:
            values = {pk: float(getattr(each, name) or "nan") for pk, each in self.types.items()}
            return np.array([values.get(each.device_type_id, np.nan) for each in self.units])

        age = np.maximum(as_of.toordinal() - own["in_service_on"], 0) / YEAR
        life = _first(
            own["expected_life_years"], of_type("expected_life_years"), records.DEFAULT_LIFE_YEARS
        )
        estimate = np.where(np.isnan(age), of_type("typical_year"), np.nan)
        typed = ~np.isnan(own["device_type"])
        return {
            **{name: own[name] for name in ("in_service_on", "support_ends_on", *_AS_RECORDED)},
            **{name: np.where(typed, own[name], np.nan) for name in ("peers", "load")},
            "age_years": age,
            "estimated_year": estimate,
            "expected_life_years": np.where(np.isnan(age) & np.isnan(estimate), np.nan, life),
            "price": _first(
                own["replacement_cost"], of_type("typical_price"), own["purchase_cost"]
            ),
        }

    def _labels(
        self, new_models: set[tuple[str, str]], recalls: dict[int, list[Facts]] | None
    ) -> list[Facts]:
        """Units that are alike in these share one dictionary."""
        suspected = {
            device.pk: group.life_support.name
            for group in name_groups()
            if group.life_support
            for device in group.devices
        }

        @cache
        def shared(
            type_id: int,
            function: str,
            schedule: str,
            life_support: bool,
            feared: str,
            to_come: bool,
        ) -> Facts:
            of_type = self.types.get(type_id) or DeviceType()
            labels = {
                "function_class": function or of_type.function_class,
                "manufacturer_schedule": (schedule != NEW_MODEL and schedule)
                or of_type.manufacturer_schedule
                or schedule,
                "not_yet_in_service": to_come,
            }
            if life_support or of_type.life_support or labels["function_class"] == "life-support":
                labels["life_support"] = "type" if of_type.life_support else "unit"
            elif feared:
                labels |= {"life_support": NEAR_MATCH, "suspected_type": feared}
            known: Facts = {name: value for name, value in labels.items() if value}
            return known if recalls is None else known | {"recalls": []}

        found = []
        for unit, to_come in zip(self.units, self.still_to_come.tolist(), strict=True):
            is_new = (unit.manufacturer, unit.model) in new_models
            schedule = unit.manufacturer_schedule or NEW_MODEL * is_new
            labels = shared(
                unit.device_type_id,
                unit.function_class,
                schedule,
                unit.life_support,
                suspected.get(unit.pk, ""),
                to_come,
            )
            if recalls and (own := recalls.get(unit.pk)):
                is_open = any(each["class_i"] and each["open"] for each in own)
                labels = labels | {"recalls": own} | ({"class_i_recall": True} if is_open else {})
            found.append(labels)
        return found

    def column(self, fact: str) -> Floats:
        return self.facts[fact] if fact in self.facts else np.full(len(self.units), np.nan)

    def has(self, label: str) -> Bools:
        return np.array([label in each for each in self.labels], dtype=bool)

    def intensities(self) -> Floats:
        """Unit × dimension, 0 to 1; NaN where the record says nothing."""
        column, recalls = self.column, [each.get("recalls") for each in self.labels]
        known = {
            "age": records.age(
                column("age_years"), column("expected_life_years"), column("operating_hours")
            ),
            "utilization": records.utilization(*map(column, _USE[:3])),
            "availability": records.availability(column("peers"), column("load")),
            "function": _floats(
                records.FUNCTION_INTENSITY.get(each.get("function_class", ""))
                for each in self.labels
            ),
            "recalls": records.recalls(
                _floats(None if each is None else len(each) for each in recalls),
                _floats(
                    sum(recall["class_i"] for recall in each) if each else 0 for each in recalls
                ),
            ),
        }
        return np.stack([known.get(name, column("")) for name in DIMENSIONS], axis=1) / 100


def _with_spares(as_of: date) -> dict[str, Floats]:
    """The numbers of every unit by id, since a spare counts whether or not it is in scope."""
    table = numbers(Device.objects.ranked_on(as_of), *_NUMBERS.values())
    own = dict(zip(_NUMBERS, table[:, np.argsort(table[0])], strict=True))
    to_come = (own["in_service_on"] > as_of.toordinal()) & (as_of < timezone.localdate())
    serving = (own["in_service"] > 0) & ~to_come
    type_id, site_id = (np.nan_to_num(own[name]) for name in ("device_type", "site"))
    group = np.unique(type_id * (1 + site_id.max(initial=0)) + site_id, return_inverse=True)[1]
    use = (own[name] for name in ("hours_per_day", "patients_per_day", "minutes_per_patient"))
    return own | {
        "still_to_come": to_come.astype(float),
        "peers": records.peers_in_service(group, serving).astype(float),
        "load": records.load(group, serving, *use),
    }


def _new_models(as_of: date) -> set[tuple[str, str]]:
    """Makes and models whose first unit, retired ones included, entered service within a year."""
    named = Device.objects.exclude(model="").values_list("manufacturer", "model")
    spellings: list[Any] = list(named.annotate(first=Min("in_service_on")))
    first: dict[tuple[str, str], date] = {}
    for make, model, day in spellings:
        if day:
            first[key(make), key(model)] = min(day, first.get((key(make), key(model)), day))
    return {
        (make, model)
        for make, model, _day in spellings
        if (day := first.get((key(make), key(model)))) and year_after(day) > as_of
    }


def _first(*choices: Any) -> Floats:
    """The first that is above 0, or else the last."""
    return np.select([each > 0 for each in choices[:-1]], choices[:-1], choices[-1])


def _floats(values: Iterable[Any]) -> Floats:
    return np.array(list(values), dtype=float)
