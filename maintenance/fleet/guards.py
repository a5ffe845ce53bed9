"""The guards that hold for each unit today, whether or not a run has seen them yet."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from functools import cache
from typing import Any

from assessments.models import Run
from assessments.scoring.evidence import recall_facts
from assessments.scoring.order_guards import order_guards
from assessments.scoring.unit_facts import Register
from engine.fleet.zones import GUARDS, NO_GUARD

Guards = frozenset[str]
RATED_GUARDS = frozenset(["patient-harm", "staff-harm", "hidden-failure"])
"""The guards that come from ratings. They keep a schedule, but evidence may lengthen it."""

# {a label of `Register`: the guard that it gives}
_LABELS = {
    "manufacturer_schedule": "manufacturer-schedule",
    "life_support": "life-support",
    "class_i_recall": "class-i-recall",
    "recorded_harm": "recorded-harm",
    "failing_inspections": "failing-inspections",
    "calibration": "calibration",
}


@cache
def guards_in(guard_list: str) -> Guards:
    """Return the guards of a text that separates them by spaces."""
    return frozenset(guard_list.split()) - {NO_GUARD}


@cache
def in_order(guards: Guards) -> tuple[str, ...]:
    return tuple(guard for guard in GUARDS if guard in guards)


def first_of(guards: Guards) -> str:
    return in_order(guards)[0] if guards else NO_GUARD


def is_fixed(guards: Guards, *, frees_life_support: bool = False) -> bool:
    """Return whether these guards hold a unit to the manufacturer's interval."""
    return bool(guards - RATED_GUARDS - ({"life-support"} if frees_life_support else set()))


def current_guards(devices: Any, today: date, runs: Iterable[Run]) -> dict[int, Guards]:
    """Return each device's guards: from today's records, and from the ratings of these runs."""
    rated: dict[int, Guards] = defaultdict(frozenset)
    freed: set[int] = set()
    held: set[int] = set()
    for run in runs:
        keeps_schedule = run.settings.get("keep_manufacturer_schedule", True)
        for pk, guard, guard_list in run.results.values_list("device", "guard", "guard_list"):
            rated[pk] |= guards_in(guard_list or guard) & RATED_GUARDS
            (held if keeps_schedule else freed).add(pk)

    register = Register(devices, today, None, recall_facts(today), order_guards(today))
    found = {}
    for unit, labels in zip(register.units, register.labels, strict=True):
        guards = {guard for label, guard in _LABELS.items() if label in labels}
        if unit.pk in freed and unit.pk not in held:
            guards.discard("manufacturer-schedule")
        found[unit.pk] = guards_in(" ".join(sorted(guards | rated[unit.pk])))
    return found
