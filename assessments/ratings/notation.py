"""An answer as the text of a form field or a spreadsheet cell, and back."""

import re
from functools import lru_cache
from typing import Any

from django.utils import translation
from django.utils.translation import gettext

from engine.method import Criterion
from riskweb.languages.choices import LANGUAGES
from riskweb.text import key

CANNOT_JUDGE = "cannot judge"
# No answer at all. None is taken: it is the answer "cannot judge".
UNANSWERED = object()
_NUMBER = r"-?\d{1,20}(?:[.,]\d{1,20})?(?:[eE][+-]?\d{1,2})?"
_TERM_NAMES = {
    "almostcertain": "AC", "veryhigh": "VH", "high": "H", "moderatelyhigh": "MH", "moderate": "M",
    "medium": "M", "low": "L", "verylow": "VL", "remote": "R", "veryremote": "VR",
    "absoluteuncertainty": "AU",
}  # fmt: skip


def as_text(value: Any) -> str:
    """Return a stored answer as text that `from_text` reads back."""
    if value is None:
        return CANNOT_JUDGE
    if isinstance(value, list):
        return "; ".join(as_text(part) for part in value)
    return str(value)


def from_text(criterion: Criterion, text: str) -> Any:
    """Read an answer from a term, its plain words, a number or a triangle "l; m; u".

    Empty text is UNANSWERED and "cannot judge" is None. Any other text is returned as it is, for
    the scale to refuse.
    """
    text = text.strip()
    if not text:
        return UNANSWERED
    if text == "?" or key(text) == key(CANNOT_JUDGE):
        return None
    if re.fullmatch(_NUMBER, text):
        return float(text.replace(",", "."))
    # A comma separates only before a space. Otherwise it is a decimal mark.
    parts = re.split(r"\s*;\s*|,\s+|\s+", text.strip("[]() "))
    if len(parts) == 3 and all(re.fullmatch(_NUMBER, part) for part in parts):
        return [float(part.replace(",", ".")) for part in parts]
    for level in criterion.scale.levels:
        if key(text) in _spellings(level.label):
            return level.term
    term = _TERM_NAMES.get(key(text), text.upper())
    return term if criterion.scale.level(term) else text


@lru_cache(maxsize=1000)
def _spellings(label: str) -> set[str]:
    """Return a level's label in every language, since one person may import another's workbook."""
    spellings = set()
    for language, _name in LANGUAGES:
        with translation.override(language):
            spellings.add(key(gettext(label)))
    return spellings


def in_words(criterion: Criterion, value: Any) -> str:
    """Return the translated label of the answer's level or, off the levels, the answer as text."""
    level = criterion.scale.level(value)
    return gettext(level.label) if level else as_text(value)
