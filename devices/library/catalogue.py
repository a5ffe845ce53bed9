"""Reading the starter library's data files."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import NotRequired, TypedDict

from riskweb.text import key

_AMBIGUOUS = "ambiguous.toml"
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
        if file.name != _AMBIGUOUS:
            entries |= tomllib.loads(file.read_text(encoding="utf-8"))
    return entries


@cache
def ambiguous_names() -> dict[str, list[str]]:
    """Return each name that can mean types of different risk, with their keys, likeliest first."""
    return tomllib.loads((_DATA / _AMBIGUOUS).read_text(encoding="utf-8"))


def is_ambiguous(name: str) -> bool:
    """Tell whether the name, however it is written, is one of the `ambiguous_names`."""
    return key(name) in map(key, ambiguous_names())
