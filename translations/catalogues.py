"""Reading, checking and writing the .po files and their compiled .mo files."""

import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from pathlib import Path

from babel.messages import Catalog, Message
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po

from translations.sources import ROOT, Source, library_texts, page_texts

LOCALES = ("es", "pt_BR")
DOMAINS = {"django": page_texts, "library": library_texts}
_HEADER = "# Model-made translations. Their terms are listed in docs/languages.md."
# A fixed date, so that the same texts always give the same files.
_DATE = datetime(2026, 1, 1, tzinfo=UTC)
_MARKUP = re.compile(r"%%|%(?:\(\w+\))?[.\d]*[sdfg]|</?[a-z]+\b[^>]*>|\{\w*\}")


def po_path(locale: str, domain: str) -> Path:
    return ROOT / "riskweb" / "locale" / locale / "LC_MESSAGES" / f"{domain}.po"


def merged(locale: str, domain: str, sources: Iterable[Source]) -> Catalog:
    """Return a catalogue of just these texts, with the translations that the .po file has."""
    with po_path(locale, domain).open("rb") as file:
        stored = read_po(file)
    catalogue = Catalog(
        locale,
        header_comment=_HEADER,
        project="RiskWeb",
        version="1",
        msgid_bugs_address="-",
        last_translator="A language model",
        language_team="-",
        creation_date=_DATE,
        revision_date=_DATE,
        fuzzy=False,
    )
    # Brazil writes "0 equipamentos", although the usual rule gives 0 the singular.
    catalogue.mime_headers = [("Plural-Forms", "nplurals=2; plural=(n != 1);")]
    for text, place, context in sources:
        known = stored.get(text, context)
        is_same = known is not None and known.pluralizable >= isinstance(text, tuple)
        string = known.string if known and is_same else None
        catalogue.add(text, string, locations=[(place, 0)], context=context)
    for message in catalogue:
        del message.locations[1:]
        message.flags.clear()  # Babel would take "5% of" for a placeholder.
    return catalogue


def faults(catalogue: Catalog) -> Iterator[str]:
    """Yield a line for each text that has no translation, or whose placeholders differ."""
    for message in catalogue:
        if message.id and (fault := _fault(message)):
            yield f"{catalogue.locale_identifier}: {fault}: {message.id!r}"


def _fault(message: Message) -> str:
    english = [message.id] if isinstance(message.id, str) else list(message.id)
    strings = message.string or ""
    translated = [strings] if isinstance(strings, str) else list(strings)
    if len(translated) != len(english) or not all(translated):
        return "no translation"
    for source, translation in zip(english, translated, strict=True):
        if Counter(_MARKUP.findall(source)) != Counter(_MARKUP.findall(translation)):
            return "the placeholders or tags differ"
        # A stray % would raise an error when the text is filled in.
        if "%" in _MARKUP.sub("", translation) and "%" not in _MARKUP.sub("", source):
            return "a stray %"
        # Some texts stand in an attribute of a page, where they are not escaped.
        if any(mark in translation and mark not in source for mark in '"<>'):
            return "a straight quotation mark or an angle bracket"
    return ""


def as_files(catalogue: Catalog, domain: str) -> dict[Path, bytes]:
    """Return what the catalogue's .po file and its .mo file should hold."""
    path = po_path(str(catalogue.locale_identifier), domain)
    source = io.BytesIO()
    write_po(source, catalogue, width=0, include_lineno=False)
    compiled = io.BytesIO()
    write_mo(compiled, catalogue)
    return {path: source.getvalue(), path.with_suffix(".mo"): compiled.getvalue()}
