"""Cells copied from a spreadsheet, as edits of the worksheet."""

import csv
import io
from collections.abc import Iterator, Sequence
from itertools import chain, count

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.models import Assessment
from assessments.studies.services import MAX_ITEMS
from assessments.studies.worksheets.columns import Column, columns_of
from assessments.studies.worksheets.edits import Edit, RowKey
from assessments.studies.worksheets.kind import worksheet_kind
from devices.importing.headings import guesses
from riskweb.languages.numbers import local_number


def pasted_edits(study: Assessment, text: str, row: str | None, column: str) -> list[Edit]:
    """Return the edits for tab-separated text that is pasted at a cell, or below the last row.

    If the first line holds headings, they decide the columns, whatever their order.
    """
    lines = _lines(text)
    columns = columns_of(study)
    targets = _by_headings(study, columns, lines[0]) if len(lines) > 1 else {}
    skipped = 1 if targets else 0
    targets = targets or _by_position(columns, column, lines)
    edits = []
    numbered = enumerate(lines[skipped:], start=skipped + 1)
    for (number, line), row_key in zip(numbered, _rows_from(study, row), strict=False):
        place = _("Pasted row %(row)s") % {"row": number}
        for position, cell in enumerate(line):
            target = targets.get(position)
            # A pasted score is left out: it is worked out from the ratings.
            if target and (target.field or target.criterion):
                edits.append(Edit(row_key, target, cell, place=place))
    return edits


def _lines(text: str) -> list[list[str]]:
    # Excel quotes a cell that holds a line break, but not one that only starts with a quote.
    try:
        lines = list(csv.reader(io.StringIO(text, newline=""), "excel-tab", strict=True))
    except csv.Error:
        lines = [line.split("\t") for line in text.splitlines()]
    if len(lines) > MAX_ITEMS + 1:
        raise ValidationError(
            _("A study has at most %(most)s rows.") % {"most": local_number(MAX_ITEMS)}
        )
    return lines


def _by_headings(
    study: Assessment, columns: Sequence[Column], line: list[str]
) -> dict[int, Column]:
    """Return the column for each position of a line of headings; nothing if it is no such line."""
    found = guesses(worksheet_kind(study.declaration).fields, line)
    if len(found) < 2 or 2 * len(found) < len([cell for cell in line if cell]):
        return {}
    # A line of ratings in words, such as L, also matches one-letter headings.
    if len({guess.field for guess in found}) < 2:
        return {}
    free = {column.id: column for column in columns}
    targets = {}
    for guess in sorted(found, key=lambda guess: guess.column):
        # The second column of a factor holds its rating afterwards.
        for name in (guess.field, f"residual_{guess.field}"):
            if name in free:
                targets[guess.column] = free.pop(name)
                break
    return targets


def _by_position(
    columns: Sequence[Column], first: str, lines: list[list[str]]
) -> dict[int, Column]:
    start = [column.id for column in columns].index(first)
    targets = dict(enumerate(columns[start:]))
    if any(cell.strip() for line in lines for cell in line[len(targets) :]):
        raise ValidationError(
            _("Not saved: this is wider than the sheet. Copy its headings too, or fewer columns.")
        )
    return targets


def _rows_from(study: Assessment, first: str | None) -> Iterator[RowKey]:
    """Return the rows from this one down, followed by new rows without end."""
    ids = list(study.items)
    if first is not None and first not in ids:
        raise ValidationError(_("Not saved: someone has removed this row."))
    return chain(ids[ids.index(first) :] if first is not None else [], count())
