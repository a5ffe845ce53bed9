"""Recognising a column by its heading."""

import re
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from devices.importing.kinds import Field
from riskweb.text import key, words

_NUMBER = frozenset(["no", "nr", "nro", "nbr", "num", "number", "numero"])
_FILLERS = frozenset(["d", "da", "de", "del", "do", "du", "l", "la", "le", "of", "the"])
_CURRENCIES = frozenset(["usd", "eur", "gbp", "cop", "mxn", "brl", "cad", "ttc", "ht"])
_SHORT = {
    "dept": "department",
    "equip": "equipment",
    "eq": "equipment",
    "desc": "description",
    "mfr": "manufacturer",
    "manuf": "manufacturer",
    "inv": "inventory",
    "dt": "date",
}
_MISSPELT = 1000


class Guess(NamedTuple):
    """Sorts surest first."""

    doubt: int
    column: int
    field: str


@lru_cache(maxsize=10_000)
def _forms(heading: str) -> tuple[str, ...]:
    """The spellings under which a heading is looked up."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"[(\[].*?[)\]]", " ", heading))
    tokens = words(spaced.replace("#", " no "))
    has_word = any(len(token) > 2 for token in tokens)
    tokens = [
        "no" if token in _NUMBER or (token == "n" and has_word) else _SHORT.get(token, token)
        for token in tokens
        if (token not in _FILLERS or len(tokens) == 1) and token not in _CURRENCIES
    ]
    joined = "".join(tokens)
    return joined, " ".join(sorted(tokens)), re.sub("number|numero(de)?", "no", joined)


@cache
def _index(fields: tuple[Field, ...]) -> dict[str, tuple[int, str]]:
    index: dict[str, tuple[int, str]] = {}
    for field in fields:
        for doubt, heading in enumerate([field.name, *field.headings.split(",")]):
            for form in filter(None, _forms(heading)):
                index.setdefault(form, (doubt, field.name))
    return index


def guesses(fields: tuple[Field, ...], headings: Iterable[str]) -> list[Guess]:
    index = _index(fields)
    found = []
    for column, heading in enumerate(headings):
        forms = _forms(heading[:100])
        if known := [index[form] for form in forms if form in index]:
            doubt, name = known[0]
            found.append(Guess(doubt, column, name))
        elif len(forms[0]) >= 8 and (
            near := process.extractOne(forms[0], index.keys(), scorer=OSA.distance, score_cutoff=1)
        ):
            doubt, name = index[near[0]]
            found.append(Guess(_MISSPELT + doubt, column, name))
    return sorted(found)


def letter(column: int) -> str:
    """A for the first column, as a spreadsheet names it."""
    before, last = divmod(column, 26)
    return (letter(before - 1) if before else "") + chr(ord("A") + last)


def find_column(wanted: str, headings: Sequence[str]) -> int | None:
    """By exact heading, else ignoring case and accents, else by letter."""
    for given, known in (
        (wanted, list(headings)),
        (key(wanted), [key(heading) or None for heading in headings]),
        (wanted, [letter(column) for column in range(len(headings))]),
    ):
        if given in known:
            return known.index(given)
    return None
