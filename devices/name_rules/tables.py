"""Reading the data files of the rules for names."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any, NotRequired, TypedDict


class WordTable(TypedDict):
    """The contents of `words.toml`, whose comments explain each list."""

    joining: list[str]
    numbers: list[str]
    invariable: list[str]
    generic: list[str]
    specialities: list[str]
    same: dict[str, list[str]]


class QualifierGroup(TypedDict):
    """Words that are harmless for the library keys in `types`, or for all except `all_but`."""

    words: list[str]
    types: NotRequired[list[str]]
    all_but: NotRequired[list[str]]


def _read(file_name: str) -> Any:
    file = files("devices.name_rules") / "data" / file_name
    return tomllib.loads(file.read_text(encoding="utf-8"))


@cache
def word_table() -> WordTable:
    """Return the joining words, abbreviations and synonyms."""
    return _read("words.toml")


@cache
def qualifier_groups() -> dict[str, QualifierGroup]:
    """Return the groups of words that may be added to a name without changing its type."""
    return _read("qualifiers.toml")


@cache
def ambiguous_names() -> dict[str, list[str]]:
    """Return each name that can mean types of different risk, with their keys, likeliest first."""
    return _read("ambiguous.toml")
