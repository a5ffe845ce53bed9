"""What the register knows of each unit in a run, as the engine needs it."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

import numpy as np
from django.utils import timezone

from assessments.runs.evidence import Evidence, Facts, year_after
from devices.matching.groups import name_groups
from devices.models import Device, DeviceType, Status
from engine.fleet import records
from engine.fleet.criteria import DIMENSIONS
from engine.fuzzy import Floats
from engine.method import plain
from riskweb.text import key

NEW_MODEL = "new-model"
NEAR_MATCH = "near-match"
# With no status a unit is taken to be in service: most lists have no such column.
_IN_SERVICE = (Status.IN_SERVICE, Status.UNKNOWN)
_USE = ("hours_per_day", "patients_per_day", "patient_capacity", "minutes_per_patient")
_COLUMNS = (
    "pk", "device_type_id", "site_id", "site__name", "asset_tag", "name", "manufacturer", "model",
    "serial_number", "department", "status", "search_text", "in_service_on", "operating_hours",
    "expected_life_years", "function_class", "life_support", "manufacturer_schedule", *_USE,
    "replacement_cost", "purchase_cost", "support_ends_on",
)  # fmt: skip


class Register:
    """`units` are those in scope. A spare counts wherever it is in the register."""

    def __init__(
        self,
        in_scope: Any,
        as_of: date,
        evidence: Evidence | None,
        recalls: dict[int, list[Facts]] | None,
    ) -> None:
        everything = list(
            Device.objects.ranked_on(as_of).order_by("pk").values_list(*_COLUMNS, named=True)
        )
        wanted = set(in_scope.values_list("pk", flat=True))
        self._history = evidence.unit_facts() if evidence else {}
        self._recalls = recalls
        self.types: dict[int, DeviceType] = DeviceType.objects.in_bulk()
        self._as_of, self._is_past = as_of, as_of < timezone.localdate()
        self._new_models = _new_models(as_of)
        self._suspected = {
            device.pk: group.life_support.name
            for group in name_groups()
            if group.life_support
            for device in group.devices
        }
        peers, load = _spares(everything, [self._is_in_service(each) for each in everything])
        chosen = [index for index, unit in enumerate(everything) if unit.pk in wanted]
        self.units: list[Any] = [everything[index] for index in chosen]
        self.facts = [self._facts(everything[index], peers[index], load[index]) for index in chosen]

    def _is_still_to_come(self, unit: Any) -> bool:
        return self._is_past and bool(unit.in_service_on) and unit.in_service_on > self._as_of

    def _is_in_service(self, unit: Any) -> bool:
        # One that is retired and listed all the same was retired after the day in question.
        return unit.status in (*_IN_SERVICE, Status.RETIRED) and not self._is_still_to_come(unit)

    def _facts(self, unit: Any, peers: int, load: float | None) -> Facts:
        """Everything that the unit's scores and replacement rest on. Unknown facts are absent."""
        of_type = self.types.get(unit.device_type_id) or DeviceType()
        facts: Facts = {name: _number(getattr(unit, name)) for name in ("operating_hours", *_USE)}
        facts |= self._history.get(unit.pk, {})
        if self._recalls is not None:
            facts["recalls"] = self._recalls.get(unit.pk, [])
            facts["class_i_recall"] = (
                any(each["class_i"] and each["open"] for each in facts["recalls"]) or None
            )
        if self._is_still_to_come(unit):
            facts["not_yet_in_service"] = True
        if unit.in_service_on:
            facts["in_service_on"] = unit.in_service_on.isoformat()
            facts["age_years"] = max((self._as_of - unit.in_service_on).days, 0) / 365.25
            life = unit.expected_life_years or of_type.expected_life_years
            facts["expected_life_years"] = float(life or records.DEFAULT_LIFE_YEARS)
        facts["price"] = _number(
            unit.replacement_cost or of_type.typical_price or unit.purchase_cost
        )
        facts["support_ends_on"] = unit.support_ends_on and unit.support_ends_on.isoformat()
        if of_type.pk:
            facts |= {"peers": peers, "load": load}
        facts["function_class"] = unit.function_class or of_type.function_class or None
        facts["manufacturer_schedule"] = (
            unit.manufacturer_schedule
            or of_type.manufacturer_schedule
            or (NEW_MODEL if _model_of(unit.manufacturer, unit.model) in self._new_models else None)
        )
        if unit.life_support or of_type.life_support or facts["function_class"] == "life-support":
            facts["life_support"] = "type" if of_type.life_support else "unit"
        elif unit.pk in self._suspected:
            facts |= {"life_support": NEAR_MATCH, "suspected_type": self._suspected[unit.pk]}
        return {name: value for name, value in facts.items() if value is not None}

    def column(self, fact: str) -> Floats:
        return _floats(facts.get(fact) for facts in self.facts)

    def intensities(self) -> Floats:
        """Unit × dimension, 0 to 1; NaN where the record says nothing."""
        column, peers = self.column, self.column("peers")
        functions = (
            records.FUNCTION_INTENSITY.get(each.get("function_class", "")) for each in self.facts
        )
        recalls = [facts.get("recalls") for facts in self.facts]
        known = {
            "age": records.age(
                column("age_years"), column("expected_life_years"), column("operating_hours")
            ),
            "utilization": records.utilization(*map(column, _USE[:3])),
            "availability": records.availability(peers, column("load")),
            "function": _floats(functions),
            "recalls": records.recalls(
                _floats(None if each is None else len(each) for each in recalls),
                _floats(sum(recall["class_i"] for recall in each or ()) for each in recalls),
            ),
        }
        unknown = np.full(len(self.units), np.nan)
        return np.stack([known.get(name, unknown) for name in DIMENSIONS], axis=1) / 100


def _spares(units: Sequence[Any], serving: list[bool]) -> tuple[list[int], list[float | None]]:
    groups: dict[tuple[int, int], int] = {}
    group = np.array(
        [groups.setdefault((each.device_type_id, each.site_id), len(groups)) for each in units],
        dtype=np.int64,
    )
    in_service = np.array(serving, dtype=bool)
    use = (
        _floats(getattr(each, name) for each in units)
        for name in ("hours_per_day", "patients_per_day", "minutes_per_patient")
    )
    return records.peers_in_service(group, in_service).tolist(), plain(
        records.load(group, in_service, *use)
    )


def _new_models(as_of: date) -> set[tuple[str, str]]:
    """Models whose first unit, retired ones included, entered service under 12 months ago."""
    first: dict[tuple[str, str], date] = {}
    dated = Device.objects.exclude(in_service_on=None).exclude(model="")
    for manufacturer, model, day in dated.values_list("manufacturer", "model", "in_service_on"):
        made = _model_of(manufacturer, model)
        first[made] = min(day, first.get(made, day))
    return {made for made, day in first.items() if year_after(day) > as_of}


def _model_of(manufacturer: str, model: str) -> tuple[str, str]:
    return key(manufacturer), key(model)


def _number(value: Any) -> float | None:
    return None if value is None else float(value)


def _floats(values: Iterable[Any]) -> Floats:
    return np.array([np.nan if each is None else float(each) for each in values])
