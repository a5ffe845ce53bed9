"""Saving what is typed or pasted into the worksheet's cells."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from assessments.models import Assessment, Panelist, Subject
from assessments.ratings.checks import Answer
from assessments.ratings.notation import UNANSWERED, from_text
from assessments.ratings.services import save_ratings
from assessments.studies.items import Item
from assessments.studies.services import add_items, change_items
from assessments.studies.worksheets.columns import Column, answer_text, field_text
from assessments.studies.worksheets.headings import status_of
from assessments.studies.worksheets.rating_cells import without_words
from devices.importing import cells
from devices.importing.options import Options
from devices.importing.questions import Choices
from engine.errors import InputError
from engine.parameters import Day, Number, Parameter
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.engine_errors import reason_text
from riskweb.history.services import locked
from riskweb.text import tidy, tidy_lines

LONGEST_TEXT = 2000
_MOST_FAULTS = 5

# An item's id, or a number for a row that is still to be added.
RowKey = str | int


class Edit(NamedTuple):
    """New text for one cell."""

    row: RowKey
    column: Column
    text: str
    was: str | None = None
    """What the sender saw in the cell, if it is to be saved only over that."""
    place: str = ""
    """How a message names the row, as in "Pasted row 3"."""


class OpenQuestionError(Exception):
    """Nothing was saved. The same edits can be sent again with an answer under `name`."""

    def __init__(self, name: str, prompt: str, choices: Choices) -> None:
        super().__init__(prompt)
        self.name = name
        self.choices = choices


def may_edit(actor: Actor, study: Assessment, seat: Panelist | None, column: Column) -> bool:
    """Return whether the actor may type in this column, answering for this seat."""
    if column.criterion:
        return seat is not None
    if column.is_of_action:
        return actor.can(Role.ENGINEER)
    return column.field is not None and actor.can(Role.MANAGER) and actor.scope.owns(study)


@transaction.atomic
def save_cells(
    actor: Actor,
    study: Assessment,
    seat: Panelist | None,
    edits: Sequence[Edit],
    answers: Mapping[str, str],
) -> dict[RowKey, str]:
    """Save all of the edits or none, and return the id of each row that they name.

    `answers` settles what an earlier OpenQuestionError asked.
    """
    actor.require(Role.ENGINEER)
    study = locked(study)
    stored = _StoredCells(study, seat)
    edits = [edit for edit in edits if tidy_lines(edit.text) != tidy_lines(stored.text(edit))]
    _check(actor, study, seat, edits, stored)
    changes = list(zip(edits, _values(edits, answers.get("dates", "")), strict=True))
    replaced = sum(edit.was is None and stored.text(edit) != "" for edit in edits)
    if replaced and not answers.get("replace"):
        prompt = _("Filled cells that this would change: %(count)s.") % {"count": replaced}
        raise OpenQuestionError("replace", prompt, [("yes", _("Replace them"))])
    study, ids = _save_fields(actor, study, changes)
    ratings = [
        Answer(Subject(item=ids[edit.row]), edit.column.id, value)
        for edit, value in changes
        if edit.column.criterion
    ]
    if seat and ratings:
        seat.assessment = study  # With the rows that were just added.
        save_ratings(actor, seat, ratings)
    return ids


class _StoredCells:
    """The text that each cell of a study holds now."""

    def __init__(self, study: Assessment, seat: Panelist | None) -> None:
        self._items = study.items
        given = seat.ratings.values_list("item", "criterion", "value") if seat else ()
        # The grid shows "cannot judge" as an empty cell.
        self._answers = {(item, name): value for item, name, value in given if value is not None}

    def text(self, edit: Edit) -> str:
        if isinstance(edit.row, int):
            return ""
        if edit.row not in self._items:
            raise ValidationError(_("Not saved: someone has removed this row."))
        if criterion := edit.column.criterion:
            return answer_text(criterion, self._answers.get((edit.row, criterion.id), UNANSWERED))
        return field_text(edit.column.field, self._items[edit.row]) if edit.column.field else ""


def _check(
    actor: Actor,
    study: Assessment,
    seat: Panelist | None,
    edits: Sequence[Edit],
    stored: _StoredCells,
) -> None:
    """Raise ValidationError for a cell that is not the actor's, or that was changed elsewhere."""
    adds_rows = any(isinstance(edit.row, int) for edit in edits)
    if adds_rows and not (actor.can(Role.MANAGER) and actor.scope.owns(study)):
        raise ValidationError(_("Not saved: only a manager adds rows."))
    for edit in edits:
        if not may_edit(actor, study, seat, edit.column):
            if edit.column.criterion:
                raise ValidationError(_("Not saved: only the study’s panel rates."))
            message = _("Not saved: only a manager changes “%(column)s”.")
            raise ValidationError(message % {"column": _(edit.column.label)})
        if edit.was is not None and tidy_lines(edit.was) != tidy_lines(stored.text(edit)):
            message = _("Not saved: this was changed elsewhere. You had typed “%(text)s”.")
            raise ValidationError(message % {"text": edit.text}, "changed")


