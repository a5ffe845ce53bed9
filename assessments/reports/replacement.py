"""The report's section on replacement."""

from django.utils.translation import gettext as _

from assessments.models import Plan, Run, Standing
from assessments.plans import labels
from assessments.reports.devices import MOST_IN_PRINT
from assessments.results import summary
from assessments.results.diagram import replacement_diagram
from riskweb.documents.model import Column, Facts, Figure, Section, Table
from riskweb.web.charts import as_png


def section(run: Run, plan: Plan | None, results: summary.Results) -> Section:
    spec = replacement_diagram(run, summary.by_type(results, replacement=True), lambda each: "")
    figure = Figure(_("TI-Risk diagram: occurrence × severity against importance"), as_png(spec))
    parts = _plan(plan) if plan else [_("No replacement plan is part of this report.")]
    return Section(_("Replacement"), [figure, *parts], new_page=True)


def _plan(plan: Plan) -> list[str | Facts | Table]:
    found, money = plan.summary, plan.run.record_settings.money
    facts = {
        _("Plan"): plan.name,
        _("Price inflation"): _("%(percent)g%% a year") % {"percent": plan.inflation},
        _("Unspent money"): _("Carries over") if plan.carry_over else _("Does not carry over"),
        _("Funded"): f"{found['funded']:,} · {money(found['cost'])}",
        _("Funded on an estimated age"): f"{found['funded_on_estimates']:,}",
        _("Due but not funded"): f"{found['backlog']:,} · {money(found['backlog_cost'])}",
        _("Of those, urgent"): f"{found['urgent_unfunded']:,}",
        _("Lacking an age, a price or an assessment"): f"{found['needs_data']:,}",
    }
    return [
        Facts(list(facts.items())),
        Table(
            _("By year"),
            [
                Column(_("Year")),
                *(
                    Column(label, 1, 0)
                    for label in (
                        _("Budget"),
                        _("Cost"),
                        _("Devices"),
                        _("Risk removed"),
                        _("Still waiting"),
                    )
                ),
            ],
            [
                [each[name] for name in ("name", "budget", "cost", "funded", "gain", "waiting")]
                for each in found["years"]
            ],
        ),
        Table(
            _("Alternatives"),
            [
                Column(_("Plan"), 2.4),
                *(
                    Column(label, 1, 0)
                    for label in (_("Cost"), _("Devices"), _("Risk removed"), _("Urgent, unfunded"))
                ),
            ],
            [
                [
                    str(each["label"]),
                    each["cost"],
                    each["funded"],
                    each["gain"],
                    each["urgent_unfunded"],
                ]
                for each in labels.alternatives(plan)
            ],
        ),
        _(
            "Risk removed is risk × importance × the share of its life that a unit has used, "
            "summed over the plan’s remaining years."
        ),
    ]


def listing(plan: Plan) -> Section:
    tables = [
        _lines(plan, _("Funded"), Standing.FUNDED, in_print=True),
        _lines(plan, _("Not funded"), Standing.BACKLOG, in_print=False),
        _lines(plan, _("Needs data"), Standing.NEEDS_DATA, in_print=False),
    ]
    return Section(_("The plan’s devices"), tables, new_page=True)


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
            line.year and plan.year_name(line.year),
            line.result.asset_tag,
            line.result.label,
            line.result.department,
            line.cost,
            labels.reason_text(line),
        ]
        for line in plan.lines.filter(standing=standing).select_related("result")
    ]
    return Table(
        title,
        columns,
        rows,
        in_print and len(rows) <= MOST_IN_PRINT,
        sheet=_("Plan, %(part)s") % {"part": title.lower()},
    )
