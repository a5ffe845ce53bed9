"""Comparing and tidying what people type."""

import re
import unicodedata
from functools import lru_cache

# Control codes, the soft hyphen, zero-width marks, and halves of surrogate pairs.
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f\u00ad\u200b\u2060\ufeff\ud800-\udfff]")
_NOT_A_LETTER_OR_DIGIT = re.compile(r"[\W_]+")
# Letters that Unicode does not take apart into a plain one and an accent.
_PLAIN_LETTERS = str.maketrans(
    {"ł": "l", "ø": "o", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"}
)


def tidy(text: str) -> str:
    """Return the text as one line, with single spaces and nothing invisible."""
    if _is_tidy(text):
        return text
    return " ".join(tidy_lines(text).split())


def _is_tidy(text: str) -> bool:
    """Return whether the text is plainly tidy already: a short cut for most cells of an import."""
    return text.isascii() and text.isprintable() and "  " not in text and text == text.strip()


def tidy_lines(text: str) -> str:
    """Return the text trimmed, with composed accents, Unix line ends and nothing invisible."""
    if _is_tidy(text):
        return text
    lines = unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).strip().splitlines()
    return "\n".join(lines)


def fold(text: str) -> str:
    """Return the text in lower case and without accents, for comparing and searching."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text)
    unaccented = "".join(char for char in decomposed if not unicodedata.combining(char))
    return unaccented.casefold()


def searchable(text: str) -> str:
    """Return the text as a search holds and asks it: folded, and with ł as l and the like.

    Stored keys rest on `fold`, which therefore keeps these letters.
    """
    return fold(text) if text.isascii() else fold(text).translate(_PLAIN_LETTERS)


def words(text: str) -> list[str]:
    """Return the runs of letters and digits in the text, without case or accents."""
    return _NOT_A_LETTER_OR_DIGIT.sub(" ", fold(text)).split()


@lru_cache(maxsize=50_000)
def key(text: str) -> str:
    """Return what is left of a name without case, accents, spacing and punctuation."""
    return "".join(words(text))
