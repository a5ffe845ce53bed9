"""Reducing a name to terms: its words, without the differences that never change its meaning."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache

from devices.name_rules.tables import word_table
from riskweb.text import fold

Terms = tuple[str, ...]

NUMBER = "#"
"""The term that stands for any number or range of numbers."""

# Digits that follow a letter belong to the word, as in CO2. So does the 4 of 4D.
_WORD = re.compile(r"[234]d\b|\d+|[^\W\d_][^\W_]*")
_SHORTHAND = (
    (re.compile(r"\b[cw]/"), " with "),
    (re.compile(r"\+"), " with "),
    (re.compile(r"['\u2019]s\b"), ""),
    # A freezer's temperature, which must not pass for the number of a unit.
    (re.compile(r"(?<!\w)-\s?(?:20|30|40|70|80|86)\b(?!\s?[o°]?\s?c\b)"), " 0 c "),
)
_SPELLINGS = (("ae", "e"), ("oe", "e"), ("z", "s"), ("eletr", "electr"))
# Only the first ending that fits is replaced.
_PLURALS = (
    ("ss", "ss"),
    ("coes", "cao"),
    ("soes", "sao"),
    ("hoes", "hao"),
    ("loes", "lao"),
    ("ais", "al"),
    ("eis", "el"),
    ("gens", "gem"),
    ("eaux", "eau"),
    ("aux", "al"),
    ("ches", "ch"),
    ("xes", "x"),
    ("s", ""),
)
_FEMININE = re.compile(r"(?<=...)(ic|iv|ad|id|ari|ori|in|lt|ix|ij|log|ne|pl|ill)a$")
# "Monitores" and "machines" lose their s, and then look alike only without the e.
_LAST_VOWEL = re.compile(r"(?<=..[rlnd])e$|(?<=...or)a$")


@lru_cache(maxsize=50_000)
def _base_form(word: str) -> str:
    """Return one form for a word's plural, feminine, British and American spellings.

    It is only for comparing, and need not be a real word.
    """
    if word.isdigit() or word in word_table()["numbers"]:
        return NUMBER
    if len(word) <= 3 or word in word_table()["invariable"]:
        return word
    for plural, singular in _PLURALS:
        if word.endswith(plural):
            word = word.removesuffix(plural) + singular
            break
    word = _LAST_VOWEL.sub("", _FEMININE.sub(r"\1o", word))
    for spelling, common in _SPELLINGS:
        word = word.replace(spelling, common)
    return word


def _base_forms(text: str) -> Terms:
    text = fold(text)
    for pattern, replacement in _SHORTHAND:
        text = pattern.sub(replacement, text)
    return tuple(map(_base_form, _WORD.findall(text)))


@cache
def _replacements() -> dict[str, list[tuple[Terms, Terms]]]:
    """Return each abbreviation or synonym and what it stands for: by first word, longest first."""
    pairs = [
        (_base_forms(variant), _base_forms(standard))
        for standard, variants in word_table()["same"].items()
        for variant in variants
    ]
    by_first: dict[str, list[tuple[Terms, Terms]]] = {}
    for variant, standard in sorted(pairs, key=lambda pair: -len(pair[0])):
        by_first.setdefault(variant[0], []).append((variant, standard))
    return by_first


def _standardised(forms: Terms) -> list[str]:
    replacements = _replacements()
    result: list[str] = []
    position = 0
    while position < len(forms):
        for variant, standard in replacements.get(forms[position], ()):
            if forms[position : position + len(variant)] == variant:
                result += standard
                position += len(variant)
                break
        else:
            result.append(forms[position])
            position += 1
    return result


def _as_terms(texts: Iterable[str]) -> frozenset[str]:
    return frozenset("".join(_standardised(_base_forms(text))) for text in texts)


@cache
def joining_terms() -> frozenset[str]:
    """Return the terms of small words such as "de" and "para"."""
    return _as_terms(word_table()["joining"])


@cache
def generic_terms() -> frozenset[str]:
    """Return the terms of words such as "machine" and "equipo"."""
    return _as_terms(word_table()["generic"])


@cache
def _speciality_terms() -> frozenset[str]:
    return _as_terms(word_table()["specialities"])


@lru_cache(maxsize=50_000)
def terms_of(name: str) -> Terms:
    """Return the name's terms in their order. A first word is kept even if it is a joining word."""
    joining = joining_terms()
    terms: list[str] = []
    for term in _standardised(_base_forms(name)):
        if not terms or not (term in joining or term == terms[-1] == NUMBER):
            terms.append(term)
    return tuple(terms)


def signature(terms: Terms) -> str:
    """Return a text that is equal for names that mean the same.

    One generic word is as good as another, so "dialysis machine" equals "dialysis system". Beside
    a mere speciality it is not: a "dental unit" is one thing, and a "dental device" anything.
    """
    generic = generic_terms()
    if generic.isdisjoint(terms):
        return "".join(terms)
    specific = "".join(term for term in terms if term not in generic)
    if not specific or specific in _speciality_terms():
        return "".join(terms)
    return f"{specific}+"