def _values(edits: Sequence[Edit], date_order: str) -> list[Any]:
    """Return what each edit's text stands for, or raise ValidationError with the first faults."""
    days = _days(edits, date_order)
    values = []
    faults = []
    for edit in edits:
        try:
            values.append(_value(edit.column, tidy_lines(edit.text), days))
        except InputError as error:
            place = ", ".join(filter(None, [edit.place, _(edit.column.label)]))
            faults.append(f"{place}: {reason_text(error.reason)}.")
    if faults:
        raise ValidationError([_("Not saved."), *faults[:_MOST_FAULTS]])
    return values


def _days(edits: Sequence[Edit], date_order: str) -> dict[Any, date]:
    """Read the dates among the edits together, since one may show the order of the others."""
    texts = Counter[Any](
        tidy_lines(edit.text) for edit in edits if isinstance(edit.column.field, Day)
    )
    order = date_order if date_order in dict(cells.Dates.choices) else ""
    column = cells.Column("due", _("Due"), texts, Options(dates=order), questions=[])
    parsed = cells.Dates(are_ahead=True).read(column)
    for question in column.questions:
        if question.option == "dates":
            raise OpenQuestionError("dates", question.prompt, question.choices)
    return {text: day.value for text, day in parsed.items() if day.value}


def _value(column: Column, text: str, days: Mapping[Any, date]) -> Any:
    """Return a rating or a field's value. An empty cell is UNANSWERED or None."""
    if len(text) > LONGEST_TEXT:
        raise InputError((), _("longer than %(most)s characters") % {"most": LONGEST_TEXT})
    if column.criterion:
        answer = from_text(column.criterion, without_words(column.criterion, text))
        if answer is not None and answer is not UNANSWERED:
            column.criterion.scale.read(answer, ())
        return answer
    assert column.field
    return _field_value(column.field, text, days) if text else None


def _field_value(field: Parameter, text: str, days: Mapping[Any, date]) -> Any:
    if isinstance(field, Day):
        return field.read(days[text].isoformat() if text in days else text, ())
    if isinstance(field, Number):
        try:
            number = float(text.replace(",", "."))
        except ValueError:
            return field.read(text, ())
        return field.read(number, ())
    if field.id == "status":
        return field.read(status_of(text), ())
    return tidy(text) if field.id in ("name", "group") else text


def _save_fields(
    actor: Actor, study: Assessment, changes: Sequence[tuple[Edit, Any]]
) -> tuple[Assessment, dict[RowKey, str]]:
    """Save the items' fields, adding the new rows. Return the study and each row's id."""
    fields: dict[RowKey, Item] = {edit.row: {} for edit, _new_value in changes}
    for edit, value in changes:
        if edit.column.field:
            fields[edit.row][edit.column.id] = value
    ids: dict[RowKey, str] = {row: row for row in fields if isinstance(row, str)}

    def change(item: Item) -> Item:
        changed = fields.get(item["id"], {})
        cleared = {name for name, value in changed.items() if value is None}
        return {name: value for name, value in (item | changed).items() if name not in cleared}

    if any(fields[row] for row in ids):
        study = change_items(actor, study, change)
    if new_rows := [row for row in fields if isinstance(row, int)]:
        study = add_items(actor, study, [fields[row] for row in new_rows])
        ids.update(zip(new_rows, list(study.items)[-len(new_rows) :], strict=True))
    return study, ids
