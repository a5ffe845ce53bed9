"""What the register knows of each unit in a run, as the engine needs it."""

from collections.abc import Iterable, Mapping
from datetime import date
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Min
from django.utils import timezone

from assessments.models.stored import Labels, UnitRecall
from assessments.scoring.evidence import Evidence, year_after
from assessments.scoring.order_guards import Group, group_of
from devices.matching.groups import name_groups
from devices.models import Device, DeviceType, Status
from engine.fleet import records
from engine.fleet.criteria import DIMENSIONS
from engine.fuzzy import Bools, Floats
from engine.reliability.history import YEAR
from riskweb.database.bulk import Ordinal, flag, numbers
from riskweb.database.lean_rows import named_rows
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
    "manufacturer_schedule", "calibrated",
)  # fmt: skip
_REPEATING = ("device_type_id", "name", "manufacturer", "model", "department", "status")


class _Traits(NamedTuple):
    """What a unit's own labels depend on. Most units of a type are alike in all of it."""

    type_id: int | None
    function: str
    schedule: str
    life_support: bool
    calibrated: bool
    is_new_model: bool
    is_still_to_come: bool
    suspected_life_support: DeviceType | None
    suspected_imaging_or_laser: DeviceType | None


class Register:
    """The units in a run's scope, and what their records say.

    `facts` has an array for each number, with NaN where it is unknown. `labels` has the other
    facts of each unit. Both are in the order of `units`.
    """

    def __init__(
        self,
        in_scope: Any,
        as_of: date,
        evidence: Evidence | None,
        recalls: dict[int, list[UnitRecall]] | None,
        from_orders: Mapping[Group, Labels] | None = None,
    ) -> None:
        self.units = named_rows(in_scope.order_by("pk"), _COLUMNS, _REPEATING)
        self.types: dict[int, DeviceType] = DeviceType.objects.in_bulk()
        ids = [unit.pk for unit in self.units]
        of_all_units = _with_spares(as_of)
        positions = np.searchsorted(of_all_units["pk"], ids)
        own = {name: values[positions] for name, values in of_all_units.items()}
        self.still_to_come: Bools = own["still_to_come"] > 0
        self.facts = self._facts(own, as_of) | (evidence.unit_facts(ids) if evidence else {})
        if evidence:
            self.facts["economic_life_years"] = evidence.economic_lives(ids, self.facts["price"])
        self.labels = self._labels(_new_models(as_of), recalls, from_orders or {})

    def _facts(self, own: dict[str, Floats], as_of: date) -> dict[str, Floats]:
        def of_type(name: str) -> Floats:
            values = {
                pk: float(getattr(device_type, name) or "nan")
                for pk, device_type in self.types.items()
            }
            return np.array([values.get(unit.device_type_id, np.nan) for unit in self.units])

        age = np.maximum(as_of.toordinal() - own["in_service_on"], 0) / YEAR
        life = _first(
            own["expected_life_years"], of_type("expected_life_years"), records.DEFAULT_LIFE_YEARS
        )
        estimate = np.where(np.isnan(age), of_type("typical_year"), np.nan)
        typed = ~np.isnan(own["device_type"])
        return {
            **{name: own[name] for name in ("in_service_on", "support_ends_on", *_AS_RECORDED)},
            **{name: np.where(typed, own[name], np.nan) for name in ("peers", "load")},
            "inspection_interval_months": _first(
                own["inspection_interval_months"], of_type("inspection_interval_months")
            ),
            "age_years": age,
            "estimated_year": estimate,
            "expected_life_years": np.where(np.isnan(age) & np.isnan(estimate), np.nan, life),
            "price": _first(
                own["replacement_cost"], of_type("typical_price"), own["purchase_cost"], np.nan
            ),
        }

    def _labels(
        self,
        new_models: set[tuple[str, str]],
        recalls: dict[int, list[UnitRecall]] | None,
        from_orders: Mapping[Group, Labels],
    ) -> list[Labels]:
        """Return each unit's labels. To save memory, units that are alike share one dictionary."""
        suspected = _suspected_types()

        @cache
        def shared(traits: _Traits, group: Group | None) -> Labels:
            labels = _labels_of(traits, self.types.get(traits.type_id or 0) or DeviceType())
            if recalls is not None:
                labels["recalls"] = []
            if group:
                labels.update(from_orders[group])
            return labels

        found = []
        for unit, to_come in zip(self.units, self.still_to_come.tolist(), strict=True):
            traits = _Traits(
                unit.device_type_id,
                unit.function_class,
                unit.manufacturer_schedule,
                unit.life_support,
                unit.calibrated,
                (unit.manufacturer, unit.model) in new_models,
                to_come,
                *suspected.get(unit.pk, (None, None)),
            )
            group = group_of(unit.device_type_id, unit.pk)
            labels = shared(traits, group if group in from_orders else None)
            if recalls and (own_recalls := recalls.get(unit.pk)):
                labels = labels.copy()
                labels["recalls"] = own_recalls
                if any(recall["class_i"] and recall["open"] for recall in own_recalls):
                    labels["class_i_recall"] = True
            found.append(labels)
        return found

    def column(self, fact: str) -> Floats:
        """Return one fact of every unit, with NaN where it is unknown."""
        return self.facts[fact] if fact in self.facts else np.full(len(self.units), np.nan)

    def has(self, label: str) -> Bools:
        """Return for every unit whether it has this label."""
        return np.array([label in labels for labels in self.labels], dtype=bool)

    def intensities(self) -> Floats:
        """Return unit × dimension, from 0 to 1, with NaN where the record says nothing."""
        column = self.column
        recalls = [labels.get("recalls") for labels in self.labels]
        recall_counts = _floats(None if listed is None else len(listed) for listed in recalls)
        class_i_counts = _floats(
            sum(recall["class_i"] for recall in listed) if listed else 0 for listed in recalls
        )
        known = {
            "age": records.age(
                column("age_years"), column("expected_life_years"), column("operating_hours")
            ),
            "utilization": records.utilization(
                column("hours_per_day"), column("patients_per_day"), column("patient_capacity")
            ),
            "availability": records.availability(column("peers"), column("load")),
            "function": _floats(
                records.FUNCTION_INTENSITY.get(labels.get("function_class", ""))
                for labels in self.labels
            ),
            "recalls": records.recalls(recall_counts, class_i_counts),
        }
        unknown = np.full(len(self.units), np.nan)
        return np.stack([known.get(name, unknown) for name in DIMENSIONS], axis=1) / 100


