"""The report's sections on replacement."""

from django.utils.translation import gettext as _

from assessments.models import Plan, Run, Standing
from assessments.plans import labels
from assessments.plans.charts import by_year
from assessments.plans.stored import PlanSummary, PlanYear
from assessments.reports.devices import MOST_IN_PRINT
from assessments.results import summary
from assessments.results.diagram import replacement_diagram
from riskweb.documents.model import Column, Facts, Figure, Part, Section, Table
from riskweb.languages.numbers import local_number
from riskweb.web.charts import as_png


def replacement_section(run: Run, plan: Plan | None, results: summary.Results) -> Section:
    """Return the section with the TI-Risk diagram and, if there is a plan, its figures."""
    types = summary.by_type(results, replacement=True)
    # In print, the marks link to nothing.
    spec = replacement_diagram(run, types, link=lambda mark: "")
    figure = Figure(_("TI-Risk diagram: how much each type’s failure would matter"), as_png(spec))
    parts = _plan_parts(plan) if plan else [_("No replacement plan is part of this report.")]
    return Section(_("Replacement"), [*parts, figure])


def _plan_parts(plan: Plan) -> list[Part]:
    totals: PlanSummary = plan.summary
    money = plan.run.record_settings.money
    facts = {
        _("Plan"): plan.name,
        _("Price inflation"): _("%(percent)s%% a year")
        % {"percent": local_number(plan.inflation, "g")},
        _("Unspent money"): _("Carries over") if plan.carry_over else _("Does not carry over"),
        _("Funded"): f"{local_number(totals['funded'])} · {money(totals['cost'])}",
        _("Funded on an estimated age"): local_number(totals["funded_on_estimates"]),
        _(
            "Due but not funded"
        ): f"{local_number(totals['backlog'])} · {money(totals['backlog_cost'])}",
        _("Of those, urgent"): local_number(totals["urgent_unfunded"]),
        _("Lacking an age, a price or an assessment"): local_number(totals["needs_data"]),
    }
    note = _(
        "Risk removed is risk × importance × the share of its life that a device has used, "
        "summed over the plan’s remaining years."
    )
    chart = as_png(by_year(plan, "cost", _("Cost")) | {"height": 130})
    return [
        " ".join([labels.headline(plan), labels.backlog_text(plan), *labels.outlook(plan)]),
        Facts(list(facts.items())),
        Figure(_("Cost by year; a line marks the budget"), chart, width=0.72),
        _years(totals["years"]),
        _alternatives(plan),
        note,
    ]


def _years(years: list[PlanYear]) -> Table:
    columns = [
        Column(_("Year")),
        Column(_("Budget"), 1, 0),
        Column(_("Cost"), 1, 0),
        Column(_("Devices"), 1, 0),
        Column(_("Risk removed"), 1, 0),
        Column(_("Still waiting"), 1, 0),
    ]
    rows = [
        [year["name"], year["budget"], year["cost"], year["funded"], year["gain"], year["waiting"]]
        for year in years
    ]
    return Table(_("By year"), columns, rows)


def _alternatives(plan: Plan) -> Table:
    columns = [
        Column(_("Plan"), 2.4),
        Column(_("Cost"), 1, 0),
        Column(_("Devices"), 1, 0),
        Column(_("Risk removed"), 1, 0),
        Column(_("Urgent, unfunded"), 1, 0),
    ]
    rows = [
        [
            str(totals["label"]),
            totals["cost"],
            totals["funded"],
            totals["gain"],
            totals["urgent_unfunded"],
        ]
        for totals in labels.alternatives(plan)
    ]
    return Table(_("With more money, less money, or the usual rule"), columns, rows)


def plan_devices_section(plan: Plan) -> Section:
    """Return the section that lists the plan's devices. The PDF holds only the funded ones."""
    tables = [
        _lines(plan, _("Funded"), Standing.FUNDED, in_print=True),
        _lines(plan, _("Not funded"), Standing.BACKLOG, in_print=False),
        _lines(plan, _("Running stock"), Standing.STOCK, in_print=False),
        _lines(plan, _("Needs data"), Standing.NEEDS_DATA, in_print=False),
    ]
    return Section(_("The plan’s devices"), tables, is_appendix=True)


def _lines(plan: Plan, title: str, standing: Standing, *, in_print: bool) -> Table:
    columns = [
        Column(_("Year"), 0.9),
        Column(_("Tag"), 1.2),
        Column(_("Device"), 2.4),
        Column(_("Department"), 1.8),
        Column(_("Cost"), 1.4, 0),
        Column(_("Why"), 4.2),
    ]
    rows = [
        [
            plan.year_name(line.year) if line.year else None,
            line.result.asset_tag,
            line.result.label,
            line.result.department,
            line.cost or None,
            labels.reason_text(line),
        ]
        for line in plan.lines.with_results().filter(standing=standing)
    ]
    return Table(
        title,
        columns,
        rows,
        in_print=in_print and len(rows) <= MOST_IN_PRINT,
        sheet=_("Plan, %(part)s") % {"part": title.lower()},
    )
