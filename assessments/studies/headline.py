"""A study run's answer in sentences, for the page and the report alike."""

import re
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from assessments.models import Run
from assessments.studies.distinct_names import tables_with_distinct_names
from engine.document import read_study
from engine.headlines import Amount, Sentence, Words, runner_up
from engine.method import Method, Row
from riskweb.languages.numbers import local_number

_MOST_NAMES = 3
_NUMBER_PLACEHOLDER = re.compile(r"%\((\w+)\)(\.\d+f)")
_MARKS = {
    "severe": gettext_noop("Could be severe, whatever the score: %(names)s."),
    "disputed": gettext_noop("The experts disagree on: %(names)s."),
}


def sentences_of(run: Run) -> list[str]:
    """Return what to do first, what else the method has found, and any marks."""
    method = run.assessment.declaration
    tables = tables_with_distinct_names(run)
    scores = tables[method.score.table]
    # In a table without ranks, it is the score that tells whether an item could be judged.
    if all(row.get("rank", row[method.score.column]) is None for row in scores):
        return [_("No item could be ranked yet.")]
    answer = [_answer(method, tables[method.tables[0].id][0])] if method.answer else []
    if method.findings:
        findings = method.findings(read_study(method, run.document or {}), tables)
    else:
        findings = runner_up(scores, method.score.column, _digits_of_score(method))
    return [*answer, *map(_in_words, findings + _marks(scores))]


def headline_of(run: Run) -> str:
    """Return the run's whole answer as one text."""
    return " ".join(sentences_of(run))


def _answer(method: Method, row: Row) -> str:
    """Fill the method's answer from this row. `%` alone would always write a decimal point."""
    text = _NUMBER_PLACEHOLDER.sub(
        lambda placeholder: local_number(row[placeholder[1]], placeholder[2]), _(method.answer)
    )
    return text % row


def _digits_of_score(method: Method) -> int:
    [table] = [table for table in method.tables if table.id == method.score.table]
    [column] = [column for column in table.columns if column.id == method.score.column]
    return column.digits or 0


def _marks(ranking: list[Row]) -> list[Sentence]:
    """Name the items that have each mark. Older runs have no marks."""
    marked = {
        text: [row["name"] for row in ranking if row.get(mark)] for mark, text in _MARKS.items()
    }
    return [Sentence(text, {"names": names}) for text, names in marked.items() if names]


def _in_words(sentence: Sentence) -> str:
    return _(sentence.text) % {name: _text_of(value) for name, value in sentence.values.items()}


def _text_of(value: Any) -> str:
    if isinstance(value, Amount):
        return local_number(value.value, f",.{value.digits}f")
    if isinstance(value, float):
        return local_number(value, "g")
    if isinstance(value, Words):
        return _(value.text)
    if isinstance(value, list):
        return _listed([_text_of(entry) for entry in value])
    return str(value)


def _listed(names: list[str]) -> str:
    """Name the first few, each in quotation marks since a name may hold a comma or an "and"."""
    # "And 1 more" would take the room of the name.
    shown = names if len(names) <= _MOST_NAMES + 1 else names[:_MOST_NAMES]
    quoted = [_("“%(name)s”") % {"name": name} for name in shown]
    if more := len(names) - len(shown):
        return _("%(names)s and %(count)s more") % {"names": ", ".join(quoted), "count": more}
    if len(quoted) > 1:
        return _("%(names)s and %(last)s") % {"names": ", ".join(quoted[:-1]), "last": quoted[-1]}
    return "".join(quoted)
