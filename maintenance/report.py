"""The report's sections on intervals and routines."""

from collections import Counter
from typing import Any

from django.utils.translation import gettext as _

from assessments.extensions import REPORT_PARTS, ReportPart
from assessments.models import Approval, Run
from maintenance.fleet.in_force import signed_schedule
from maintenance.models import FrozenRoutine, Group, Schedule, TaskKind
from maintenance.models.stored import FrozenTask
from maintenance.schedules import words
from maintenance.schedules.charts import risk_against_hours
from riskweb.accounts.scope import Scope
from riskweb.documents.model import Column, Figure, Section, Table
from riskweb.web.charts import as_png

_MOST_IN_PRINT = 300


def _report_part(run: Run, approval: Approval | None, scope: Scope) -> ReportPart:
    schedule = signed_schedule(approval) if approval else run.schedules.finished().first()
    if schedule is None:
        text = _("This programme sets no intervals. Those in the inventory are the register’s.")
        return ReportPart([Section(_("Intervals"), [text])], {})
    devices = scope.narrow(run.results.order_by()).values("device")
    group_ids = dict(schedule.bookings.filter(device__in=devices).values_list("device", "group"))
    units = Counter(group_ids.values())
    groups = {group.pk: group for group in schedule.groups.all() if group.pk in units}
    months = {device: _months_once_approved(groups[pk]) for device, pk in group_ids.items()}
    used = {group.routine_id for group in groups.values()}
    routines = {each.pk: each for each in schedule.routines.order_by("name") if each.pk in used}
    tables = _group_tables(list(groups.values()), units, routines)
    sections = [
        Section(_("Intervals"), [*_lead(schedule, scope), *tables]),
        Section(_("Routines"), _tasks(list(routines.values()))),
    ]
    return ReportPart(sections, months)


def _months_once_approved(group: Group) -> float:
    """Return the group's interval, unless that is a longer one which no approval covers."""
    return group.months if group.covered or group.decision == "shorten" else group.current_months


def _lead(schedule: Schedule, scope: Scope) -> list[str | Figure]:
    if not scope.shows(schedule):
        return []  # Its hours are those of other sites too.
    texts = [words.headline(schedule), words.shortfall(schedule), words.coverage(schedule)]
    chart = Figure(_("Risk against hours"), as_png(risk_against_hours(schedule)))
    return [*filter(None, texts), chart, *words.assumptions(schedule)]


def _group_tables(
    groups: list[Group], units: Counter[int], routines: dict[int, FrozenRoutine]
) -> list[Table]:
    columns = [
        Column(_("Group"), 2.6),
        Column(_("Units"), 0.7, 0),
        Column(_("Today"), 1.2),
        Column(_("Chosen"), 1.2),
        Column(_("Why"), 5),
        Column(_("Manufacturer’s"), 0),
        Column(_("Done by"), 0),
        Column(_("Hours of one visit"), 0, 2),
        Column(_("Routine"), 0),
    ]

    def row(group: Group) -> list[Any]:
        return [
            str(group),
            units[group.pk],
            words.interval_in_words(group.current_months),
            words.interval_in_words(group.months),
            _why(group),
            words.interval_in_words(group.manufacturer_months),
            group.get_done_by_display(),
            group.hours,
            routines[group.routine_id].name,
        ]

    changed = [row(group) for group in groups if group.decision != "keep" or group.override]
    in_print = len(changed) <= _MOST_IN_PRINT
    every = Table(_("Every group"), columns, list(map(row, groups)), False, _("Intervals"))
    if not changed:
        return [every]
    return [
        Table(_("Intervals that change"), columns, changed, in_print, _("Changed intervals")),
        every,
    ]


def _why(group: Group) -> str:
    sentences = words.explanation(group)
    if group.override:
        sentences.insert(1, f"{group.override['reason']} ({group.override['signed_by']})")
    if _months_once_approved(group) != group.months:
        sentences.append(_("It waits for the panel’s ratings, and is not in force."))
    return " ".join(filter(None, [*sentences, words.watch(group)]))


def _tasks(routines: list[FrozenRoutine]) -> list[str | Table]:
    columns = [
        Column(_("Routine"), 2),
        Column(_("Kind"), 1),
        Column(_("Task"), 4),
        Column(_("Its own interval, months"), 1),
        Column(_("Lowest"), 1),
        Column(_("Highest"), 1),
        Column(_("Unit"), 1),
        Column(_("Finds or prevents"), 3),
        Column(_("Model-labelled"), 1),
    ]
    rows = [[routine.name, *_task_cells(task)] for routine in routines for task in routine.tasks]
    text = _(
        "Tasks: %(all)s, of which %(starter)s are model-labelled starter tasks that no engineer "
        "has edited. Those are no manufacturer’s instructions, and have no limits."
    )
    starters = sum(task["is_starter"] for routine in routines for task in routine.tasks)
    lead = text % {"all": f"{len(rows):,}", "starter": f"{starters:,}"}
    return [lead, Table(_("Every task"), columns, rows, in_print=False, sheet=_("Routines"))]


def _task_cells(task: FrozenTask) -> list[Any]:
    kind = str(TaskKind(task["kind"]).label)
    limits = [task["low"], task["high"], task["unit"]]
    return [
        kind,
        task["text"],
        task["months"],
        *limits,
        "; ".join(task["modes"]),
        task["is_starter"],
    ]


REPORT_PARTS.append(_report_part)
