"""What the report says, and in which order: a first page, a short main part, and appendices."""

from collections import Counter
from dataclasses import replace
from datetime import date

from django.db.models import Min
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from assessments.extensions import REPORT_PARTS, FirstPage
from assessments.models import Approval, Basis, DeviceResult, Plan, Profile, Run
from assessments.reports import devices, replacement
from assessments.reports.approval import approval_section, outside_approval_section
from assessments.reports.first_page import first_page, of_the_plan, of_the_ranking
from assessments.reports.recalls import Recalls
from assessments.results import summary
from assessments.results.diagram import maintenance_diagram
from assessments.results.labels import STRATEGIES
from assessments.results.selectors import APPROVABLE, ranked_and_retired
from assessments.scoring.evidence import harm_facts
from assessments.weights.sources import run_settings_in_words
from devices.models import WorkOrder
from devices.reliability.periods import Period
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.accounts.sites import listed_sites
from riskweb.documents.model import Column, Document, Facts, Figure, Part, Section, Table
from riskweb.languages.numbers import local_number
from riskweb.web.charts import as_png

# Of a table in the main part. The workbook has them all.
_MOST_ROWS = 12


def build_report(
    run: Run, plan: Plan | None, approval: Approval | None, scope: Scope = EVERYWHERE
) -> Document:
    """Return the content of the run's report, on the devices within the scope."""
    queryset = scope.narrow(run.results.all())
    # These first, so that the memory that they take is free again before the results are read.
    parts = [build(run, approval, scope) for build in REPORT_PARTS]
    results = _lean_results(run, queryset)
    covered = sum(result.basis in APPROVABLE for result in results)

    status = _("Approved programme") if approval else _("Draft, not approved")
    day = date_format(run.as_of)
    subtitle = _("%(standing)s, as of %(day)s") % {"standing": status, "day": day}
    if approval:
        counts = {"covered": local_number(covered), "all": local_number(len(results))}
        subtitle += ". " + _("It covers %(covered)s of %(all)s devices.") % counts
    footer = _(
        "%(standing)s · RiskWeb run %(run)s. This report supports a qualified person’s "
        "decision. It claims no compliance with any rule or standard."
    )

    months = {device: value for part in parts for device, value in part.months.items()}
    alternative = {pk: value for part in parts for pk, value in part.is_alternative.items()}
    recalls = Recalls(queryset.order_by().values("device"), timezone.localdate())
    pages = [
        of_the_ranking(results, approval),
        *(part.first_page for part in parts),
        of_the_plan(plan),
        recalls.first_page(),
    ]
    approval_part = approval_section(
        approval, plan, covered=covered, total=len(results), scope=scope
    )
    sections = [
        first_page(FirstPage.joined(pages)),
        replace(approval_part, new_page=True),
        _scope(run, results, scope),
        _risk_and_importance(run, queryset),
        *(section for part in parts for section in part.sections),
        recalls.section(_MOST_ROWS),
        _harm(run, scope),
        replacement.replacement_section(run, plan, queryset),
        _panel(run),
        _method(run),
        devices.strategies_section(results, run.settings),
        devices.overrides_section(results),
        outside_approval_section(queryset),
    ]
    if plan:
        sections.append(replacement.plan_devices_section(plan))
    sections.append(devices.inventory_section(results, months, alternative))
    sections.sort(key=lambda section: section.is_appendix)
    return Document(
        title=_("Maintenance programme: %(name)s") % {"name": run.title},
        subtitle=subtitle,
        footer=footer % {"standing": status, "run": run.pk},
        sections=sections,
    )


def _lean_results(run: Run, results: summary.Results) -> list[DeviceResult]:
    """Return the results without what the report does not read, which is most of their size."""
    profiles = {}
    for pk, modes in run.profiles.values_list("pk", "modes").iterator(100):
        profiles[pk] = Profile(pk=pk, modes=[{"name": mode["name"]} for mode in modes])
    unread = ("working", "packed_intensities", "labels", "answers", "search_text")
    lean = []
    for result in results.defer(*unread).iterator(2000):
        result.profile = profiles[result.profile_id]
        lean.append(result)
    return lean


def _scope(run: Run, results: list[DeviceResult], scope: Scope) -> Section:
    bases = Counter(result.basis for result in results)
    facts = {
        _("Scope"): _scope_text(run, scope),
        _("Devices"): local_number(len(results)),
        _("Rated by the panel"): local_number(bases[Basis.PANEL]),
        _("Partly on starter ratings"): local_number(bases[Basis.MIXED]),
        _("On starter ratings alone"): local_number(bases[Basis.STARTER]),
        _("Not assessed"): local_number(bases[Basis.NOT_ASSESSED]),
    }
    terms = _(
        "A guard keeps a device on its scheduled inspection whatever its score. High-risk means "
        "life support, or a failure that could cause long-term injury or death to a patient or to "
        "staff; for other devices that are not assessed, it is unknown. Starter ratings are "
        "model-labelled: a language model wrote them, and no clinical engineer has checked them."
    )
    parts: list[Part] = [Facts(list(facts.items())), _strategy_counts(results), terms]
    return Section(_("The devices and their strategies"), parts)


