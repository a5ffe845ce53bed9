"""An FMEA worksheet as a study document, through the reader that serves every import."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.ratings.notation import from_text
from assessments.studies.items import Item, build_items, fields_of, maps_causes, numbered
from assessments.studies.worksheets import panel_sheet
from assessments.studies.worksheets.columns import has_worksheet
from assessments.studies.worksheets.headings import status_of
from assessments.studies.worksheets.kind import (
    MORE_CONTROLS,
    is_own_export,
    plain_fields,
    worksheet_kind,
)
from assessments.studies.worksheets.raters import rater_names, rating_key
from devices.importing.options import Options
from devices.importing.reading import Reading, read
from devices.importing.rows import Row
from devices.importing.services import import_blockers, unanswered_notes
from devices.models import Outcome
from engine.errors import InputError
from engine.method import Method
from engine.parameters import Number, Parameter
from riskweb.engine_errors import error_text

_MOST_FAULTS = 20
_MOST_WARNINGS = 10


def from_worksheet(
    method: Method, content: bytes, options: Options
) -> tuple[dict[str, Any], list[str]]:
    """Return a worksheet's items and ratings as a document, with notes on how it was read.

    A fault in any row refuses the whole file, with a ValidationError, unless the options say to
    skip bad rows.
    """
    reading = read_worksheet(method, content, options)
    if blockers := import_blockers(reading) or (
        [] if options.skip_bad_rows else faults_of(reading)
    ):
        raise ValidationError(blockers)
    rows = reading.records
    if not rows:
        empty = _("The file has headings, but no rows under them.")
        raise ValidationError(faults_of(reading) or empty)
    notes = _notes(reading)
    ids = [row.values.get("id") for row in rows]
    is_own = is_own_export(reading)
    # In RiskWeb's own file, a row without a code is one that somebody added.
    given_ids = list(filter(None, ids))
    has_ids = (is_own or all(ids)) and len(set(given_ids)) == len(given_ids)
    if given_ids and not has_ids:
        notes.append(_("Some codes are missing or repeated, so the items are numbered anew."))
    items = numbered(_item(row, method, is_own=is_own, has_id=has_ids) for row in rows)
    ratings = {
        name: {
            item["id"]: _ratings(row, method, rater) for item, row in zip(items, rows, strict=True)
        }
        for rater, name in rater_names(reading).items()
    }
    document: dict[str, Any] = {"items": build_items(method, items)}
    sheets = [table.sheet for table in reading.tables]
    if is_own and has_ids and (panel := panel_sheet.read_panel(sheets, method.criteria)):
        document["experts"] = panel["experts"]
        answers = next(iter(ratings.values()))
        document["ratings"] = panel_sheet.with_edits(panel, answers, method.criteria)
        return document, notes
    for name, answers in ratings.items():
        if rated := {item_id: given for item_id, given in answers.items() if given}:
            document.setdefault("experts", {})[name] = 1
            document.setdefault("ratings", {})[name] = rated
    return document, notes


def read_worksheet(method: Method, content: bytes, options: Options) -> Reading:
    """Read a worksheet's rows, and refuse those that hold what the method does not take."""
    reading = read(worksheet_kind(method), content, options)
    raters = rater_names(reading)
    for row in reading.records:
        for criterion in method.criteria:
            if criterion.id in reading.mapping and criterion.id not in row.values:
                row.warn(_("There is no rating here."), criterion.id)
        _item(row, method, is_own=False, has_id=False)
        ratings = [_ratings(row, method, rater) for rater in raters]
        if any(ratings) and maps_causes(method) and "cause" not in row.values:
            row.refuse(_("A rated failure needs its cause."), "cause")
        # The reader's warning of a lone name is about devices.
        if row.outcome is None:
            row.remarks = tuple(remark for remark in row.remarks if remark.field != "name")
    return reading


def faults_of(reading: Reading) -> list[str]:
    """Return why the first few refused rows were refused."""
    return _remarks(reading, refused=True)[:_MOST_FAULTS]


def _notes(reading: Reading) -> list[str]:
    """Return what to tell the user: the columns that were used and not used, and any warnings."""
    used = ", ".join(
        f"{reading.heading(field.name)} → {field.label}"
        for field in reading.kind.fields
        if field.name in reading.mapping
    )
    counted = {"count": len(reading.records), "columns": used}
    notes = [_("Items read: %(count)s. Columns: %(columns)s.") % counted, *reading.notes()]
    table = reading.table
    unheaded = [
        table.headings[column]
        for column in reading.unread_columns()
        if not table.header_cells[column] and table.first_cells(column)
    ]
    if unused := reading.unused_headings() + unheaded:
        notes.append(_("Not used: %(columns)s.") % {"columns": ", ".join(unused)})
    notes += unanswered_notes(reading)
    warnings = _remarks(reading, refused=True) + _remarks(reading, refused=False)
    notes += warnings[:_MOST_WARNINGS]
    if more := warnings[_MOST_WARNINGS:]:
        notes.append(_("More remarks like these: %(count)s.") % {"count": len(more)})
    return notes


def _item(row: Row, method: Method, *, is_own: bool, has_id: bool) -> Item:
    """Return the row's item. A value that its field does not take marks the row as refused."""
    values = dict(row.values)
    if MORE_CONTROLS in values:
        both = filter(None, [values.get("controls"), values[MORE_CONTROLS]])
        values["controls"] = "; ".join(both)
    item: Item = {name: values[name] for name in ("name", "cause", "note") if name in values}
    if "name" not in item and not is_own:
        stand_ins = ["effect", "cause", "treatment", "id"]
        if not has_worksheet(method):  # The items of an action plan are the actions.
            stand_ins.insert(0, "treatment")
        item["name"] = next((values[name] for name in stand_ins if name in values), "")
    if "effect" not in fields_of(method):
        described = " → ".join(values[name] for name in ("cause", "effect") if name in values)
        item["note"] = " · ".join(filter(None, [described, item.get("note")]))
    elif "effect" in values:
        item["effect"] = values["effect"]
    for parameter in plain_fields(method):
        if parameter.id in values:
            value = _as_document_value(parameter, values[parameter.id])
            try:
                item[parameter.id] = parameter.read(value, ())
            except InputError as error:
                row.refuse(error_text(error), parameter.id)
    if has_id and "id" in values:
        item["id"] = values["id"]
    return item


def _as_document_value(parameter: Parameter, cell: Any) -> float | str:
    if isinstance(parameter, Number):
        return float(cell)
    return status_of(cell) if parameter.id == "status" else str(cell)


def _ratings(row: Row, method: Method, rater: int) -> dict[str, Any]:
    """Return one rater's answers by criterion. One that is off its scale refuses the row."""
    answers = {}
    for criterion in method.criteria:
        name = rating_key(criterion.id, rater)
        if name not in row.values:
            continue
        answer = from_text(criterion, row.values[name])
        answers[criterion.id] = answer
        if answer is not None:
            try:
                criterion.scale.read(answer, ())
            except InputError as error:
                row.refuse(error_text(error), name)
    return answers


def _remarks(reading: Reading, *, refused: bool) -> list[str]:
    """Return the remarks on the refused rows, or on the others, each with its row and column."""
    lines = []
    for row in reading.rows:
        is_refused = row.outcome == Outcome.REFUSED
        if is_refused != refused or not any(row.cells):
            continue
        for remark in row.remarks:
            place = _("Row %(row)s") % {"row": row.number}
            if heading := reading.heading(remark.field):
                place += f", {heading}"
            lines.append(f"{place}: {remark.reason}")
    return lines
