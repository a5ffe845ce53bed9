"""A report's devices in groups of like upkeep: the schedule's, or without one the register's."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

from assessments.models import Run
from assessments.models.facts import unpacked_facts
from assessments.results.labels import GUARDS, STRATEGIES
from maintenance.fleet.units import whole_months
from maintenance.models import FrozenRoutine, Group, Schedule
from maintenance.monitoring.watch import Watch
from maintenance.routines.alternative import Upkeep
from maintenance.routines.lookup import Work
from riskweb.languages.library import library_text


@dataclass(frozen=True)
class Alike:
    """Devices with one interval and one routine, the highest rank first."""

    name: str
    device_ids: list[int]
    upkeep: Upkeep
    routine: FrozenRoutine | Work
    group: Group | None


def groups_of_schedule(schedule: Schedule, results: Any) -> list[Alike]:
    bookings = schedule.bookings.filter(device__in=results.order_by().values("device"))
    members = defaultdict(list)
    for device, group_id in bookings.order_by("position").values_list("device", "group"):
        members[group_id].append(device)
    routines = schedule.routines.in_bulk()
    found = []
    groups = list(schedule.groups.all())
    namesakes = Counter(map(str, groups))
    for group in groups:
        routine = routines[group.routine_id]
        upkeep = Upkeep(group.months_once_approved, group.manufacturer_months, routine.tasks_basis)
        if group.pk in members:
            name = _told_apart(group) if namesakes[str(group)] > 1 else str(group)
            found.append(Alike(name, members[group.pk], upkeep, routine, group))
    return found


def _told_apart(group: Group) -> str:
    """Return the name of one of a model's several groups, with what most often parts them."""
    reason = GUARDS.get(group.guard) or STRATEGIES.get(group.strategy)
    return f"{group} ({reason})" if reason else str(group)


def groups_of_register(run: Run, results: Any, watch: Watch) -> list[Alike]:
    """Return the groups by the intervals that the run saw, and by today's routines."""
    found: dict[tuple[Any, ...], Alike] = {}
    rows = results.values_list("device", "type_name", "name", "model", "packed_facts")
    for device, type_name, name, model, packed in rows.iterator(5000):
        if unit := watch.units.get(device):
            care = unit.care
            months = unpacked_facts(packed, {}, run.packing).get("inspection_interval_months")
            upkeep = Upkeep(whole_months(months), care.manufacturer_months, care.work.tasks_basis)
            label = (
                " · ".join(filter(None, [library_text(type_name), model])) if type_name else name
            )
            empty = Alike(label, [], upkeep, care.work, None)
            found.setdefault((care.type_id, care.model_key, upkeep), empty).device_ids.append(
                device
            )
    return list(found.values())
