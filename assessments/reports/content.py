"""What the report says. All of it comes from the frozen run, the plan and the approval."""

from collections import Counter
from datetime import date

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from assessments.models import Approval, Basis, DeviceResult, Plan, Run
from assessments.reports import devices, replacement
from assessments.results import summary
from assessments.results.diagram import maintenance_diagram
from assessments.results.labels import STRATEGIES
from assessments.results.selectors import APPROVABLE, partly_rated_types, types_left_out
from assessments.weights.sources import settings_of
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.accounts.sites import listed_sites
from riskweb.documents.model import Column, Document, Facts, Figure, Section, Table
from riskweb.web.charts import as_png


def report_of(
    run: Run, plan: Plan | None, approval: Approval | None, scope: Scope = EVERYWHERE
) -> Document:
    rows = scope.narrow(run.results.all())
    results = list(
        rows.defer(
            "working", "packed_intensities", "labels", "answers", "search_text"
        ).prefetch_related("profile")
    )
    standing = _("Approved programme") if approval else _("Draft, not approved")
    covered = sum(each.basis in APPROVABLE for each in results)
    extent = _("It covers %(covered)s of %(all)s devices.") % {
        "covered": f"{covered:,}",
        "all": f"{len(results):,}",
    }
    return Document(
        title=_("Maintenance programme: %(name)s") % {"name": run.title},
        subtitle=_("%(standing)s, as of %(day)s")
        % {"standing": standing, "day": date_format(run.as_of)}
        + (f". {extent}" if approval else ""),
        footer=_(
            "%(standing)s · RiskWeb run %(run)s. This report supports a qualified person’s "
            "decision. It claims no compliance with any rule or standard."
        )
        % {"standing": standing, "run": run.pk},
        sections=[
            _summary(run, results, scope),
            _approval(plan, results, approval, rows),
            _diagram(run, rows),
            devices.strategies(results, run.settings),
            devices.overrides(results),
            _harm(run, scope),
            replacement.section(run, plan, rows),
            _panel(run),
            _method(run),
            _outside(rows),
            *([replacement.listing(plan)] if plan else []),
            devices.inventory(results),
        ],
    )


def _summary(run: Run, results: list[DeviceResult], within: Scope) -> Section:
    bases = Counter(each.basis for each in results)
    parts = run.scope | ({"sites": [listed_sites(within.sites)]} if within.sites else {})
    scope = "; ".join(
        ", ".join(parts[name]) for name in ("sites", "departments", "device_types") if parts[name]
    )
    facts = {
        _("Scope"): scope or _("Every device that is not retired"),
        _("Devices"): f"{len(results):,}",
        _("Rated by the panel"): f"{bases[Basis.PANEL]:,}",
        _("Partly on starter ratings"): f"{bases[Basis.MIXED]:,}",
        _("On starter ratings alone"): f"{bases[Basis.STARTER]:,}",
        _("Not assessed"): f"{bases[Basis.NOT_ASSESSED]:,}",
    }
    table = Table(
        "",
        [
            Column(_("Strategy"), 2.5),
            *(
                Column(label, 1.2, 0)
                for label in (
                    _("Devices"),
                    _("With a guard"),
                    _("High-risk"),
                    _("Alternative maintenance"),
                )
            ),
        ],
        [
            [
                str(label),
                len(own),
                sum(each.is_guarded for each in own),
                sum(each.high_risk for each in own),
                sum(each.is_alternative for each in own),
            ]
            for code, label in (*reversed(STRATEGIES.items()), ("", _("None yet")))
            for own in [[each for each in results if each.strategy == code]]
        ],
    )
    terms = _(
        "A guard keeps a device on its scheduled inspection whatever its score. High-risk "
        "means life support, or a failure that could "
        "cause long-term injury or death. Alternative maintenance means that the device has "
        "no guard and that its strategy is not a fixed "
        "schedule. Starter ratings are model-labelled: a language model wrote them, and no "
        "clinical engineer has checked them."
    )
    return Section(_("Summary"), [Facts(list(facts.items())), table, terms])


