import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from riskweb.text import key

_AMBIGUOUS = "ambiguous.toml"
_DATA = files("devices.library") / "data"


@cache
def starter_types() -> dict[str, dict[str, Any]]:
    """Each type's entry, by its library key."""
    entries: dict[str, dict[str, Any]] = {}
    for file in sorted(_DATA.iterdir(), key=lambda file: file.name):
        if file.name != _AMBIGUOUS:
            entries |= tomllib.loads(file.read_text(encoding="utf-8"))
    return entries


@cache
def ambiguous_names() -> dict[str, list[str]]:
    """Names that can mean types of different risk, with those types' keys, likeliest first."""
    return tomllib.loads((_DATA / _AMBIGUOUS).read_text(encoding="utf-8"))


def is_ambiguous(name: str) -> bool:
    return key(name) in map(key, ambiguous_names())
