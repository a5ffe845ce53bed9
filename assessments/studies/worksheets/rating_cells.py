"""A rating as teams write it: "8 - High" in a cell, or under the heading "Severity (1-5)"."""

import re

from assessments.ratings.notation import from_text
from engine.method import Criterion

USUAL_TOP = 10
_NUMBER = r"\d{1,3}(?:[.,]\d{1,2})?"
# The words hold no digit, so that a range such as "5-6" is not read as 5.
_NUMBER_THEN_WORDS = re.compile(rf"({_NUMBER}) ?[-–—:=.()] ?[^\W\d]\D*")
_WORDS_THEN_NUMBER = re.compile(rf"[^\W\d]\D*(?:\(({_NUMBER})\)|[ :=][-–—:=] ?({_NUMBER}))")
_STATED_SCALE = re.compile(r"(?<![\d.,])1 ?(?:[-–—…]|\.\.+|to|al?|à|até) ?(\d{1,3})(?!\d)", re.I)


def without_words(criterion: Criterion, text: str) -> str:
    """Return the number of a cell that also describes it. Any other text comes back as it is."""
    found = _NUMBER_THEN_WORDS.fullmatch(text) or _WORDS_THEN_NUMBER.fullmatch(text)
    # A level of the study's own scale may have a number in its name.
    if found and from_text(criterion, text) == text:
        return next(filter(None, found.groups()))
    return text


def number_in(cell: object) -> float | None:
    """Return the plain number that a cell holds, or None."""
    text = str(cell).replace(",", ".")
    return float(text) if text.isascii() and text.replace(".", "", 1).isdecimal() else None


def stated_top(heading: str) -> int | None:
    """Return where a heading says that its scale ends, or None."""
    found = _STATED_SCALE.search(heading)
    return int(found[1]) if found and 3 <= int(found[1]) <= 100 else None


def rescaled(rating: float, top: int) -> str:
    """Return a rating from 1 to `top` as one up to 10. That keeps the order of the products."""
    stretched = round(rating * USUAL_TOP / top, 6)
    return f"{max(stretched, 1) if rating >= 1 else stretched:.15g}"
