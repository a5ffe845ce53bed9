"""Importing and exporting routines. A row is a task, with its routine's values beside it."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from devices.importing import cells
from devices.importing.intervals import Intervals
from devices.importing.kinds import Field, Kind, Task, register
from devices.importing.rows import Row
from devices.models import DeviceType, FailureMode, Outcome
from devices.modes.exchange import TYPE_FIELD, type_named
from devices.type_names import KnownNames
from devices.units.heading_patterns import PATTERNS
from maintenance.models import DoneBy, Routine, RoutineTask, TaskKind, TasksBasis
from maintenance.models.routines import model_key
from maintenance.routines.services import ROUTINE_FIELDS, TASK_FIELDS, save_routine, save_task
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.text import key

STARTER = "model-labelled starter"
_SEPARATOR = " | "
_KINDS = {
    "inspect": "inspection, check, visual, inspección, inspeção, contrôle",
    "test": "measure, measurement, prueba, medición, teste, essai, mesure",
    "calibrate": "calibration, calibración, calibração, étalonnage",
    "clean": "cleaning, lubricate, limpieza, limpeza, nettoyage",
    "replace": "replacement, change, cambio, reemplazo, troca, remplacement",
}
_DOERS = {
    "staff": "in house, internal, own, biomed, interno, propio, interne",
    "contractor": "vendor, external, oem, manufacturer, externo, proveedor, terceiro, prestataire",
    "user": "operator, usuario, operador, utilisateur",
}


_FIELDS = (
    TYPE_FIELD,
    Field("model", gettext_lazy("model"), "modelo, modèle", cells.Texts(200)),
    Field(
        "task",
        gettext_lazy("task"),
        "tasks, step, procedure, activity, description, tarea, actividad, tarefa, tâche",
        cells.Texts(300),
    ),
    Field(
        "kind",
        gettext_lazy("kind of task"),
        "task type, task kind, tipo tarea, tipo tarefa, type tâche",
        cells.Codes(TaskKind.choices, _KINDS),
    ),
    Field(
        "months",
        gettext_lazy("the task’s own interval"),
        "task months, task interval, task frequency, interval, frequency, every, frecuencia, "
        "periodicidade, périodicité",
        Intervals(),
    ),
    Field("unit", gettext_lazy("unit"), "units, unidad, unidade, unité", cells.Texts(30)),
    Field(
        "low",
        gettext_lazy("lowest that passes"),
        "min, minimum, low limit, lower limit, mínimo, límite inferior",
        cells.Numbers(9),
    ),
    Field(
        "high",
        gettext_lazy("highest that passes"),
        "max, maximum, high limit, upper limit, máximo, límite superior",
        cells.Numbers(9),
    ),
    Field(
        "failure_modes",
        gettext_lazy("failure modes"),
        "failure mode, modo falla, modo falha, mode défaillance",
        cells.Texts(10_000, lines=True),
    ),
    Field("retired", gettext_lazy("retired"), "", cells.YES_OR_NO),
    Field(
        "manufacturer_months",
        gettext_lazy("the manufacturer’s interval"),
        "manufacturer interval",
        Intervals(),
        patterns=PATTERNS["manufacturer_interval_months"],
    ),
    Field("manufacturer_source", gettext_lazy("its source"), "source, fuente", cells.Texts(300)),
    Field(
        "hours",
        gettext_lazy("hours of one inspection"),
        "hours per visit, visit hours, horas, heures",
        cells.Numbers(units=cells.HOURS),
    ),
    Field(
        "done_by",
        gettext_lazy("who does it"),
        "performed by, who, responsible, responsable, responsável",
        cells.Codes(DoneBy.choices, _DOERS),
    ),
    Field("watch_repairs", gettext_lazy("repairs that call for action"), "", cells.Numbers(0)),
    Field(
        "tasks_basis",
        gettext_lazy("the tasks, compared with the manual"),
        "",
        cells.Codes(TasksBasis.choices, {}),
    ),
    Field("manufacturer_tasks", gettext_lazy("what the manual asks for"), "", cells.Texts(2000)),
    Field("origin", gettext_lazy("origin, which is not imported"), "", cells.Texts(100)),
)


def _apply(task: Task) -> None:
    """Save each row's routine and task. A task is known by its type, its model and its text."""
    task.actor.require_everywhere(Role.ENGINEER)
    known = KnownNames()
    stated: dict[tuple[Any, ...], tuple[Any, int]] = {}
    for row in task.rows:
        device_type = type_named(row, known)
        if device_type is None or _contradicts_an_earlier_row(row, device_type, stated):
            continue
        try:
            with transaction.atomic():
                row.outcome = _save_row(task.actor, row.values, device_type, task.file_name)
        except ValidationError as error:
            name = next(iter(getattr(error, "error_dict", "")), "")
            row.refuse(" ".join(error.messages), name if ROUTINES.field(name) else "task")


