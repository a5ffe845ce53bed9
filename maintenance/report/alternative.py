"""The report's sections on the groups whose upkeep departs from the manufacturer's."""

from collections import Counter
from collections.abc import Callable

from django.utils.translation import gettext as _

from assessments.extensions import FirstPage
from maintenance.report.dossiers import Dossiers
from maintenance.report.groups import Alike
from maintenance.routines.alternative import Upkeep
from maintenance.schedules.words import interval_in_words
from riskweb.documents.model import Column, Facts, Part, Section, Table
from riskweb.languages.numbers import local_number

_MOST_IN_THE_MAIN_PART = 20
_MOST_DOSSIERS_IN_PRINT = 300


def alternative_part(groups: list[Alike], dossiers: Dossiers) -> tuple[FirstPage, list[Section]]:
    def units(holds: Callable[[Upkeep], bool]) -> int:
        return sum(len(alike.device_ids) for alike in groups if holds(alike.upkeep))

    counts = {
        "less": units(lambda upkeep: upkeep.is_less_care),
        "more": units(lambda upkeep: upkeep.is_shorter and not upkeep.is_less_care),
        "no": units(lambda upkeep: upkeep.is_alternative is False),
        "unknown": units(lambda upkeep: upkeep.is_alternative is None),
    }
    summary = _(
        "Devices with a longer interval or other tasks than the manufacturer’s: %(less)s; with "
        "only a shorter interval: %(more)s; as the manufacturer asks: %(no)s; unknown: %(unknown)s."
    ) % {name: local_number(count) for name, count in counts.items()}
    page = FirstPage(decisions={_("Alternative"): summary})
    meaning = _(
        "Alternative means that the tasks or the interval depart from the manufacturer’s. It is "
        "unknown where the manufacturer’s interval is not recorded, or nobody has compared the "
        "tasks with the manual."
    )
    parts: list[Part] = [f"{meaning} {summary}"]
    departing = [alike for alike in groups if alike.upkeep.is_alternative]
    departing.sort(key=lambda alike: (not alike.upkeep.is_less_care, -len(alike.device_ids)))
    appendices = []
    if departing:
        parts += [_overview(departing, dossiers), _("Each group has its file in an appendix.")]
        appendices.append(_appendix(departing, dossiers))
    if unknown := [alike for alike in groups if alike.upkeep.is_alternative is None]:
        text = _("Devices that cannot yet be compared with the manufacturer’s upkeep: %(n)s.")
        page.provisional.append(text % {"n": local_number(counts["unknown"])})
        parts += _unknown(unknown)
    return page, [Section(_("Alternative maintenance"), parts), *appendices]


def _overview(departing: list[Alike], dossiers: Dossiers) -> Table:
    columns = [
        Column(_("Group"), 3.4),
        Column(_("Devices"), 0.6, 0),
        Column(_("Manufacturer’s"), 1.5),
        Column(_("Chosen"), 1.3),
        Column(_("Departs by"), 1.6),
        Column(_("On time"), 1.2),
        Column(_("Failed"), 1),
        Column(_("Harm"), 0.7, 0),
    ]
    rows = []
    for alike in departing:
        counts = dossiers.counts_of(alike)
        on_time = _("%(on_time)s of %(all)s") % {"on_time": counts.on_time, "all": counts.settled}
        failed = _("%(failed)s of %(all)s") % {"failed": counts.failed, "all": counts.with_outcome}
        rows.append(
            [
                alike.name,
                len(alike.device_ids),
                interval_in_words(alike.upkeep.manufacturer_months),
                interval_in_words(alike.upkeep.months),
                alike.upkeep.in_words,
                on_time if counts.settled else "—",
                failed if counts.with_outcome else "—",
                counts.harm,
            ]
        )
    title = _("The groups, less care first, with their results %(period)s")
    return Table(
        title % {"period": dossiers.period},
        columns,
        rows,
        sheet=_("Alternative, overview"),
        most_in_print=_MOST_IN_THE_MAIN_PART,
    )


def _appendix(departing: list[Alike], dossiers: Dossiers) -> Section:
    files = [(alike.name, dossiers.of(alike)) for alike in departing]
    columns = [Column(label) for label in (_("Group"), *files[0][1])]
    rows = [[name, *facts.values()] for name, facts in files]
    parts: list[Part] = [
        Facts(list(facts.items()), name, only_in_print=True)
        for name, facts in files[:_MOST_DOSSIERS_IN_PRINT]
    ]
    parts.append(Table(_("Every file"), columns, rows, in_print=False, sheet=_("Alternative")))
    return Section(_("Each group on an alternative programme"), parts, is_appendix=True)


def _unknown(unknown: list[Alike]) -> list[Table]:
    units: Counter[str] = Counter()
    for alike in unknown:
        units[alike.upkeep.in_words] += len(alike.device_ids)
    why = [Column(_("What is missing"), 6), Column(_("Devices"), 1, 0)]
    rows = [
        [
            alike.name,
            interval_in_words(alike.upkeep.months),
            alike.upkeep.in_words,
            len(alike.device_ids),
        ]
        for alike in unknown
    ]
    columns = [Column(_("Group")), Column(_("Interval")), *why]
    return [
        Table(_("Where it is unknown"), why, units.most_common()),
        Table(_("Each of those groups"), columns, rows, False, _("Alternative unknown")),
    ]
