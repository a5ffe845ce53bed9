"""Turning a schedule's groups and routines into the rows that store them."""

from django.utils.translation import gettext as _

from engine.inspection.table import interval_rows
from maintenance.fleet.guards import first_of, in_order
from maintenance.fleet.ranks import Scores
from maintenance.models import FrozenRoutine, Group, Schedule
from maintenance.routines.lookup import Routines
from maintenance.schedules.grouping import Grouping
from maintenance.schedules.solving import Solution
from riskweb.database import bulk
from riskweb.text import searchable

_FIGURES = (
    "hours", "priority", "harm", "fixed", "gap_months",
    "units", "inspections", "failed", "type_inspections", "type_failed",
)  # fmt: skip
_COUNTS = _FIGURES[5:]


def build_groups(
    schedule: Schedule, grouping: Grouping, solution: Solution, scores: Scores, routines: Routines
) -> list[Group]:
    """Return the groups, unsaved and without their routines, in the order of `grouping`."""
    figures = grouping.figures
    columns = {name: getattr(figures, name).tolist() for name in _FIGURES}
    columns |= {name: list(map(int, columns[name])) for name in _COUNTS}
    columns["longest_visit_months"] = solution.limits.longest_visit_months.tolist()
    columns["current_hours_a_year"] = figures.hours_a_year(grouping.today[:, None])[:, 0].tolist()
    columns["override"] = solution.overrides
    groups = []
    for number, row in enumerate(
        interval_rows(figures, solution.limits, solution.months, grouping.today)
    ):
        traits = grouping.traits[number]
        unit = grouping.first_units[number]
        care = traits.care
        name = routines.types[care.type_id].name if care.type_id else unit.name
        model = unit.model if care.type_id else ""
        row["clean_needed"] = row["clean_needed"] and int(row["clean_needed"])
        groups.append(
            Group(
                schedule=schedule,
                device_type_id=care.type_id,
                name=name or _("Unnamed device"),
                model=model,
                model_key=care.model_key,
                search_text=searchable(f"{name} {model}"),
                guard=first_of(traits.guards),
                guard_list=" ".join(in_order(traits.guards)),
                strategy=traits.strategy,
                done_by=care.done_by,
                covered=traits.covered,
                hours_are_assumed=care.work.hours_are_assumed,
                register_months=care.register_months,
                manufacturer_months=care.manufacturer_months,
                limit_months=care.limit_months,
                current_is_assumed=traits.current_is_assumed,
                watch_repairs=scores.watch_repairs(scores.of[unit.pk], care.work),
                **{field: values[number] for field, values in columns.items()},
                **row,
            )
        )
    for position, group in enumerate(sorted(groups, key=_place_in_the_list), start=1):
        group.position = position
    return groups


def _place_in_the_list(group: Group) -> tuple[bool, bool, bool, float]:
    return (
        group.decision == "keep",
        group.decision != "shorten",
        not group.investigate,
        -group.priority * group.units,
    )


def store_groups(schedule: Schedule, grouping: Grouping, groups: list[Group]) -> None:
    """Store the groups, each with its routine as it now stands."""
    works = [traits.care.work for traits in grouping.traits]
    frozen = {
        work: FrozenRoutine(
            schedule=schedule,
            name=work.name,
            manufacturer_source=work.manufacturer_source,
            tasks=work.tasks,
            tasks_basis=work.tasks_basis,
            manufacturer_tasks=work.manufacturer_tasks,
        )
        for work in dict.fromkeys(works)
    }
    bulk.insert(list(frozen.values()))
    for group, work in zip(groups, works, strict=True):
        group.routine = frozen[work]
    bulk.insert(groups)
