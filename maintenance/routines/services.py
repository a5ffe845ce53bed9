"""Changing routines and their tasks."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from devices.models import DeviceType, FailureMode
from maintenance.models import Routine, RoutineTask, TasksBasis
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.history.services import build_change, locked, save
from riskweb.text import tidy

ROUTINE_FIELDS = (
    "manufacturer_months", "manufacturer_source", "hours", "done_by", "watch_repairs",
    "tasks_basis", "manufacturer_tasks",
)  # fmt: skip
TASK_FIELDS = ("text", "kind", "months", "unit", "low", "high")
# {a routine's value: the fields that store it, for a model and for a type}
_STORED_IN = {
    "hours": ("model_hours", "inspection_hours"),
    "manufacturer_months": ("model_months", "manufacturer_interval_months"),
}


@transaction.atomic
def save_routine(
    actor: Actor, routine: Routine | None, values: Mapping[str, Any], note: str = ""
) -> Routine:
    """Create or change a routine. A new one needs a `device_type`, and may name a `model`."""
    actor.require_everywhere(Role.ENGINEER)
    values = _tidied(values)
    # The type's lock keeps two routines from taking one model.
    device_type = locked(routine.device_type if routine else values["device_type"])
    model = locked(routine).model if routine else values.get("model", "")
    if values.get("device_type", device_type) != device_type:
        raise ValidationError({"device_type": _("A routine stays with its type.")})
    if bool(values.get("model", model)) != bool(model):
        raise ValidationError({"model": _("A type’s routine cannot become a model’s, nor back.")})
    if device_type.retired:
        raise ValidationError({"device_type": _("This type is retired.")})

    for name, (of_model, of_type) in _STORED_IN.items():
        if name not in values:
            continue
        value = _checked(name, of_model, values.pop(name))
        if model:
            values[of_model] = value
        else:
            device_type = save(actor, device_type, {of_type: value}, note)
    routine = save(actor, routine or Routine(), values, note)
    routine.device_type = device_type
    return routine


def _checked(name: str, stored_as: str, value: Any) -> Any:
    """Return hours or months as they are stored, or raise under the name that people know."""
    field: Any = Routine._meta.get_field(stored_as)
    try:
        value = field.clean(value, None)
    except ValidationError as error:
        raise ValidationError({name: error.messages}) from error
    if value == 0:
        raise ValidationError({name: _("Give a number above 0, or leave it empty.")})
    return value


@transaction.atomic
def routine_of_type(actor: Actor, device_type: DeviceType) -> Routine:
    """Return the type's own routine, creating an empty one if it has none."""
    routine = locked(device_type).routines.filter(model="").first()
    return routine or save_routine(actor, None, {"device_type": device_type})


@transaction.atomic
def save_task(
    actor: Actor, task: RoutineTask | None, values: Mapping[str, Any], note: str = ""
) -> RoutineTask:
    """Create or change a task. A new one needs a `routine`. `modes` replaces its failure modes."""
    actor.require_everywhere(Role.ENGINEER)
    values = _tidied(values)
    modes = values.pop("modes", None)
    routine = locked(locked(task).routine if task else values["routine"])
    if values.get("routine", routine) != routine:
        raise ValidationError({"routine": _("A task stays with its routine.")})
    if any(mode.device_type_id != routine.device_type_id for mode in modes or ()):
        raise ValidationError({"modes": _("Choose failure modes of the routine’s own type.")})
    if task:
        stored = locked(task)
        is_reworded = any(
            getattr(stored, name) != values[name] for name in values.keys() & TASK_FIELDS
        )
        values["is_starter"] = stored.is_starter and not is_reworded
        is_taken_out = values.get("retired") and not stored.retired
        if (is_reworded or is_taken_out) and routine.tasks_basis == TasksBasis.FOLLOW:
            # Somebody has to compare them with the manual again.
            save(actor, routine, {"tasks_basis": ""}, note)
    is_new = task is None
    task = save(actor, task or RoutineTask(), values, note)
    if modes is not None:
        _set_modes(actor, task, modes, log=not is_new)
    return task


def _set_modes(actor: Actor, task: RoutineTask, modes: Iterable[FailureMode], *, log: bool) -> None:
    before = sorted(map(str, task.modes.all()))
    after = sorted(map(str, set(modes)))
    task.modes.set(modes)
    if log and before != after:
        build_change(actor, task, {"modes": ["; ".join(before), "; ".join(after)]}).save()


@transaction.atomic
def add_model_routine(actor: Actor, device_type: DeviceType, values: Mapping[str, Any]) -> Routine:
    """Create a model's routine that starts with a copy of its type's tasks."""
    routine = save_routine(actor, None, {**values, "device_type": device_type})
    of_type = RoutineTask.objects.filter(routine__device_type=device_type, routine__model="")
    copy_tasks(of_type.filter(retired=False), routine)
    return routine


def copy_tasks(
    tasks: Iterable[RoutineTask], routine: Routine, modes: Mapping[int, int] | None = None
) -> None:
    """Give a routine these tasks. `modes` maps the ids of their failure modes to its own type's."""
    by_text = {task.text: task for task in routine.tasks.all()}
    for task in tasks:
        values = {name: getattr(task, name) for name in (*TASK_FIELDS, "is_starter")}
        copy = by_text.get(task.text) or routine.tasks.create(**values)
        if copy.retired:
            copy.retired = False
            copy.save()
        mode_ids = [mode.pk for mode in task.modes.all()]
        if modes is not None:
            mode_ids = [modes[pk] for pk in mode_ids if pk in modes]
        copy.modes.add(*mode_ids)


def _tidied(values: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: tidy(value) if isinstance(value, str) else value for name, value in values.items()
    }
