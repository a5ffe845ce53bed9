"""An FMEA worksheet as a study document, through the reader that serves every import."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.ratings.notation import from_text
from assessments.studies.services import numbered
from devices.importing import cells
from devices.importing.kinds import Field, Kind
from devices.importing.options import Options
from devices.importing.reading import Reading, read
from devices.importing.rows import Row
from devices.importing.services import obstacles
from devices.models import Outcome
from engine.errors import InputError
from engine.fmea.items import STATUSES
from engine.method import Method
from engine.parameters import Choice, Day, Number, Parameter, Text
from riskweb.accounts.models import Role
from riskweb.text import key

# Beside each input's own id and label.
_HEADINGS = {
    "id": "no, code, ref, reference, risk id, código",
    "name": """failure mode, potential failure mode, potential failure modes, failure modes,
        failure, risk, hazard, modo de falla, modo de fallo, modo de falla potencial,
        mode de défaillance, modo de falha""",
    "cause": (
        "potential cause, potential causes, potential cause of failure, potential causes of "
        "failure, causa, causas, cause"
    ),
    "effect": (
        "potential effect, potential effects, potential effect of failure, potential effects of "
        "failure, effects, efecto, effet, efeito"
    ),
    "group": (
        "process step, step, process, item, component, device, equipment, function, type, equipo, "
        "componente, proceso, composant"
    ),
    "O": "occ, likelihood, probability, frequency, ocurrencia, frecuencia, fréquence, ocorrência",
    "S": "sev, severidad, gravedad, gravité, severidade, g",
    "D": "det, detectability, detección, detectabilidad, détection, detecção",
    "treatment": (
        "recommended action, recommended actions, actions recommended, mitigation, corrective "
        "action, acción recomendada, acciones"
    ),
    "owner": "responsibility, responsible, responsable, responsável",
    "due": "due date, target date, target completion date, deadline, fecha límite, échéance, prazo",
}
_STATUSES = {key(word): code for code, label in STATUSES.items() for word in (code, label)} | {
    "inprogress": "under-way",
    "closed": "done",
    "complete": "done",
    "completed": "done",
}


def _field(name: str, label: str, reader: cells.Reader) -> Field:
    return Field(name, _(label), f"{_HEADINGS.get(name, '')}, {label}", reader)


def _reader(parameter: Parameter) -> cells.Reader:
    if isinstance(parameter, Number):
        return cells.Numbers(8)
    return cells.Dates() if isinstance(parameter, Day) else cells.Texts(2000)


def from_worksheet(
    method: Method, content: bytes, options: Options
) -> tuple[dict[str, Any], list[str]]:
    """The document, and what is to be said of how the file was read. Any fault refuses it all."""
    parameters = [each for each in method.item_fields if isinstance(each, Number | Text | Choice)]
    fields = (
        *(_field(name, name, cells.Texts(2000)) for name in ("id", "name", "cause", "effect")),
        *(_field(each.id, each.label, cells.Texts(100)) for each in method.criteria),
        *(_field(each.id, each.label, _reader(each)) for each in parameters),
    )
    kind = Kind(
        key="worksheet",
        label="",
        role=Role.MANAGER,
        fields=fields,
        needs=[("name", "id")],
        identifying=("name", "id"),
        apply=lambda task: None,
        export=list,
    )
    reading = read(kind, content, options)
    if found := obstacles(reading):
        raise ValidationError(found)
    rows = [row for row in reading.rows if row.outcome is None]
    ids = [row.values.get("id") for row in rows]
    has_ids = all(ids) and len(set(ids)) == len(ids)
    items = numbered(_item(row, parameters, has_id=has_ids) for row in rows)
    ratings = {item["id"]: _ratings(row, method) for item, row in zip(items, rows, strict=True)}
    if faults := _remarks(reading, refused=True):
        raise ValidationError(faults[:20])
    unused = [
        heading
        for column, heading in enumerate(reading.table.header_cells)
        if heading and column not in reading.mapping.values()
    ]
    columns = ", ".join(
        f"{reading.heading(each.name)} → {each.label}"
        for each in fields
        if each.name in reading.mapping
    )
    notes = [
        _("Items read: %(count)s. Columns: %(columns)s.")
        % {"count": len(items), "columns": columns},
        *reading.notes(),
    ]
    notes += [_("Not used: %(columns)s.") % {"columns": ", ".join(unused)}] if unused else []
    expert = _("Worksheet")
    rated = {"experts": {expert: 1}, "ratings": {expert: ratings}} if any(ratings.values()) else {}
    return {"items": items, **rated}, notes + _remarks(reading, refused=False)[:10]


def _item(row: Row, parameters: list[Any], *, has_id: bool) -> dict[str, Any]:
    values = row.values
    item = {
        "name": values.get("name") or values.get("id", ""),
        "note": " → ".join(values[name] for name in ("cause", "effect") if name in values),
    }
    for each in parameters:
        if each.id in values:
            value = float(values[each.id]) if isinstance(each, Number) else str(values[each.id])
            try:
                item[each.id] = each.read(
                    _STATUSES.get(key(str(value)), value) if each.id == "status" else value, ()
                )
            except InputError as error:
                row.refuse(str(error), each.id)
    return item | ({"id": values["id"]} if has_id else {})


def _ratings(row: Row, method: Method) -> dict[str, Any]:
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
