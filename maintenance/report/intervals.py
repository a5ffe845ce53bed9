"""The report's sections on intervals, hours and routines."""

from collections import Counter
from typing import Any

from django.utils.text import Truncator
from django.utils.translation import gettext as _

from assessments.extensions import FirstPage
from maintenance.calendar.charts import hours_chart
from maintenance.calendar.lists import months_ahead
from maintenance.models import Group, Schedule, TaskKind
from maintenance.models.stored import FrozenTask
from maintenance.report.groups import Alike
from maintenance.schedules import words
from maintenance.schedules.charts import risk_against_hours
from riskweb.documents.model import Column, Figure, Part, Points, Section, Table
from riskweb.languages.library import library_text
from riskweb.languages.numbers import local_number
from riskweb.web.charts import as_png

_MOST_IN_PRINT = 300
_MOST_NAMED = 5


def without_a_schedule() -> tuple[FirstPage, list[Section]]:
    text = _("This programme sets no intervals. Those listed are the inventory’s.")
    page = FirstPage(
        headline=[
            _("This programme gives each assessed device a strategy, and sets no intervals.")
        ],
        decisions={_("Intervals"): text, _("Hours"): _("Not worked out.")},
    )
    return page, []


def with_a_schedule(
    schedule: Schedule, groups: list[Alike], *, shows_hours: bool
) -> tuple[FirstPage, list[Section]]:
    """Return the first page's part and the sections. Hours may be those of other sites too."""
    page = FirstPage(headline=[_changes(groups)], decisions={_("Intervals"): _decisions(groups)})
    parts: list[Part] = [page.decisions[_("Intervals")]]
    page.decisions |= _changed_types(groups)
    if shows_hours:
        hours = words.hours_in_words(schedule)
        page.headline.append(hours)
        figure = local_number(schedule.summary["chosen"]["hours_a_year"], ",.0f")
        page.tiles.append((figure, _("hours a year of planned work by own staff")))
        page.decisions[_("Hours")] = words.hours_compared(schedule)
        if words.missing_hours(schedule):
            page.attention.append(words.shortfall(schedule) or hours)
        parts += _hours(schedule)
    page.provisional += _provisional(groups)
    sections = [
        Section(_("Intervals and hours"), parts),
        Section(_("Intervals"), _group_tables(groups), is_appendix=True),
        Section(_("Routines"), _tasks(groups), is_appendix=True),
    ]
    return page, sections


def _units_by_decision(groups: list[Alike]) -> Counter[str]:
    units: Counter[str] = Counter()
    for alike in groups:
        if group := alike.group:
            takes_effect = group.months_once_approved == group.months
            units[group.decision if takes_effect else "waiting"] += len(alike.device_ids)
    return units


def _changes(groups: list[Alike]) -> str:
    units = _units_by_decision(groups)
    counts = {"more": units["shorten"], "less": units["lengthen"] + units["run-to-failure"]}
    texts = {
        (False, False): _("This programme changes no interval."),
        (True, False): _("This programme inspects %(more)s of the devices more often."),
        (False, True): _("This programme inspects %(less)s of the devices less often."),
        (True, True): _(
            "This programme inspects %(more)s of the devices more often, and %(less)s less often."
        ),
    }
    text = texts[counts["more"] > 0, counts["less"] > 0]
    return text % {name: local_number(count) for name, count in counts.items()}


def _decisions(groups: list[Alike]) -> str:
    units = _units_by_decision(groups)
    labels = {
        "shorten": _("Shortened"),
        "keep": _("Kept"),
        "lengthen": _("Lengthened"),
        "run-to-failure": _("Taken off the schedule"),
        "waiting": _("Longer only once the panel has rated them"),
    }
    listed = "; ".join(
        f"{label}: {local_number(units[code])}" for code, label in labels.items() if units[code]
    )
    return f"{listed or _('None')}."


