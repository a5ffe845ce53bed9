"""The starter library's routines: reading the data files, and copying them into the database."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import NotRequired, TypedDict

from django.db import transaction

from devices.library.edits import PeoplesEdits
from devices.models import DeviceType, FailureMode
from maintenance.models import Routine, RoutineTask
from riskweb.database import bulk
from riskweb.text import key

_DATA = files("maintenance.routines") / "data"


class TaskEntry(TypedDict):
    """A task as the data files give it. It has no limits: those are the service manual's."""

    kind: str
    text: str
    modes: list[str]
    unit: NotRequired[str]
    months: NotRequired[int]


class RoutineEntry(TypedDict):
    """A type's routine as the data files give it."""

    months: int
    hours: float
    done_by: str
    tasks: list[TaskEntry]


@cache
def starter_routines() -> dict[str, RoutineEntry]:
    """Return each routine's entry, by its type's library key."""
    entries: dict[str, RoutineEntry] = {}
    for file in sorted(_DATA.iterdir(), key=lambda file: file.name):
        entries |= tomllib.loads(file.read_text(encoding="utf-8"))
    return entries


@transaction.atomic
def install_routines() -> None:
    """Give each library type that has no routine its starter routine. No other is touched."""
    entries = starter_routines()
    have_one = Routine.objects.filter(model="").values("device_type")
    types = DeviceType.objects.filter(library_key__in=entries).exclude(pk__in=have_one)
    entry_of = {pk: entries[name or ""] for pk, name in types.values_list("pk", "library_key")}
    if not entry_of:
        return
    routines = [
        Routine(
            device_type_id=type_id,
            typical_months=entry["months"],
            typical_hours=entry["hours"],
            typical_done_by=entry["done_by"],
        )
        for type_id, entry in entry_of.items()
    ]
    bulk.insert(routines)
    tasks = [
        (_build_task(routine, task), task["modes"])
        for routine in routines
        for task in entry_of[routine.device_type_id]["tasks"]
    ]
    bulk.insert([task for task, _names in tasks])
    modes = _modes_by_name()
    link = RoutineTask.modes.through
    link.objects.bulk_create(
        link(routinetask_id=task.pk, failuremode_id=mode_id)
        for task, names in tasks
        for mode_id in {modes.get((task.routine.device_type_id, key(name))) for name in names}
        if mode_id
    )


def _build_task(routine: Routine, entry: TaskEntry) -> RoutineTask:
    return RoutineTask(
        routine=routine,
        text=entry["text"],
        kind=entry["kind"],
        unit=entry.get("unit", ""),
        months=entry.get("months"),
        is_starter=True,
    )


def _modes_by_name() -> dict[tuple[int, str], int]:
    """Return the failure modes' ids by type and by any name that they have or had."""
    edits = PeoplesEdits(DeviceType.objects.in_bulk())
    return {
        (mode.device_type_id, key(name)): mode.pk
        for mode in FailureMode.objects.order_by("-pk")
        for name in edits.names_of(mode)
    }