def _labels_of(traits: _Traits, device_type: DeviceType) -> Labels:
    """Return what a unit's record, its type and its name say, apart from any orders or recalls."""
    labels: Labels = {}
    if function := traits.function or device_type.function_class:
        labels["function_class"] = function

    if schedule := traits.schedule or device_type.manufacturer_schedule:
        labels["manufacturer_schedule"] = schedule
        if device_type.schedule_rule:
            labels["schedule_rule"] = device_type.schedule_rule
    elif traits.suspected_imaging_or_laser:
        labels["manufacturer_schedule"] = NEAR_MATCH
        labels["suspected_schedule_type"] = traits.suspected_imaging_or_laser.name
    elif traits.is_new_model:
        labels["manufacturer_schedule"] = NEW_MODEL

    if traits.is_still_to_come:
        labels["not_yet_in_service"] = True

    if device_type.life_support:
        labels["life_support"] = "type"
    elif traits.life_support or function == "life-support":
        labels["life_support"] = "unit"
    elif traits.suspected_life_support:
        labels["life_support"] = NEAR_MATCH
        labels["suspected_type"] = traits.suspected_life_support.name

    if device_type.calibrated:
        labels["calibration"] = "type"
    elif traits.calibrated:
        labels["calibration"] = "unit"
    return labels


def _suspected_types() -> dict[int, tuple[DeviceType | None, DeviceType | None]]:
    """Return, by untyped device, the life-support type and the imaging or laser type it may be."""
    suspected = {}
    for group in name_groups():
        types = (group.life_support, group.imaging_or_laser)
        suspected.update(dict.fromkeys((device.pk for device in group.devices), types))
    return suspected


def _with_spares(as_of: date) -> dict[str, Floats]:
    """Return the numbers of all units by id, since a spare counts even if it is out of scope."""
    table = numbers(Device.objects.ranked_on(as_of), *_NUMBERS.values())
    own = dict(zip(_NUMBERS, table[:, np.argsort(table[0])], strict=True))
    to_come = (own["in_service_on"] > as_of.toordinal()) & (as_of < timezone.localdate())
    serving = (own["in_service"] > 0) & ~to_come
    type_id = np.nan_to_num(own["device_type"])
    site_id = np.nan_to_num(own["site"])
    # Units are each other's spares if they have the same type and site.
    type_and_site = type_id * (1 + site_id.max(initial=0)) + site_id
    _groups, group = np.unique(type_and_site, return_inverse=True)
    use = (own[name] for name in ("hours_per_day", "patients_per_day", "minutes_per_patient"))
    return own | {
        "still_to_come": to_come.astype(float),
        "peers": records.peers_in_service(group, serving).astype(float),
        "load": records.load(group, serving, *use),
    }


def _new_models(as_of: date) -> set[tuple[str, str]]:
    """Return the makes and models whose first unit, retired or not, is under a year in service."""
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
    """Return for each unit the first choice that is above 0, or else the last choice."""
    return np.select([choice > 0 for choice in choices[:-1]], choices[:-1], choices[-1])


def _floats(values: Iterable[Any]) -> Floats:
    return np.array(list(values), dtype=float)
