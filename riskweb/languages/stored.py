"""Translating a sentence that was filled in and stored in English.

The engine knows no language, a frozen run never changes, and people of any language read what one
job has stored. So these sentences are English, and are matched against the catalogue when shown.
"""

import re
from functools import cache, lru_cache
from typing import Any, NamedTuple

from django.utils.translation import gettext, trans_real

from riskweb.languages.choices import ENGLISH, current_language
from riskweb.languages.library import library_text
from riskweb.languages.numbers import with_local_marks

_PLACEHOLDER = re.compile(r"%\((\w+)\)[.\d]*[sdfg]")
_NUMBER = re.compile(r"-?\d[\d,]*(\.\d+)?%?")
# Placeholders that hold people's own names, even those that look like numbers.
_NAMES = ("name", "names", "id", "key", "tag")
# A placeholder whose name ends so holds another of the product's sentences, or part of one.
_NESTED = "_words"
# A pattern with fewer letters, such as "%(a)s of %(b)s", would match people's own sentences.
_FEWEST_LETTERS = 9
# No sentence of ours comes near this, and the cache should not hold long texts.
_LONGEST = 1500


class _Pattern(NamedTuple):
    parts: list[str]
    """The English between the placeholders."""
    names: list[str]
    translation: str

    def values_in(self, text: str) -> dict[str, str] | None:
        """Return what stands for each placeholder, or None if the text is another sentence."""
        first, *between, last = self.parts
        if not (text.startswith(first) and text.endswith(last, len(first))):
            return None
        rest = text[len(first) : len(text) - len(last)]
        values = []
        for part in between:
            value, found, rest = rest.partition(part) if part else ("", "", rest)
            if not found:
                return None
            values.append(value)
        return dict(zip(self.names, [*values, rest], strict=True))


def stored_text(text: Any) -> str:
    """Return one of the product's English sentences in the reader's language, if it is one."""
    text = str(text or "")
    language = current_language()
    if language == ENGLISH or not 0 < len(text) <= _LONGEST:
        return text
    return _translated(text, language)


@lru_cache(maxsize=2000)
def _translated(text: str, language: str) -> str:
    if (whole := gettext(text)) != text:
        return whole
    for pattern in _patterns(language):
        if values := pattern.values_in(text):
            return _filled(pattern.translation, values)
    return text


def _filled(translation: str, values: dict[str, str]) -> str:
    def value_of(placeholder: re.Match[str]) -> str:
        name = placeholder[1]
        value = values[name]
        if name.endswith(_NESTED):
            return stored_text(value)
        if name in _NAMES or name.endswith("_name"):
            return value
        return with_local_marks(value) if _NUMBER.fullmatch(value) else library_text(value)

    return _PLACEHOLDER.sub(value_of, translation.replace("%%", "%"))


@cache
def _patterns(language: str) -> list[_Pattern]:
    """Return the sentences that have placeholders, those with the most words first."""
    # Django has no public way to list a catalogue. Its own JavaScriptCatalog reads this too.
    catalogue = trans_real.translation(language)._catalog  # type: ignore[attr-defined]
    patterns = []
    for english, translation in catalogue.items():
        if isinstance(english, str):
            pieces = _PLACEHOLDER.split(english)
            parts = [part.replace("%%", "%") for part in pieces[::2]]
            if len(parts) > 1 and sum(map(str.isalpha, "".join(parts))) >= _FEWEST_LETTERS:
                patterns.append(_Pattern(parts, pieces[1::2], translation))
    return sorted(patterns, key=lambda pattern: -len("".join(pattern.parts)))
