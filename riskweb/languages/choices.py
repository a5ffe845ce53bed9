"""The languages that RiskWeb speaks."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

from django.utils import translation
from django.utils.translation import gettext as _

T = TypeVar("T")
ENGLISH = "en"
# Each in its own words, so that people find theirs from any other.
LANGUAGES = [(ENGLISH, "English"), ("es", "Español"), ("pt-br", "Português")]


def current_language() -> str:
    return translation.get_language() or ENGLISH


@contextmanager
def in_english() -> Iterator[None]:
    """Work in English, for what programs read and for what is stored for all to read."""
    with translation.override(ENGLISH):
        yield


def each_in_english(values: Iterable[T]) -> Iterator[T]:
    """Yield the values of a generator, which works in English whenever one is read."""
    remaining = iter(values)
    while True:
        with in_english():
            batch = list(islice(remaining, 1))
        if not batch:
            return
        yield from batch


def translation_notice() -> str:
    """Return the sentence that says who made the translation, or nothing in English."""
    if current_language() == ENGLISH:
        return ""
    return _("Translated by a language model, and not checked by a person.")
