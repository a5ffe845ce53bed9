"""An FMEA worksheet as a study document, through the reader that serves every import."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.ratings.notation import from_text
from assessments.studies.headings import HEADINGS, STATUS_WORDS
from assessments.studies.items import build_items, fields_of, maps_causes, numbered
from devices.importing import cells
from devices.importing.kinds import Field, Kind
from devices.importing.options import Options
from devices.importing.reading import Reading, read
from devices.importing.rows import Row
from devices.importing.services import import_blockers
from devices.models import Outcome
from engine.errors import InputError
from engine.fmea.items import FACTORS
from engine.method import Method
from engine.parameters import Choice, Day, Number, Parameter, Text
from riskweb.accounts.models import Role
from riskweb.text import key

_UNITS = {"hour": cells.HOURS, "month": cells.MONTHS}
_DESCRIBING = ("id", "name", "cause", "effect")
_MOST_FAULTS = 20
_MOST_WARNINGS = 10


def _field(name: str, label: str, reader: cells.Reader) -> Field:
    return Field(name, _(label), f"{label}, {HEADINGS.get(name, '')}", reader)


def _reader(parameter: Parameter) -> cells.Reader:
    if isinstance(parameter, Number):
        return cells.Numbers(8, _UNITS.get(parameter.unit))
    if isinstance(parameter, Day):
        return cells.Dates()
    return cells.Texts(2000)


def _import_kind(method: Method, parameters: Sequence[Parameter]) -> Kind:
    """Describe the method's worksheet to the import reader. It is only read, never applied."""
    fields = [_field(name, name, cells.Texts(2000)) for name in _DESCRIBING]
    for criterion in method.criteria:
        fields.append(_field(criterion.id, criterion.label, cells.Texts(100)))
    for parameter in parameters:
        fields.append(_field(parameter.id, parameter.label, _reader(parameter)))
    criterion_ids = [criterion.id for criterion in method.criteria]
    return Kind(
        key="worksheet",
        label="",
        role=Role.MANAGER,
        fields=tuple(fields),
        needs=[("name", "id", "treatment")],
        identifying=(*_DESCRIBING, "treatment", *criterion_ids),
        apply=lambda task: None,
        export=lambda actor: (),
    )


def from_worksheet(
    method: Method, content: bytes, options: Options
) -> tuple[dict[str, Any], list[str]]:
    """Return a worksheet's items and ratings as a document, with notes on how it was read.

    A fault in any row refuses the whole file, with a ValidationError.
    """
    parameters = [
        field
        for field in method.item_fields
        if isinstance(field, Number | Text | Choice) and field.id not in ("kind", *_DESCRIBING)
    ]
    reading = _read(_import_kind(method, parameters), content, options)
    rows = [row for row in reading.rows if row.outcome is None]
    _carry_down(rows)
    ids = [row.values.get("id") for row in rows]
    has_ids = all(ids) and len(set(ids)) == len(ids)
    items = numbered(_item(row, method, parameters, has_id=has_ids) for row in rows)
    needs_causes = maps_causes(method)
    ratings = {}
    for item, row in zip(items, rows, strict=True):
        if answers := _ratings(row, method, reading):
            ratings[item["id"]] = answers
            if needs_causes and not item["cause"]:
                row.refuse(_("A rated failure needs its cause."), "cause")
    if faults := _remarks(reading, refused=True):
        raise ValidationError(faults[:_MOST_FAULTS])
    if not items:
        raise ValidationError(_("The file has headings, but no rows under them."))
    notes = _notes(reading, len(items))
    if any(ids) and not has_ids:
        notes.append(_("Some codes are missing or repeated, so the items are numbered anew."))
    document: dict[str, Any] = {"items": build_items(method, items)}
    if ratings:
        expert = _("Worksheet")
        document["experts"] = {expert: 1}
        document["ratings"] = {expert: ratings}
    return document, notes


def _read(kind: Kind, content: bytes, options: Options) -> Reading:
    reading = read(kind, content, options)
    # Only the first reading shows which headings repeat.
    if residual_columns := _residual_columns(reading):
        reading = read(kind, content, replace(options, mapping=residual_columns))
    if blockers := import_blockers(reading):
        raise ValidationError(blockers)
    return reading


