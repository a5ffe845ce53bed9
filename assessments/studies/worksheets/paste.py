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
from assessments.studies.worksheets.edits import Edit, OpenQuestionError, RowKey
from assessments.studies.worksheets.headings import mentions_score
from assessments.studies.worksheets.kind import worksheet_kind
from assessments.studies.worksheets.raters import factor_of
from assessments.studies.worksheets.rating_cells import (
    USUAL_TOP,
    number_in,
    rescaled,
    stated_top,
    without_words,
)
from assessments.studies.worksheets.scales import rescaling_note
from devices.importing.headings import guesses, letter
from riskweb.languages.numbers import local_number
from riskweb.text import tidy


def pasted_edits(
    study: Assessment, text: str, row: str | None, column: str, *, is_confirmed: bool = False
) -> list[Edit]:
    """Return the edits for tab-separated text that is pasted at a cell, or below the last row.

    If the first line holds headings, they decide the columns, whatever their order. Where they
    leave a column out or state another scale, raise OpenQuestionError until it `is_confirmed`.
    """
    lines = _lines(text)
    columns = columns_of(study)
    targets = _by_headings(study, columns, lines[0]) if len(lines) > 1 else {}
    headings = lines.pop(0) if targets else []
    tops = _stated_tops(headings, targets)
    if headings and not is_confirmed:
        _ask_about_headings(headings, lines, targets, tops)
    targets = targets or _by_position(columns, column, lines)
    edits = []
    numbered = enumerate(lines, start=2 if headings else 1)
    for (number, line), row_key in zip(numbered, _rows_from(study, row), strict=False):
        place = _("Pasted row %(row)s") % {"row": number}
        for target, cell in _cells_by_column(line, targets):
            top = tops.get(target.id) or tops.get(factor_of(target.id), USUAL_TOP)
            edits.append(Edit(row_key, target, _on_usual_scale(target, cell, top), place=place))
    return edits


def _cells_by_column(line: list[str], targets: dict[int, Column]) -> list[tuple[Column, str]]:
    """Return a line's cells, each with its column. Two that share a column are joined."""
    cells: dict[str, tuple[Column, str]] = {}
    for position, cell in enumerate(line):
        target = targets.get(position)
        # A pasted score is left out: it is worked out from the ratings.
        if target and (target.field or target.criterion):
            _target, earlier = cells.get(target.id, (target, ""))
            cells[target.id] = target, "; ".join(filter(None, [earlier, cell]))
    return list(cells.values())


def _stated_tops(headings: list[str], targets: dict[int, Column]) -> dict[str, int]:
    """Return by a rating column's id where its heading says that its scale ends."""
    tops = {}
    for position, target in targets.items():
        is_of_ten = target.criterion and target.criterion.scale.high == USUAL_TOP
        is_rating = is_of_ten or (target.field and target.id.startswith("residual_"))
        if is_rating and (top := stated_top(headings[position])):
            tops[target.id] = top
    return tops


def _on_usual_scale(target: Column, cell: str, top: int) -> str:
    if top == USUAL_TOP:
        return cell
    text = tidy(cell)
    rating = number_in(without_words(target.criterion, text) if target.criterion else text)
    if rating is not None and rating > top:
        reason = _("This is off its scale, which ends at %(top)s.") % {"top": top}
        raise ValidationError([_("Not saved."), f"{_(target.label)}, {text}: {reason}"])
    return cell if rating is None else rescaled(rating, top)


def _ask_about_headings(
    headings: list[str], lines: list[list[str]], targets: dict[int, Column], tops: dict[str, int]
) -> None:
    filled = {position for line in lines for position, cell in enumerate(line) if cell.strip()}
    named = dict(enumerate(map(tidy, headings)))
    unused = [
        named.get(position) or _("Column %(letter)s") % {"letter": letter(position)}
        for position in sorted(filled - targets.keys())
        if not mentions_score(named.get(position, ""))
    ]
    notes = [rescaling_note(top) for top in sorted(set(tops.values()) - {USUAL_TOP})]
    if _repeats_before_the_action(named, targets):
        notes.append(_("The second set of ratings is taken as that after the action."))
    if unused:
        notes.append(_("Not used: %(columns)s.") % {"columns": ", ".join(unused)})
    if notes:
        raise OpenQuestionError("headings", " ".join(notes), [("yes", _("Paste"))])


def _repeats_before_the_action(headings: dict[int, str], targets: dict[int, Column]) -> bool:
    """Return whether a rating's heading comes twice before the action's, as for two raters."""
    seen = set()
    for position, target in sorted(targets.items()):
        if target.id == "treatment":
            break
        if target.id.startswith("residual_") and headings[position] in seen:
            return True
        seen.add(headings[position])
    return False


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
    controls = free["controls"]
    targets = {}
    for guess in sorted(found, key=lambda guess: guess.column):
        if guess.field == "controls":
            targets[guess.column] = controls
            continue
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
