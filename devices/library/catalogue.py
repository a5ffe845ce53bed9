"""Reading the starter library's data files."""

import tomllib
from functools import cache
from importlib.resources import files
from itertools import chain
from typing import Any, NotRequired, TypedDict

from riskweb.text import key

_DATA = files("devices.library") / "data"


class TypeRatings(TypedDict):
    """A type's starter ratings by criterion, as stored in `DeviceType.starter`."""

    use_hazards: str
    tools: int
    materials: int
    skills: int


class ModeRatings(TypedDict):
    """A failure mode's starter ratings by criterion, as stored in `FailureMode.starter`."""

    D1: str
    D2: str
    O1: str
    O2: str
    O3: str
    S1: str
    S2: str
    S3: str
    S4: str


class InclusionScores(TypedDict):
    """A type's three Fennigkoh-Smith scores."""

    function: int
    physical_risk: int
    maintenance: int


class ModeEntry(TypedDict):
    """A failure mode as the data files give it."""

    name: str
    cause: str
    effect: str
    controls: str
    ratings: ModeRatings


class TypeEntry(TypedDict):
    """A device type as the data files give it."""

    name: str
    function: str
    life_support: NotRequired[bool]
    calibrated: NotRequired[bool]
    manufacturer_schedule: NotRequired[str]
    schedule_rule: NotRequired[str]
    expected_life: int
    """In years."""
    ratings: TypeRatings
    inclusion: InclusionScores
    aliases: dict[str, list[str]]
    """By language code."""
    modes: list[ModeEntry]


@cache
def starter_types() -> dict[str, TypeEntry]:
    """Return each type's entry, by its library key."""
    entries: dict[str, TypeEntry] = {}
    for file in sorted(_DATA.iterdir(), key=lambda file: file.name):
        entries |= tomllib.loads(file.read_text(encoding="utf-8"))
    return entries


def type_values(entry: TypeEntry) -> dict[str, Any]:
    """Return what the entry says, by the field of `DeviceType` that stores it."""
    return {
        "name": entry["name"],
        "function_class": entry["function"],
        "life_support": entry.get("life_support", False),
        "calibrated": entry.get("calibrated", False),
        "manufacturer_schedule": entry.get("manufacturer_schedule", ""),
        "schedule_rule": entry.get("schedule_rule", ""),
        "expected_life_years": entry["expected_life"],
        "starter": entry["ratings"],
        "inclusion_function": entry["inclusion"]["function"],
        "inclusion_risk": entry["inclusion"]["physical_risk"],
        "inclusion_maintenance": entry["inclusion"]["maintenance"],
    }


def mode_values(entry: ModeEntry) -> dict[str, Any]:
    """Return what the entry says, by the field of `FailureMode` that stores it."""
    return {
        "name": entry["name"],
        "cause": entry["cause"],
        "effect": entry["effect"],
        "controls": entry["controls"],
        "starter": entry["ratings"],
    }


def names_in(entry: TypeEntry) -> dict[str, str]:
    """Return the entry's name and its aliases by key, each in its first spelling."""
    names: dict[str, str] = {}
    for text in (entry["name"], *chain(*entry["aliases"].values())):
        names.setdefault(key(text), text)
    return names