def _approval(
    plan: Plan | None, results: list[DeviceResult], approval: Approval | None, rows: summary.Results
) -> Section:
    parts: list[str | Facts | Table] = [_("This run has not been approved.")]
    if approval:
        earlier = "; ".join(map(str, approval.supersedes.all()))
        facts = {
            _("Approved by"): approval.signed_by,
            _("On"): date_format(timezone.localtime(approval.at), "j M Y, H:i e"),
            _("Reason"): approval.reason,
            _("Devices covered"): f"{sum(each.basis in APPROVABLE for each in results):,}",
            _("Replacement plan"): str(plan or _("None in this report")),
            _("Supersedes"): earlier or _("No earlier programme"),
        }
        parts = [Facts(list(facts.items()))]
    if outside := sum(each.basis not in APPROVABLE for each in results):
        text = _(
            "Devices that no approval covers, since they rest on starter ratings alone or "
            "are not assessed: %(count)s."
        )
        parts.append(text % {"count": f"{outside:,}"})
    if partly := partly_rated_types(rows):
        columns = [
            Column(_("Type"), 4),
            Column(_("The panel’s answers on its failure modes"), 4),
            Column(_("Devices"), 1, 0),
        ]
        lines = [
            [each["type_name"], _("%(answered)s of %(asked)s") % each, each["units"]]
            for each in partly
        ]
        parts.append(Table(_("Partly on starter ratings"), columns, lines, sheet=_("Partly rated")))
    return Section(_("Approval"), parts)


def _outside(results: summary.Results) -> Section:
    why = {Basis.STARTER: _("Starter ratings alone"), Basis.NOT_ASSESSED: _("Not assessed")}
    title, columns = (
        _("Outside the approval"),
        [Column(_("Type"), 4), Column(_("Why"), 3), Column(_("Devices"), 1, 0)],
    )
    rows = [
        [each["type_name"] or _("No type"), why[each["basis"]], each["units"]]
        for each in types_left_out(results)
    ]
    if not rows:
        return Section(title, [_("The panel has rated every type.")])
    lead = _("No approval covers these devices. Their strategies in this report are provisional.")
    return Section(title, [lead, Table("", columns, rows, sheet=title)])


def _diagram(run: Run, results: summary.Results) -> Section:
    spec = maintenance_diagram(summary.by_type(results), run.settings, lambda each: "")
    departments = Table(
        _("By department"),
        [
            Column(_("Department"), 4),
            *(Column(_("Zone %(number)s") % {"number": n}, 1, 0) for n in (4, 3, 2, 1)),
            Column(_("Not assessed"), 1.4, 0),
            Column(_("All"), 1, 0),
        ],
        [
            [
                each["name"] or _("No department"),
                *(part["count"] for part in each["segments"]),
                each["total"],
            ]
            for each in summary.by_department(results)
        ],
        sheet=_("Departments"),
    )
    return Section(
        _("Risk and importance"),
        [
            Figure(
                _(
                    "TI-RPI diagram: a mark for each type, sized by its units. A dotted ring "
                    "means borderline."
                ),
                as_png(spec),
            ),
            departments,
        ],
        new_page=True,
    )


def _harm(run: Run, scope: Scope) -> Section:
    title = _("Failures that harmed a patient")
    if "first" not in run.records:
        return Section(title, [_("This run used no work orders, so nothing is known of harm.")])
    period = {
        name: date_format(date.fromisoformat(run.records[name])) for name in ("first", "last")
    }
    if not (orders := run.harm_within(scope)):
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
        [date.fromisoformat(each["opened_on"]), each["number"], each["device"], each["what"]]
        for each in orders
    ]
    return Section(
        title,
        [
            _("From the work orders of %(first)s to %(last)s.") % period,
            Table("", columns, rows, sheet=_("Harm")),
        ],
    )


def _panel(run: Run) -> Section:
    if not run.panel:
        return Section(_("The panel"), [_("Nobody was on the panel.")])
    total = sum(seat["weight"] for seat in run.panel.values())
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
            100 * seat["weight"] / total,
            seat["answers"],
        ]
        for _pk, seat in sorted(run.panel.items(), key=lambda each: int(each[0]))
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
        (_("Method"), f"{_(method.title)}, {method.source}"),
        (_("Engine version"), run.engine_version),
        *settings_of(run),
        (_("For replacement, risk is high from"), f"{run.risk_threshold:g}"),
    ]
    return Section(_("Method and settings"), [text, Facts(facts)])