def _contradicts_an_earlier_row(
    row: Row, device_type: DeviceType, stated: dict[tuple[Any, ...], tuple[Any, int]]
) -> bool:
    """Refuse a row that repeats a task or gives its routine other values, and say if it did."""
    routine = (device_type.pk, model_key(row.values.get("model", "")))
    claims: dict[tuple[str, ...], Any] = {
        (name,): row.values[name] for name in ROUTINE_FIELDS if name in row.values
    }
    if "task" in row.values:
        claims["task", key(row.values["task"])] = row.number
    for about, value in claims.items():
        first_value, first_row = stated.setdefault((*routine, *about), (value, row.number))
        if first_value != value:
            repeated = _("Row %(row)s has the same task.")
            differs = _("Row %(row)s gives this routine another value.")
            row.refuse((repeated if about[0] == "task" else differs) % {"row": first_row}, about[0])
            return True
    return False


def _save_row(actor: Actor, values: Any, device_type: DeviceType, note: str) -> Outcome:
    model = values.get("model", "")
    routines = Routine.objects.select_related("device_type").filter(device_type=device_type)
    routine = routines.filter(model_key=model_key(model)).first()
    changes = _changes(routine, values, ROUTINE_FIELDS)
    is_new = routine is None
    if routine is None:
        routine = save_routine(
            actor, None, changes | {"device_type": device_type, "model": model}, note
        )
    elif changes:
        save_routine(actor, routine, changes, note)
    if "task" not in values:
        return Outcome.of(created=is_new, changed=bool(changes))

    stored = {key(task.text): task for task in routine.tasks.all()}.get(key(values["task"]))
    limits = {name: float(values[name]) for name in ("low", "high") if name in values}
    given = {**values, **limits, "text": values["task"]}
    task_changes = _changes(stored, given, (*TASK_FIELDS, "retired"))
    if "failure_modes" in values:
        modes = _modes_named(values["failure_modes"], device_type)
        if stored is None or modes != set(stored.modes.all()):
            task_changes["modes"] = modes
    if stored is None:
        task_changes = {"routine": routine, "kind": _kind_of(given)} | task_changes
    if task_changes:
        save_task(actor, stored, task_changes, note)
    return Outcome.of(created=stored is None, changed=bool(changes or task_changes))


def _changes(record: Any, values: Any, names: tuple[str, ...]) -> dict[str, Any]:
    return {
        name: values[name]
        for name in names
        if name in values and values[name] != getattr(record, name, None)
    }


def _kind_of(values: dict[str, Any]) -> str:
    """Return the kind of a task for which the file gives none: by its first word, or its unit."""
    by_first_word = cells.Codes(TaskKind.choices, _KINDS).meaning(values["text"].split()[0])
    return by_first_word or (TaskKind.TEST if "unit" in values else TaskKind.INSPECT)


def _modes_named(text: str, device_type: DeviceType) -> set[FailureMode]:
    modes = {key(mode.name): mode for mode in device_type.modes.all()}
    found = set()
    for part in re.split(r"\n| \| ", text):
        # A name may itself hold a semicolon.
        for name in [part] if key(part) in modes else filter(key, re.split("[;|]", part)):
            if key(name) not in modes:
                message = _("This type has no failure mode “%(name)s”.") % {"name": name.strip()}
                raise ValidationError({"failure_modes": message})
            found.add(modes[key(name)])
    return found


def export_routines(types: QuerySet[DeviceType] | None = None) -> Iterator[list[Any]]:
    """Yield a row for each task of these types, or of all, and one for a routine that has none."""
    types = DeviceType.objects.all() if types is None else types
    routines = Routine.objects.filter(device_type__in=types.filter(retired=False).values("pk"))
    routines = routines.select_related("device_type").prefetch_related("tasks__modes")
    for routine in routines.order_by("device_type__name", "model_key"):
        of_routine = [getattr(routine, name) for name in ROUTINE_FIELDS]
        for task in routine.tasks.all() or [None]:
            origin = STARTER if task and task.is_starter else ""
            yield [routine.device_type.name, routine.model, *_cells(task), *of_routine, origin]


def _cells(task: RoutineTask | None) -> list[Any]:
    if task is None:
        return [None] * (len(TASK_FIELDS) + 2)
    modes = _SEPARATOR.join(mode.name for mode in task.modes.all())
    limits = [None if limit is None else _exactly(limit) for limit in (task.low, task.high)]
    return [task.text, task.kind, task.months, task.unit, *limits, modes, task.retired]


def _exactly(limit: float) -> Decimal:
    """Return a limit for a file. 1.234 gets a fourth place, or it might come back as thousands."""
    text = f"{limit:.9f}".rstrip("0").rstrip(".")
    return Decimal(text + "0" if text[-4:-3] == "." else text)


ROUTINES = register(
    Kind(
        key="routines",
        label=gettext_lazy("Routines and their tasks"),
        role=Role.ENGINEER,
        fields=_FIELDS,
        needs=[("type",), ("task", "manufacturer_months", "hours")],
        identifying=("task", "model", *ROUTINE_FIELDS),
        apply=_apply,
        export=lambda actor: export_routines(),
    )
)
