"""Finding English on a page that should have none."""

import re
from functools import cache

from babel.messages.pofile import read_po

from translations.catalogues import DOMAINS, po_path

_WORD = re.compile(r"[^\W\d_]{2,}")
# Each language is offered under its own name, and Django shortens four months like English words.
_THE_SAME = {"english", "ago", "may", "set", "out"}


def _words(texts):
    texts = [texts] if isinstance(texts, str) else texts
    return set(_WORD.findall(re.sub(r"%\(\w+\)|<.*?>|\w+_\w+", " ", " ".join(texts)).lower()))


@cache
def _english_only(locale):
    """The words of the English texts that no translation has."""
    english, translated = set(), set()
    for domain in DOMAINS:
        with po_path(locale, domain).open("rb") as file:
            for message in read_po(file):
                if message.id:
                    english |= _words(message.id)
                    translated |= _words(message.string)
    return english - translated - _THE_SAME


def english_in(text, locale):
    """The lines that hold an English word. An address or a file's name is no prose."""
    lines = re.sub(r"\S*/\S*/\S*|\S+\.(csv|xlsx)\b", "", text).splitlines()
    return sorted({line.strip() for line in lines if _words(line) & _english_only(locale)})
