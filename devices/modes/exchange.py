"""Importing and exporting failure modes."""

from collections.abc import Iterator
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from devices.importing import cells
from devices.importing.kinds import Field, Kind, Task, register
from devices.importing.rows import Row
from devices.models import DeviceType, FailureMode, Outcome
from devices.modes.services import save_mode
from devices.type_names import KnownNames
from riskweb.accounts.models import Role
from riskweb.text import key

TYPE_FIELD = Field(
    "type",
    gettext_lazy("device type"),
    """device type, equipment type, tipo equipo, tipo, type équipement, tipo equipamento, device,
    equipment, equipo, dispositivo, équipement, equipamento, item""",
    cells.Texts(500),
)
MODE_FIELD = Field(
    "failure_mode",
    gettext_lazy("failure mode"),
    """failure modes, potential failure mode, modo falla, modo fallo, modo potencial falla,
    mode défaillance, modo falha, failure, mode, falla, fallo, défaillance, falha, name""",
    cells.Texts(300),
)
_HEADINGS = {
    "cause": """causes, potential cause, potential causes, failure cause, root cause, causa, causas,
        causa potencial, causa falla""",
    "effect": """effects, potential effect, potential effects, failure effect, consequence, efecto,
        efectos, efecto potencial, efecto falla, effet, effets, efeito, efeitos""",
    "controls": """current controls, current control, existing controls, control, controles,
        controles actuales, contrôles actuels, controles atuais""",
    "retired": "retirado",
}


def type_named(row: Row, known: KnownNames) -> DeviceType | None:
    """Return the type that the row names, or refuse the row and return None."""
    device_type = known.shown_as(row.values.get("type", ""))
    if "type" not in row.values:
        row.refuse(_("The row names no device type."), "type")
    elif not device_type:
        row.refuse(_("No device type has this name. Add the type, or add the name to one."), "type")
    return device_type


def _apply(task: Task) -> None:
    """Save the rows as failure modes, each known by its type and name, and give them outcomes."""
    known = KnownNames()
    modes = {(mode.device_type_id, key(mode.name)): mode for mode in FailureMode.objects.all()}
    first_row_by_key: dict[tuple[int, str], int] = {}
    for row in task.rows:
        device_type = type_named(row, known)
        if device_type is None:
            continue
        values = {name: row.values[name] for name in _HEADINGS if name in row.values}
        values["name"] = row.values.get("failure_mode", "")
        mode_key = (device_type.pk, key(values["name"]))
        first_row = first_row_by_key.setdefault(mode_key, row.number)
        if first_row != row.number:
            reason = _("Row %(row)s has the same failure mode. Put both in one row, or rename one.")
            row.refuse(reason % {"row": first_row}, "failure_mode")
            continue
        mode = modes.get(mode_key)
        changed = mode is None or any(getattr(mode, name) != values[name] for name in values)
        row.outcome = Outcome.of(created=mode is None, changed=changed)
        if changed:
            try:
                save_mode(task.actor, mode, values | {"device_type": device_type}, task.file_name)
            except ValidationError as error:
                row.refuse(" ".join(error.messages), "failure_mode")


def export_modes(modes: QuerySet[FailureMode] | None = None) -> Iterator[tuple[Any, ...]]:
    """Return a row for each of these failure modes, or of all, unless its type is retired."""
    modes = FailureMode.objects.all() if modes is None else modes
    modes = modes.filter(device_type__retired=False).order_by("device_type__name", "pk")
    return modes.values_list("device_type__name", "name", *_HEADINGS).iterator()


def _field(name: str) -> Field:
    model_field: Any = FailureMode._meta.get_field(name)
    return Field(name, model_field.verbose_name, _HEADINGS[name], cells.reader_for(model_field))


FAILURE_MODES = register(
    Kind(
        key="failure-modes",
        is_shared=True,
        label=gettext_lazy("Failure modes"),
        role=Role.ENGINEER,
        fields=(TYPE_FIELD, MODE_FIELD, *map(_field, _HEADINGS)),
        needs=[("type",), ("failure_mode",)],
        identifying=("failure_mode", "cause", "effect"),
        apply=_apply,
        export=lambda actor: export_modes(),
    )
)
