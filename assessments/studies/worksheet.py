"""An FMEA worksheet as a study document, through the reader that serves every import."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.ratings.notation import from_text
from assessments.studies.headings import HEADINGS, STATUS_WORDS
from assessments.studies.items import fields_of, numbered, with_causes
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


def _field(name: str, label: str, reader: cells.Reader) -> Field:
    return Field(name, _(label), f"{label}, {HEADINGS.get(name, '')}", reader)


def _reader(parameter: Parameter) -> cells.Reader:
    if isinstance(parameter, Number):
        return cells.Numbers(8, _UNITS.get(parameter.unit))
    return cells.Dates() if isinstance(parameter, Day) else cells.Texts(2000)


def _kind(method: Method, parameters: Sequence[Parameter]) -> Kind:
    return Kind(
        key="worksheet",
        label="",
        role=Role.MANAGER,
        fields=(
            *(_field(name, name, cells.Texts(2000)) for name in _DESCRIBING),
            *(_field(each.id, each.label, cells.Texts(100)) for each in method.criteria),
            *(_field(each.id, each.label, _reader(each)) for each in parameters),
        ),
        needs=[("name", "id", "treatment")],
        identifying=(*_DESCRIBING, "treatment", *(each.id for each in method.criteria)),
        apply=lambda task: None,
        export=lambda actor: (),
    )


def from_worksheet(
    method: Method, content: bytes, options: Options
) -> tuple[dict[str, Any], list[str]]:
    """The document, and what is to be said of how the file was read. A fault refuses it all."""
    parameters = [
        each
        for each in method.item_fields
        if isinstance(each, Number | Text | Choice) and each.id != "kind"
    ]
    kind = _kind(method, parameters)
    reading = read(kind, content, options)
    if again := _second_ratings(reading):
        reading = read(kind, content, replace(options, mapping=again))
    if found := import_blockers(reading):
        raise ValidationError(found)
    rows = [row for row in reading.rows if row.outcome is None]
    _carry_down(rows)
    ids = [row.values.get("id") for row in rows]
    has_ids = all(ids) and len(set(ids)) == len(ids)
    items = numbered(_item(row, parameters, has_id=has_ids) for row in rows)
    ratings = {
        item["id"]: _ratings(row, method, reading) for item, row in zip(items, rows, strict=True)
    }
    for item, row in zip(items, rows, strict=True) if "cause" in fields_of(method) else ():
        if not item["cause"] and ratings[item["id"]]:
            row.refuse(_("A rated failure needs its cause."), "cause")
    if faults := _remarks(reading, refused=True):
        raise ValidationError(faults[:20])
    if not items:
        raise ValidationError(_("The file has headings, but no rows under them."))
    notes = _notes(reading, len(items))
    if any(ids) and not has_ids:
        notes.append(_("Some codes are missing or repeated, so the items are numbered anew."))
    expert = _("Worksheet")
    ratings = {item: cells for item, cells in ratings.items() if cells}
    rated = {"experts": {expert: 1}, "ratings": {expert: ratings}} if ratings else {}
    return {"items": with_causes(method, items), **rated}, notes


def _notes(reading: Reading, count: int) -> list[str]:
    used, remarks = reading.mapping, _remarks(reading, refused=False)
    columns = ", ".join(
        f"{reading.heading(each.name)} → {each.label}"
        for each in reading.kind.fields
        if each.name in used
    )
    notes = [
        _("Items read: %(count)s. Columns: %(columns)s.") % {"count": count, "columns": columns},
        *reading.notes(),
    ]
    if unused := [
        heading
        for column, heading in enumerate(reading.table.header_cells)
        if heading and column not in used.values()
    ]:
        notes.append(_("Not used: %(columns)s.") % {"columns": ", ".join(unused)})
    if len(remarks) > 10:
        remarks[10:] = [_("More remarks like these: %(count)s.") % {"count": len(remarks) - 10}]
    return notes + remarks


def _carry_down(rows: list[Row]) -> None:
    """A worksheet names a step once for its failures, and a failure once for its causes."""
    for above, row in pairwise(rows):
        for name in ("group", "name"):
            if name in row.values:
                break
            if name in above.values:
                row.values[name] = above.values[name]


def _second_ratings(reading: Reading) -> dict[str, str]:
    """A worksheet repeats its three rating columns for what is expected after the action."""
    headings, found = list(map(key, reading.table.header_cells)), {}
    for factor in FACTORS.keys() & reading.mapping.keys():
        first, name = reading.mapping[factor], f"residual_{factor}"
        if (
            reading.kind.field(name)
            and name not in reading.mapping
            and headings[first] in headings[first + 1 :]
        ):
            found[name] = reading.table.headings[headings.index(headings[first], first + 1)]
    return found


def _item(row: Row, parameters: list[Any], *, has_id: bool) -> dict[str, Any]:
    values = row.values
    item = {
        "name": values.get("name") or values.get("treatment") or values.get("id", ""),
        "note": " → ".join(values[name] for name in ("cause", "effect") if name in values),
        "cause": values.get("cause"),
    }
    for each in parameters:
        if each.id in values:
            value = float(values[each.id]) if isinstance(each, Number) else str(values[each.id])
            try:
                item[each.id] = each.read(
                    STATUS_WORDS.get(key(str(value)), value) if each.id == "status" else value, ()
                )
            except InputError as error:
                row.refuse(str(error), each.id)
    return item | ({"id": values["id"]} if has_id else {})


def _ratings(row: Row, method: Method, reading: Reading) -> dict[str, Any]:
    for each in method.criteria:
        if each.id in reading.mapping and each.id not in row.values:
            row.warn(_("There is no rating here."), each.id)
    answers = [
        (each, from_text(each, row.values[each.id]))
        for each in method.criteria
        if each.id in row.values
    ]
    for criterion, answer in answers:
        try:
            if answer is not None:
                criterion.scale.read(answer, ())
        except InputError as error:
            row.refuse(str(error), criterion.id)
    return {criterion.id: answer for criterion, answer in answers}


def _remarks(reading: Reading, *, refused: bool) -> list[str]:
    return [
        ", ".join(
            filter(None, [_("Row %(row)s") % {"row": row.number}, reading.heading(remark.field)])
        )
        + f": {remark.reason}"
        for row in reading.rows
        if (row.outcome == Outcome.REFUSED) == refused and any(row.cells)
        for remark in row.remarks
        # The reader's warning of a lone name is about devices.
        if refused or remark.field != "name"
    ]
