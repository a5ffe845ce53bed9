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
# Added to the doubt of a near match, so that it comes after every exact one.
_MISSPELT = 1000


class Guess(NamedTuple):
    """A field that a column may hold. Guesses sort surest first."""

    doubt: int
    """How far down the field's list of headings the column's heading stands."""
    column: int
    field: str


@lru_cache(maxsize=10_000)
def _forms(heading: str) -> tuple[str, ...]:
    """Return the spellings under which a heading is looked up."""
    without_brackets = re.sub(r"[(\[].*?[)\]]", " ", heading)
    camel_case_split = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", without_brackets)
    tokens = _standard_words(words(camel_case_split.replace("#", " no ")))
    joined = "".join(tokens)
    in_any_order = " ".join(sorted(tokens))
    # For a heading that was written without spaces, such as SERIALNUMBER.
    number_shortened = re.sub("number|numero(de)?", "no", joined)
    return joined, in_any_order, number_shortened


def _standard_words(tokens: list[str]) -> list[str]:
    """Drop fillers and currencies, spell abbreviations out, and write "number" as "no"."""
    # N is "number" in "N Serie", but not in "S/N".
    has_word = any(len(token) > 2 for token in tokens)
    standard = []
    for token in tokens:
        if token in _CURRENCIES or (token in _FILLERS and len(tokens) > 1):
            continue
        if token in _NUMBER or (token == "n" and has_word):
            standard.append("no")
        else:
            standard.append(_SHORT.get(token, token))
    return standard


@cache
def _index(fields: tuple[Field, ...]) -> dict[str, tuple[int, str]]:
    """Return {spelling: (doubt, field)} for every known heading."""
    index: dict[str, tuple[int, str]] = {}
    for field in fields:
        for doubt, heading in enumerate([field.name, *field.headings.split(",")]):
            for form in filter(None, _forms(heading)):
                index.setdefault(form, (doubt, field.name))
    return index


def guesses(fields: tuple[Field, ...], headings: Iterable[str]) -> list[Guess]:
    """Return a guess for each heading that is known or one letter off, the surest first."""
    index = _index(fields)
    found = []
    for column, heading in enumerate(headings):
        forms = _forms(heading[:100])
        known = [index[form] for form in forms if form in index]
        if known:
            doubt, name = known[0]
            found.append(Guess(doubt, column, name))
        elif len(forms[0]) >= 8:  # In a shorter heading, one letter may make another word.
            near = process.extractOne(forms[0], index.keys(), scorer=OSA.distance, score_cutoff=1)
            if near:
                doubt, name = index[near[0]]
                found.append(Guess(_MISSPELT + doubt, column, name))
    return sorted(found)


def letter(column: int) -> str:
    """Return a column's name in a spreadsheet: A for column 0, AA for column 26."""
    before, last = divmod(column, 26)
    prefix = letter(before - 1) if before else ""
    return prefix + chr(ord("A") + last)


def find_column(wanted: str, headings: Sequence[str]) -> int | None:
    """Return the index of the column that a person named, or None.

    It is found by its exact heading, else ignoring case and accents, else by its letter.
    """
    if wanted in headings:
        return headings.index(wanted)
    heading_keys = [key(heading) for heading in headings]
    if key(wanted) and key(wanted) in heading_keys:
        return heading_keys.index(key(wanted))
    letters = [letter(column) for column in range(len(headings))]
    if wanted in letters:
        return letters.index(wanted)
    return None
