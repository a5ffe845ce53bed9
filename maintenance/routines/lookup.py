"""The routine that holds for a type and model, with every gap filled by a stated assumption."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from django.db.models import QuerySet

from devices.models import DeviceType
from maintenance.models import DoneBy, Routine, RoutineTask, TaskKind
from maintenance.models.stored import FrozenTask

ASSUMED_MONTHS = 12.0
ASSUMED_HOURS = 1.0


@dataclass(frozen=True, eq=False)
class Work:
    """One visit's work. Each routine has one such object, so they compare by identity."""

    name: str
    tasks: list[FrozenTask]
    hours: float
    hours_are_assumed: bool
    manufacturer_months: float | None
    manufacturer_source: str
    typical_months: float
    done_by: str
    doer_is_assumed: bool
    watch_repairs: int | None
    tasks_basis: str
    manufacturer_tasks: str

    @property
    def has_starter_tasks(self) -> bool:
        return any(task["is_starter"] for task in self.tasks)

    def part_months(self, limit_months: float) -> float | None:
        """Return the shortest interval of a part, or of another of the hospital's own tasks.

        `limit_months` is the manufacturer's interval, or what is assumed in its place.
        """
        intervals = []
        for task in self.tasks:
            if task["kind"] == TaskKind.REPLACE:
                months = task["months"] or limit_months
                # A model-labelled figure does not overrule the manufacturer's.
                intervals.append(max(months, limit_months) if task["is_starter"] else months)
            elif task["months"] and not task["is_starter"]:
                intervals.append(task["months"])
        return min(intervals, default=None)


class Routines:
    """All routines, or `only` some types', loaded once for many look-ups."""

    def __init__(self, only: Iterable[DeviceType] | None = None) -> None:
        self.types = {
            each.pk: each for each in (DeviceType.objects.all() if only is None else only)
        }
        routines = Routine.objects.all()
        if only is not None:
            routines = routines.filter(device_type__in=self.types)
        self._routines = {(each.device_type_id, each.model_key): each for each in routines}
        self._tasks = _frozen_tasks(routines)
        self._work = cache(self._build)

    def work_of(self, type_id: int | None, model_key: str) -> Work:
        return self._work(type_id, model_key if (type_id, model_key) in self._routines else "")

    def _build(self, type_id: int | None, model_key: str) -> Work:
        device_type = self.types.get(type_id or 0) or DeviceType()
        of_type = self._routines.get((type_id or 0, "")) or Routine()
        of_model = self._routines[type_id or 0, model_key] if model_key else Routine()
        hours = of_model.model_hours or device_type.inspection_hours
        months = of_model.model_months or device_type.manufacturer_interval_months
        source = (of_model if of_model.model_months else of_type).manufacturer_source
        compared = of_model if of_model.tasks_basis or of_model.pk in self._tasks else of_type
        return Work(
            name=" · ".join(filter(None, [device_type.name, of_model.model])),
            tasks=self._tasks.get(of_model.pk) or self._tasks.get(of_type.pk, []),
            hours=float(hours or of_type.typical_hours or ASSUMED_HOURS),
            hours_are_assumed=not hours,
            manufacturer_months=float(months) if months else None,
            manufacturer_source=source if months else "",
            typical_months=of_type.typical_months or ASSUMED_MONTHS,
            done_by=of_model.done_by or of_type.done_by or of_type.typical_done_by or DoneBy.STAFF,
            doer_is_assumed=not (of_model.done_by or of_type.done_by),
            watch_repairs=of_model.watch_repairs or of_type.watch_repairs,
            tasks_basis=compared.tasks_basis,
            manufacturer_tasks=compared.manufacturer_tasks,
        )


def _frozen_tasks(routines: QuerySet[Routine]) -> dict[int, list[FrozenTask]]:
    """Return the tasks that are not retired, by the id of their routine."""
    links = RoutineTask.modes.through.objects.filter(routinetask__routine__in=routines)
    modes = defaultdict(list)
    for task_id, name in links.order_by("failuremode").values_list(
        "routinetask", "failuremode__name"
    ):
        modes[task_id].append(name)
    found: dict[int, list[FrozenTask]] = {}
    for task in RoutineTask.objects.filter(routine__in=routines, retired=False):
        found.setdefault(task.routine_id, []).append(frozen_task(task, modes[task.pk]))
    return found


def frozen_task(task: RoutineTask, modes: list[str]) -> FrozenTask:
    return {
        "id": task.pk,
        "text": task.text,
        "kind": task.kind,
        "months": float(task.months) if task.months else None,
        "unit": task.unit,
        "low": task.low,
        "high": task.high,
        "modes": modes,
        "is_starter": task.is_starter,
    }