def _scope_text(run: Run, scope: Scope) -> str:
    """Return the run's sites, departments and types. A report for some sites names those."""
    sites = [listed_sites(scope.sites)] if scope.sites else run.scope["sites"]
    parts = [sites, run.scope["departments"], run.scope["device_types"]]
    text = "; ".join(", ".join(names) for names in parts if names)
    return text or _("Every device that is not retired")


def _strategy_counts(results: list[DeviceResult]) -> Table:
    columns = [
        Column(_("Strategy"), 2.5),
        Column(_("Devices"), 1.2, 0),
        Column(_("With a guard"), 1.2, 0),
        Column(_("High-risk"), 1.2, 0),
        Column(_("High-risk unknown"), 1.2, 0),
    ]
    strategies = [*reversed(STRATEGIES.items()), ("", _("None yet"))]
    rows = []
    for code, label in strategies:
        units = [result for result in results if result.strategy == code]
        guarded = sum(unit.is_guarded for unit in units)
        high_risk = sum(unit.high_risk for unit in units)
        unknown = sum(unit.known_high_risk is None for unit in units)
        rows.append([str(label), len(units), guarded, high_risk, unknown])
    return Table("", columns, rows)


def _risk_and_importance(run: Run, results: summary.Results) -> Section:
    # In print, the marks link to nothing.
    spec = maintenance_diagram(summary.by_type(results), run.settings, link=lambda mark: "")
    caption = _(
        "TI-RPI diagram: a mark for each type, sized by its devices. A dotted ring means "
        "borderline."
    )
    parts: list[Figure | Table] = [Figure(caption, as_png(spec)), _zones_by_department(results)]
    return Section(_("Risk and importance"), parts)


def _zones_by_department(results: summary.Results) -> Table:
    columns = [
        Column(_("Department"), 4),
        *(Column(_("Zone %(number)s") % {"number": zone}, 1, 0) for zone in (4, 3, 2, 1)),
        Column(_("Not assessed"), 1.4, 0),
        Column(_("All"), 1, 0),
    ]
    rows = []
    for department in summary.by_department(results):
        counts = [segment["count"] for segment in department["segments"]]
        rows.append([department["name"] or _("No department"), *counts, department["total"]])
    return Table(
        _("By department"), columns, rows, sheet=_("Departments"), most_in_print=_MOST_ROWS
    )


def _harm(run: Run, scope: Scope) -> Section:
    """Return the harm that is on record today, which may be more than the run saw."""
    title = _("Failures that harmed a patient")
    today = timezone.localdate()
    first = WorkOrder.objects.counted().aggregate(day=Min("opened_on"))["day"]
    if first is None:
        return Section(title, [_("There are no work orders, so nothing is known of harm.")])
    period = {"first": date_format(first), "last": date_format(today)}
    devices = ranked_and_retired(run, scope)
    orders = [
        each for each in harm_facts(Period(first, today), devices) if scope.holds(each["site"])
    ]
    if not orders:
        return Section(
            title,
            [
                _("No work order from %(first)s to %(last)s records harm to a patient.") % period,
                _("Orders imported from a file with no column for harm cannot record any."),
            ],
        )
    columns = [
        Column(_("Opened"), 1.2),
        Column(_("Work order"), 1.3),
        Column(_("Device"), 3),
        Column(_("What happened"), 4),
    ]
    rows = [
        [date.fromisoformat(order["opened_on"]), order["number"], order["device"], order["what"]]
        for order in reversed(orders)
    ]
    lead = _("From the work orders of %(first)s to %(last)s, the latest first.") % period
    table = Table("", columns, rows, sheet=_("Harm"), most_in_print=_MOST_ROWS)
    return Section(title, [lead, table])


def _panel(run: Run) -> Section:
    if not run.panel:
        return Section(_("The panel"), [_("Nobody was on the panel.")])
    total_weight = sum(seat["weight"] for seat in run.panel.values())
    # The keys are the seats' ids as text, where "10" would come before "9".
    seats = [run.panel[seat_id] for seat_id in sorted(run.panel, key=int)]
    columns = [
        Column(_("Name"), 3),
        Column(_("Qualification"), 4),
        Column(_("Weight, %"), 1.1, 0),
        Column(_("Answers"), 1, 0),
    ]
    rows = [
        [
            seat["name"],
            seat["qualification"] or _("Not stated"),
            100 * seat["weight"] / total_weight,
            seat["answers"],
        ]
        for seat in seats
    ]
    return Section(_("The panel"), [Table("", columns, rows, sheet=_("Panel"))])


def _method(run: Run) -> Section:
    method = run.assessment.declaration
    text = _(
        "The panel rates each failure mode for detection, occurrence and severity, from 0 to "
        "10; their product is the failure risk (RPI). "
        "Function, use hazards, recalls, use, maintenance needs, age and spares make the "
        "importance (TI), from 0 to 1. Two thresholds give "
        "four zones, each with a strategy. Where the work orders say enough, they move the "
        "ratings of frequency, recurrence, repair time and cost."
    )
    facts = [
        (_("Method"), f"{_(method.title)}, {_(method.source)}"),
        (_("Engine version"), run.engine_version),
        *run_settings_in_words(run),
        (_("For replacement, risk is high from"), local_number(run.risk_threshold, "g")),
    ]
    return Section(_("Method and settings"), [text, Facts(facts)])
