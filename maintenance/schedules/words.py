"""A schedule and its groups in sentences, for the pages, the API and the report alike."""

from collections.abc import Iterator

from django.db.models import Sum
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from engine.inspection.limits import FEW_INSPECTIONS
from engine.inspection.reasons import sentences
from maintenance.models import DoneBy, Goal, Group, Schedule
from riskweb.languages.numbers import local_number
from riskweb.languages.stored import stored_text


def interval_in_words(months: float | None) -> str:
    if months is None:
        return _("Not recorded")
    if months == 0:
        return _("No inspection")
    text = ngettext("%(n)s month", "%(n)s months", 1 if months == 1 else 2)
    return text % {"n": local_number(float(months), "g")}


def headline(schedule: Schedule) -> str:
    """Return what today's intervals take, whether the schedule fits, and how much it changes."""
    summary = schedule.summary
    chosen = summary["chosen"]
    until_rated = chosen["hours_a_year"] + summary["waiting_hours"]
    figures = {
        "today": _hours(summary["today"]["hours_a_year"]),
        "have": _hours(float(schedule.hours_available or 0)),
        "takes": _hours(chosen["hours_a_year"]),
        "missing": _hours(missing_hours(schedule)),
        "changes": _changes(chosen["changed_groups"]),
    }
    if schedule.hours_available is None:
        first = _("Today’s intervals take %(today)s hours a year.")
        second = _("This programme takes %(takes)s, and %(changes)s.")
    else:
        first = _("Today’s intervals take %(today)s hours a year, and you have %(have)s.")
        second = _("This programme fits, and %(changes)s.")
        if missing_hours(schedule):
            second = _("This programme needs %(missing)s more than you have, and %(changes)s.")
        elif round(until_rated, 2) > float(schedule.hours_available):
            second = _("This programme fits once the panel has rated more types, and %(changes)s.")
    return f"{first} {second}" % figures


def hours_in_words(schedule: Schedule) -> str:
    """Return what the schedule takes, against what the staff have."""
    figures = {
        "takes": _hours(schedule.summary["chosen"]["hours_a_year"]),
        "have": _hours(float(schedule.hours_available or 0)),
        "missing": _hours(missing_hours(schedule)),
    }
    if schedule.hours_available is None:
        return _("It takes %(takes)s staff hours a year.") % figures
    if missing_hours(schedule):
        return (
            _("It takes %(takes)s staff hours a year, %(missing)s more than there are.") % figures
        )
    return _("It takes %(takes)s of the %(have)s staff hours a year.") % figures


def hours_compared(schedule: Schedule) -> str:
    """Return the schedule's hours beside today's, and those that others spend."""
    summary = schedule.summary
    figures = {name: _hours(summary[name]["hours_a_year"]) for name in ("chosen", "today")}
    texts = [_("Own staff: %(chosen)s a year, where today’s intervals take %(today)s.") % figures]
    if round(summary["waiting_hours"]):
        text = _("Until the panel has rated more types, it is %(n)s more.")
        texts.append(text % {"n": _hours(summary["waiting_hours"])})
    texts += [
        f"{DoneBy(who).label}: {_hours(hours)}." for who, hours in summary["other_hours"].items()
    ]
    return " ".join(texts)


def missing_hours(schedule: Schedule) -> float:
    """Return how many more hours a year the schedule takes than the staff have, or 0."""
    if schedule.hours_available is None:
        return 0
    missing = schedule.summary["chosen"]["hours_a_year"] - float(schedule.hours_available)
    return max(round(missing, 4), 0)


def shortfall(schedule: Schedule) -> str:
    """Return why the schedule does not reach its goal, or "" if it does."""
    summary = schedule.summary
    if summary["chosen"]["is_reached"]:
        return ""
    if schedule.goal == Goal.TODAYS_RISK:
        return _("Today’s risk cannot be reached, so this is the least risk that can.")
    text = _(
        "Even the longest safe intervals take %(hours)s hours a year. "
        "A lack of hours never loosens a limit."
    )
    return text % {"hours": _hours(summary["leanest"]["hours_a_year"])}


def assumptions(schedule: Schedule) -> list[str]:
    """Return a sentence for each thing that was not known, with what stands in for it."""
    texts = {
        "current": _(
            "Devices with no interval on record: %(n)s. “Today” takes the manufacturer’s for them, "
            "or else a model-labelled typical one."
        ),
        "manufacturer": _(
            "Devices with no manufacturer’s interval on record: %(n)s. In its place stands the "
            "shorter of their own and a model-labelled typical one, which is at most 12 months."
        ),
        "hours": _(
            "Devices with no hours on record: %(n)s. They take a model-labelled typical figure, or "
            "else one hour."
        ),
        "outcomes": _(
            "Devices in groups with no inspection that says passed or failed: %(n)s. None of these "
            "is lengthened on evidence."
        ),
        "tasks": _("Devices whose routine has no tasks yet: %(n)s."),
    }
    counts = schedule.summary["assumed"]
    found = [
        text % {"n": local_number(counts[name])} for name, text in texts.items() if counts.get(name)
    ]
    if schedule.hours_available is None:
        found.insert(0, _("No staff hours are given, so the plan is measured against today’s."))
    return found


def coverage(schedule: Schedule) -> str:
    """Return which of the schedule's units an approval covers."""
    units = schedule.groups.filter(covered=True).aggregate(units=Sum("units"))["units"] or 0
    if units == schedule.summary["units"]:
        return _("An approval covers every device’s strategy, routine and interval.")
    text = _(
        "An approval covers the strategies, routines and intervals of the %(units)s devices that "
        "the panel has rated. For the others, only a shorter interval takes effect."
    )
    return text % {"units": local_number(units)}


def explanation(group: Group) -> list[str]:
    """Return why the group has its interval."""
    is_staffs = group.done_by == DoneBy.STAFF
    is_left_as_it_is = not group.covered and group.decision == "keep"
    row = vars(group) | {
        "is_assumed": group.manufacturer_months is None,
        "is_settled": group.override.get("applied") or not is_staffs or is_left_as_it_is,
    }
    return [*_of_the_override(group), *map(stored_text, sentences(row)), *_of_the_type(group)]


def _of_the_override(group: Group) -> Iterator[str]:
    if override := group.override:
        text = _("A manager set “%(interval)s”.")
        if not override["applied"]:
            text = _("A manager’s “%(interval)s” is past the limit, and is not applied.")
        yield text % {"interval": interval_in_words(override["months"])}


def _of_the_type(group: Group) -> Iterator[str]:
    is_held_by_it = group.inspections < FEW_INSPECTIONS and group.type_failed > group.failed
    if is_held_by_it and group.rule in ("failing", "doubtful"):
        text = _("Of its whole type’s %(inspections)s inspections, %(failed)s failed.")
        yield text % {
            "inspections": local_number(group.type_inspections),
            "failed": local_number(group.type_failed),
        }


def watch(group: Group) -> str:
    """Return what calls for action in a group whose condition is monitored, or ""."""
    if not group.watch_repairs:
        return ""
    text = _(
        "A device that is repaired %(n)s times in 12 months is due for an inspection within 30 "
        "days."
    )
    return text % {"n": group.watch_repairs}


def _hours(hours: float) -> str:
    return local_number(hours, ",.0f") if hours >= 10 or not hours else local_number(hours, ".2g")


def _changes(count: int) -> str:
    if not count:
        return _("changes no interval")
    text = ngettext("changes this one group", "changes these %(n)s groups", count)
    return text % {"n": local_number(count)}
