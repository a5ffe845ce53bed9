"""A rating as teams write it: "8 - High" in a cell, or under the heading "Severity (1-5)"."""

import re

from assessments.ratings.notation import from_text
from devices.importing.sheets import Cells, text_of
from engine.method import Criterion

USUAL_TOP = 10
_NUMBER = r"\d{1,3}(?:[.,]\d{1,2})?"
# Outside brackets the words hold no digit, so that "5-6" and "3 - Low / 4 - High" are no rating.
_WORDS = r"[^\W\d]\D*(?:\([^()]*\))?"
# Only these need no mark before them, since "3 months" is no rating.
_GRADE = (
    r"(?:very |muy |muito )?(?:high|moderate|medium|low|remote|minor|major|catastrophic"
    r"|alt[ao]|baj[ao]|baix[ao]|moderad[ao]|m[eé]di[ao]|leve|grave)"
)
_NUMBER_THEN_WORDS = re.compile(rf"({_NUMBER})(?: ?[-–—:=.()] ?{_WORDS}| {_GRADE})", re.I)
_WORDS_THEN_NUMBER = re.compile(rf"[^\W\d]\D*(?:\(({_NUMBER})\)|[ :=][-–—:=] ?({_NUMBER}))")
_RANGE = re.compile(r"(?<![\d.,])(\d{1,3}) ?(?:[-–—…]|\.\.+|to|al?|à|até) ?(\d{1,3})(?!\d)", re.I)
_ANCHOR = re.compile(r"(?<!\d)(\d{1,3}) ?=")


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
    """Return where a heading says that its scale ends, or None.

    It may give one range, several bands as in "1-3 low, 4-10 high", or ends as in "5 = death".
    """
    ends = [int(end) for both in _RANGE.findall(heading) for end in both]
    ends += map(int, _ANCHOR.findall(heading))
    return max(ends) if ends and min(ends) == 1 and 3 <= max(ends) <= 100 else None


def states_scales(cells: Cells) -> bool:
    """Return whether a row only gives scales, as "(1-5)" below each heading does."""
    texts = [text_of(cell) for cell in cells if cell != ""]
    return len(texts) >= 2 and all(map(stated_top, texts))


def rescaled(rating: float, top: int) -> str:
    """Return a rating from 1 to `top` as one up to 10. That keeps the order of the products."""
    stretched = round(rating * USUAL_TOP / top, 6)
    return f"{max(stretched, 1) if rating >= 1 else stretched:.15g}"
