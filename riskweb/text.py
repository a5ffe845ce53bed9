"""Comparing and tidying what people type."""

import re
import unicodedata
from functools import lru_cache

_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f\u00ad\u200b\u2060\ufeff\ud800-\udfff]")
_NOT_A_LETTER_OR_DIGIT = re.compile(r"[\W_]+")


def tidy(text: str) -> str:
    """One line, with single spaces and nothing invisible."""
    if _is_tidy(text):
        return text
    return " ".join(tidy_lines(text).split())


def _is_tidy(text: str) -> bool:
    return text.isascii() and text.isprintable() and "  " not in text and text == text.strip()


def tidy_lines(text: str) -> str:
    if _is_tidy(text):
        return text
    lines = unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).strip().splitlines()
    return "\n".join(lines)


def fold(text: str) -> str:
    """Without case or accents."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text)
    return "".join(each for each in decomposed if not unicodedata.combining(each)).casefold()


def words(text: str) -> list[str]:
    return _NOT_A_LETTER_OR_DIGIT.sub(" ", fold(text)).split()


@lru_cache(maxsize=50_000)
def key(text: str) -> str:
    """What is left of a name without case, accents, spacing and punctuation."""
    return "".join(words(text))