def _notes(reading: Reading, item_count: int) -> list[str]:
    """Return what to tell the user: the columns that were used and not used, and any warnings."""
    used = ", ".join(
        f"{reading.heading(field.name)} → {field.label}"
        for field in reading.kind.fields
        if field.name in reading.mapping
    )
    notes = [
        _("Items read: %(count)s. Columns: %(columns)s.") % {"count": item_count, "columns": used},
        *reading.notes(),
    ]
    unused = [
        heading
        for column, heading in enumerate(reading.table.header_cells)
        if heading and column not in reading.mapping.values()
    ]
    if unused:
        notes.append(_("Not used: %(columns)s.") % {"columns": ", ".join(unused)})
    warnings = _remarks(reading, refused=False)
    notes += warnings[:_MOST_WARNINGS]
    if more := warnings[_MOST_WARNINGS:]:
        notes.append(_("More remarks like these: %(count)s.") % {"count": len(more)})
    return notes


def _carry_down(rows: list[Row]) -> None:
    """Fill each row's blank group and name from the row above. A new group inherits no name.

    A worksheet names a step once for its failures, and a failure once for its causes.
    """
    for above, row in pairwise(rows):
        for name in ("group", "name"):
            if name in row.values:
                break
            if name in above.values:
                row.values[name] = above.values[name]


def _residual_columns(reading: Reading) -> dict[str, str]:
    """Return the heading of each residual rating whose column repeats its factor's heading.

    A worksheet repeats its three rating columns for what is expected after the action.
    """
    headings = [key(cell) for cell in reading.table.header_cells]
    columns = {}
    for factor in FACTORS.keys() & reading.mapping.keys():
        name = f"residual_{factor}"
        if not reading.kind.field(name) or name in reading.mapping:
            continue
        first = reading.mapping[factor]
        if headings[first] in headings[first + 1 :]:
            second = headings.index(headings[first], first + 1)
            columns[name] = reading.table.headings[second]
    return columns


def _item(row: Row, method: Method, parameters: list[Any], *, has_id: bool) -> dict[str, Any]:
    """Return the row's item. A value that its field does not take marks the row as refused."""
    values = row.values
    item = {
        "name": values.get("name") or values.get("treatment") or values.get("id", ""),
        "cause": values.get("cause"),
    }
    if "effect" not in fields_of(method):
        item["note"] = " → ".join(values[name] for name in ("cause", "effect") if name in values)
    elif "effect" in values:
        item["effect"] = values["effect"]
    for parameter in parameters:
        if parameter.id in values:
            value = _as_document_value(parameter, values[parameter.id])
            try:
                item[parameter.id] = parameter.read(value, ())
            except InputError as error:
                row.refuse(str(error), parameter.id)
    if has_id:
        item["id"] = values["id"]
    return item


def _as_document_value(parameter: Parameter, cell: Any) -> float | str:
    if isinstance(parameter, Number):
        return float(cell)
    text = str(cell)
    if parameter.id == "status":
        return STATUS_WORDS.get(key(text), text)
    return text


def _ratings(row: Row, method: Method, reading: Reading) -> dict[str, Any]:
    """Return the row's answers by criterion. One that is off its scale marks the row as refused."""
    for criterion in method.criteria:
        if criterion.id in reading.mapping and criterion.id not in row.values:
            row.warn(_("There is no rating here."), criterion.id)
    answers = {}
    for criterion in method.criteria:
        if criterion.id not in row.values:
            continue
        answer = from_text(criterion, row.values[criterion.id])
        answers[criterion.id] = answer
        if answer is not None:
            try:
                criterion.scale.read(answer, ())
            except InputError as error:
                row.refuse(str(error), criterion.id)
    return answers


def _remarks(reading: Reading, *, refused: bool) -> list[str]:
    """Return the remarks on the refused rows, or on the others, each with its row and column."""
    lines = []
    for row in reading.rows:
        is_refused = row.outcome == Outcome.REFUSED
        if is_refused != refused or not any(row.cells):
            continue
        for remark in row.remarks:
            # The reader's warning of a lone name is about devices.
            if not refused and remark.field == "name":
                continue
            place = _("Row %(row)s") % {"row": row.number}
            if heading := reading.heading(remark.field):
                place += f", {heading}"
            lines.append(f"{place}: {remark.reason}")
    return lines