def _changed_types(groups: list[Alike]) -> dict[str, str]:
    """Return the types with the most units that are inspected more often, and less often."""
    more: Counter[str] = Counter()
    less: Counter[str] = Counter()
    for alike in groups:
        group = alike.group
        if group and group.decision != "keep" and group.months_once_approved == group.months:
            units = more if group.decision == "shorten" else less
            units[Truncator(group.name).chars(40)] += len(alike.device_ids)
    texts = {}
    for label, units in ((_("More often"), more), (_("Less often"), less)):
        names = [
            f"{name} ({local_number(count)})" for name, count in units.most_common(_MOST_NAMED)
        ]
        if len(units) > _MOST_NAMED:
            names.append(_("and %(n)s more") % {"n": len(units) - _MOST_NAMED})
        if names:
            texts[label] = ", ".join(names) + "."
    return texts


def _provisional(groups: list[Alike]) -> list[str]:
    def units(lacks: Any) -> int:
        return sum(len(alike.device_ids) for alike in groups if lacks(alike.group))

    counted = {
        _("Devices with no interval on record, for which one is assumed: %(n)s."): units(
            lambda group: group.current_is_assumed
        ),
        _("Devices whose hours are model-labelled or assumed: %(n)s."): units(
            lambda group: group.hours_are_assumed
        ),
        _("Devices in groups with no inspection that says passed or failed: %(n)s."): units(
            lambda group: not group.inspections
        ),
    }
    return [text % {"n": local_number(count)} for text, count in counted.items() if count]


def _hours(schedule: Schedule) -> list[Part]:
    available = schedule.hours_available
    months = months_ahead(
        schedule.bookings.all(), schedule.run.as_of, None if available is None else float(available)
    )
    texts = [words.headline(schedule), words.shortfall(schedule), words.coverage(schedule)]
    parts: list[Part] = [
        " ".join(filter(None, texts)),
        Figure(_("Risk against hours"), as_png(risk_against_hours(schedule)), width=0.68),
        Figure(
            _("Hours by month; a line marks what the staff have"),
            as_png(hours_chart(months)),
            width=0.68,
        ),
    ]
    if assumptions := words.assumptions(schedule):
        parts.append(Points(_("What is assumed"), assumptions))
    return parts


def _group_tables(groups: list[Alike]) -> list[Table]:
    columns = [
        Column(_("Group"), 2.6),
        Column(_("Devices"), 0.7, 0),
        Column(_("Today"), 1.2),
        Column(_("Chosen"), 1.2),
        Column(_("Why"), 5),
        Column(_("Manufacturer’s"), 0),
        Column(_("Done by"), 0),
        Column(_("Hours of one inspection"), 0, 2),
        Column(_("Routine"), 0),
    ]
    rows = {
        group: [
            alike.name,
            len(alike.device_ids),
            words.interval_in_words(group.current_months),
            words.interval_in_words(group.months),
            why(group),
            words.interval_in_words(group.manufacturer_months),
            group.get_done_by_display(),
            group.hours,
            alike.routine.name,
        ]
        for alike in groups
        if (group := alike.group)
    }
    changed = [row for group, row in rows.items() if group.decision != "keep" or group.override]
    every = Table(_("Every group"), columns, list(rows.values()), False, _("Intervals"))
    if not changed:
        return [every]
    title = _("Intervals that change")
    return [
        Table(title, columns, changed, sheet=_("Changed intervals"), most_in_print=_MOST_IN_PRINT),
        every,
    ]


def why(group: Group) -> str:
    sentences = words.explanation(group)
    if group.override:
        sentences.insert(1, f"{group.override['reason']} ({group.override['signed_by']})")
    if group.months_once_approved != group.months:
        sentences.append(_("It waits for the panel’s ratings, and is not in force."))
    return " ".join(filter(None, [*sentences, words.watch(group)]))


def _tasks(groups: list[Alike]) -> list[str | Table]:
    routines = sorted({alike.routine for alike in groups}, key=lambda routine: routine.name)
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
    lead = text % {"all": local_number(len(rows)), "starter": local_number(starters)}
    return [lead, Table(_("Every task"), columns, rows, in_print=False, sheet=_("Routines"))]


def _task_cells(task: FrozenTask) -> list[Any]:
    kind = str(TaskKind(task["kind"]).label)
    limits = [task["low"], task["high"], task["unit"]]
    return [
        kind,
        library_text(task["text"]),
        task["months"],
        *limits,
        "; ".join(task["modes"]),
        task["is_starter"],
    ]
