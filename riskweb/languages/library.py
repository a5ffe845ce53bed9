"""The starter library's texts in the reader's language.

The database holds them in English. One is translated when it is shown, and only while it is word
for word the library's, so whatever a person has written stays as they wrote it.
"""

import gettext
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from django.utils.translation import to_locale

from riskweb.languages.choices import LANGUAGES, current_language

_FOLDER = Path(__file__).resolve().parent.parent / "locale"


@cache
def _catalogue(language: str) -> gettext.NullTranslations:
    return gettext.translation("library", _FOLDER, [to_locale(language)], fallback=True)


def library_text(text: str) -> str:
    """Return a type's name, a part of a failure mode or a task as the reader should see it."""
    # For an empty text, gettext would give the catalogue's header.
    return text and _catalogue(current_language()).gettext(text)


def library_names(names: Mapping[int, str]) -> dict[int, str]:
    """Return `library_text` of each name, by id. It looks the language up once for thousands."""
    catalogue = _catalogue(current_language())
    return {pk: name and catalogue.gettext(name) for pk, name in names.items()}


def library_list(text: str, separator: str) -> str:
    """Return a stored list of such texts, such as "Type · Model", with each one translated."""
    return separator.join(map(library_text, text.split(separator)))


def in_every_language(text: str) -> list[str]:
    """Return the text and its translations, to recognise it in a file or in a search."""
    return [text and _catalogue(language).gettext(text) for language, _name in LANGUAGES]
