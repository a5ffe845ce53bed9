"""The English that a study's stored result holds, in the reader's language.

Only the cells that the engine words are translated. People's own names stay as they are.
"""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from django.utils.translation import gettext as _

from assessments.models import Run
from assessments.parameters.labels import listed_with_numbers
from engine.maps.study import UNDISTURBED
from engine.method import Row, Tables
from engine.pairs import Pairing
from engine.weighting.tables import PANEL, WHO_ON
from riskweb.languages.stored import stored_text


def warnings_of(run: Run) -> list[str]:
    """Return a finished run's warnings."""
    phrases = {phrase: _(phrase) for phrase in (UNDISTURBED, *run.assessment.declaration.phrases)}
    warnings = []
    for stored in (run.result or {})["warnings"]:
        warning = stored_text(stored)
        for phrase, translation in phrases.items():
            warning = warning.replace(phrase, translation)
        warnings.append(warning)
    # Items that share a name may have the same warning.
    return list(dict.fromkeys(warnings))


def _sentences(text: str) -> str:
    return " ".join(map(stored_text, re.split(r"(?<=\.) ", text)))


def _shortfalls(text: str) -> str:
    return listed_with_numbers(map(stored_text, text.split(", ")))


def _whose_answers(text: str) -> str:
    name, is_on, about = text.partition(", on “")
    name = _(PANEL) if name == PANEL else name
    return _(WHO_ON) % {"name": name, "about_name": about[:-1]} if is_on else name


def _kind(group: str) -> str:
    """Translate a concept's group only where the engine has grouped them by kind."""
    return _(group) if group in ("Cause", "Failure mode") else group


def _scenario(name: str) -> str:
    return _(name) if name == UNDISTURBED else name


# How to translate a cell, by its table and its column.
_Translators = dict[str, dict[str, Callable[[str], str]]]
_IN_ANY_METHOD: _Translators = {
    "amounts": {"criterion": _},
    "concepts": {"group": _kind},
    "consistency": {"name": _whose_answers, "revisit": stored_text},
    "outcomes": {"name": _scenario},
}
_OF_OWN_WORDS: dict[str, Callable[[str], str]] = {
    "text": _,
    "sentences": _sentences,
    "list": _shortfalls,
}


def translated_tables(run: Run) -> Tables:
    """Return a finished run's tables."""
    tables: dict[str, list[Row]] = dict((run.result or {})["tables"])
    for table in run.assessment.declaration.tables:
        translators = _IN_ANY_METHOD.get(table.id, {}) | {
            column.id: _OF_OWN_WORDS[column.own_words]
            for column in table.columns
            if column.own_words
        }
        if translators and table.id in tables:
            tables[table.id] = [_translated_row(row, translators) for row in tables[table.id]]
    return tables


def _translated_row(row: Row, translators: Mapping[str, Callable[[str], str]]) -> Row:
    return row | {
        column: translate(row[column])
        for column, translate in translators.items()
        if row.get(column)
    }


def with_translated_names(pairing: Pairing, item_names: Collection[str]) -> Pairing:
    """Return the pairing with its criteria and policies translated. Items keep their names."""

    def translated(names: Mapping[str, str]) -> dict[str, str]:
        return {key: name if name in item_names else _(name) for key, name in names.items()}

    return replace(pairing, rows=translated(pairing.rows), columns=translated(pairing.columns))
