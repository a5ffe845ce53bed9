"""Recognising a column by its heading."""

import re
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from devices.importing.heading_words import UNKNOWN, meanings_of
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
_BY_WORDS = 2000
_BRACKETS = re.compile(r"[(\[](.*?)[)\]]")
KEPT_MARK = " (kept)"
"""An export adds this to the heading of a kept column that would otherwise be read as a field."""


class Guess(NamedTuple):
    """A field that a column may hold. Guesses sort surest first."""

    doubt: int
    """How far down the field's list of headings the column's heading stands."""
    column: int
    field: str

    @property
    def is_inferred(self) -> bool:
        """Whether the heading is not a known one, and only its words point to the field."""
        return self.doubt >= _BY_WORDS


@lru_cache(maxsize=10_000)
def _forms(heading: str) -> tuple[str, ...]:
    """Return the spellings under which a heading is looked up."""
    without_brackets = _BRACKETS.sub(" ", heading)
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
    for position, token in enumerate(tokens):
        # D is a filler in "Date d’achat", but not in "New D".
        is_a_letter = token == "d" and position in (0, len(tokens) - 1)
        if token in _CURRENCIES or (token in _FILLERS and len(tokens) > 1 and not is_a_letter):
            continue
        if token in _NUMBER or (token == "n" and has_word):
            standard.append("no")
        else:
            standard.append(_SHORT.get(token, token))
    return standard


@cache
def _index(fields: tuple[tuple[str, str], ...]) -> dict[str, tuple[int, str]]:
    """Return {spelling: (doubt, field)} for these fields, each a name with its headings."""
    index: dict[str, tuple[int, str]] = {}
    for name, headings in fields:
        for doubt, heading in enumerate([name, *headings.split(",")]):
            for form in filter(None, _forms(heading)):
                index.setdefault(form, (doubt, name))
    return index


def guesses(fields: tuple[Field, ...], headings: Iterable[str]) -> list[Guess]:
    """Return a guess for each heading that is known or whose words name a field, surest first."""
    index = _index(tuple((field.name, field.headings) for field in fields))
    found = []
    for column, whole_heading in enumerate(headings):
        heading = whole_heading[:100]
        if not heading or whole_heading.endswith(KEPT_MARK):
            continue
        known = _known(index, heading)
        if known and not _BRACKETS.search(heading):
            named = [known]
        else:
            named = _by_words(fields, heading, known)
        found += [Guess(doubt, column, name) for doubt, name in named]
    return sorted(found)


def _known(index: dict[str, tuple[int, str]], heading: str) -> tuple[int, str] | None:
    """Return the doubt and the field of a heading that is known or one letter off."""
    forms = _forms(heading)
    for form in forms:
        if form in index:
            return index[form]
    if len(forms[0]) >= 8:  # In a shorter heading, one letter may make another word.
        near = process.extractOne(forms[0], index.keys(), scorer=OSA.distance, score_cutoff=1)
        if near:
            doubt, name = index[near[0]]
            return _MISSPELT + doubt, name
    return None


def _by_words(
    fields: tuple[Field, ...], heading: str, known: tuple[int, str] | None
) -> list[tuple[int, str]]:
    """Return the doubt and the field for each field that a heading's words name.

    `known` is what the heading is without its brackets. A note in brackets overrules that only by
    naming another field with it, as in "PM interval (manufacturer)".
    """
    named = _matching(fields, heading)
    if known:
        agrees = not named or any(name == known[1] for _doubt, name in named)
        return [known] if agrees else named
    if named or not _BRACKETS.search(heading):
        return named
    outside = _BRACKETS.sub(" ", heading)
    if named := _matching(fields, outside):
        return named
    # As in "Age (date of purchase)". In "Supplier (name)" the brackets name no field.
    if meanings_of(outside) <= {"age", "device", UNKNOWN}:
        return _matching(fields, " ".join(_BRACKETS.findall(heading)))
    return []


def _matching(fields: tuple[Field, ...], text: str) -> list[tuple[int, str]]:
    meanings = meanings_of(text)
    if meanings <= {UNKNOWN}:
        return []
    # A heading whose words are all known goes before one with words to spare.
    doubt = _BY_WORDS + (100 if UNKNOWN in meanings else 0)
    named = []
    for field in fields:
        ranks = [rank for rank, pattern in enumerate(field.patterns) if pattern.matches(meanings)]
        if ranks:
            named.append((doubt + ranks[0], field.name))
    return named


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
