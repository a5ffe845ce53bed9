"""A plan in two pages, for a finance director. Every list is cut short so that it stays two."""

from typing import Any

from django.db.models import Count, Q, Sum
from django.http import HttpResponse
from django.utils.formats import date_format
from django.utils.text import Truncator
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from assessments.models import Basis, Plan, Standing
from assessments.plans import labels
from assessments.plans.charts import by_year
from assessments.plans.stored import PlanSummary
from riskweb.documents.model import (
    Column,
    Document,
    Figure,
    Headline,
    Part,
    Points,
    Section,
    Table,
    Tiles,
)
from riskweb.documents.pdf import as_pdf
from riskweb.documents.tables import attachment
from riskweb.languages.library import library_text
from riskweb.languages.numbers import local_number
from riskweb.web.charts import as_png

_MOST_TYPES = 9
_LONGEST_NAME = 45


def brief_file(plan: Plan) -> HttpResponse:
    """Return a solved plan's brief as a PDF to download."""
    return attachment(f"plan-{plan.pk}-brief", "pdf", as_pdf(build_brief(plan)))


def build_brief(plan: Plan) -> Document:
    status = _("Approved") if plan.is_approved else _("Proposal, not approved")
    facts = {"status": status, "day": date_format(plan.run.as_of), "run": plan.run_id}
    funded = plan.lines.filter(standing=Standing.FUNDED)
    backlog = plan.lines.filter(standing=Standing.BACKLOG)
    first_year = _("What the first year buys, %(year)s") % {"year": plan.year_name(1)}
    details = [
        *_by_type(plan, _("What the whole plan buys"), funded),
        *_by_type(plan, _("What has to wait, urgent types first"), backlog, urgent_first=True),
    ]
    return Document(
        title=_("Replacement plan: %(name)s") % {"name": Truncator(plan.name).chars(60)},
        subtitle=_("Brief for the finance director. %(status)s, on the inventory of %(day)s.")
        % facts,
        footer=_("%(status)s · RiskWeb run %(run)s. Prices are the inventory’s, not quotes.")
        % facts,
        sections=[
            Section("", [*_the_request(plan), *_by_type(plan, first_year, funded.filter(year=1))]),
            Section("", [*details, _choices(plan), _caveats(plan)], new_page=True),
        ],
    )


def _the_request(plan: Plan) -> list[Part]:
    totals: PlanSummary = plan.summary
    money = plan.run.record_settings.money
    tiles = [
        (money(totals["cost"]), _("of a budget of %(sum)s") % {"sum": money(sum(plan.budgets))}),
        (
            _percent(totals["share_of_risk"]),
            _("of the risk that replacing all due devices would remove"),
        ),
        (money(totals["backlog_cost"]), _("is due but not funded")),
        (
            local_number(totals["urgent_unfunded"]),
            ngettext(
                "urgent device is not funded",
                "urgent devices are not funded",
                totals["urgent_unfunded"],
            ),
        ),
    ]
    how = _(
        "Urgent devices are funded first: life support and the riskiest important devices, once "
        "past their life or support, and any that a manager has named. The rest of the money goes "
        "where it removes the most risk."
    )
    chart = by_year(plan, "cost", _("Cost")) | {"height": 120}
    return [
        Headline(f"{labels.headline(plan)} {labels.backlog_text(plan)}"),
        Tiles(tiles),
        Points("", [*labels.outlook(plan), how]),
        Figure(_("Cost by year; a line marks the budget"), as_png(chart), width=0.72),
        _years(plan),
    ]


def _percent(share: float | None) -> str:
    if share is None:
        return "—"
    # 100% must mean all of it.
    return f"{min(share, 0.99) if share < 1 - 1e-9 else 1:.0%}"


def _in_money(plan: Plan, label: str) -> Column:
    return Column(f"{label}, {plan.run.record_settings.currency}", 1.4, 0)


def _years(plan: Plan) -> Table:
    columns = [
        Column(_("Year")),
        _in_money(plan, _("Budget")),
        _in_money(plan, _("Cost")),
        Column(_("Devices replaced"), 1.4, 0),
        Column(_("Due and still waiting"), 1.4, 0),
    ]
    names = ["name", "budget", "cost", "funded", "waiting"]
    for name, label in (("waiting_cost", _("Backlog")), ("stock_cost", _("Running stock"))):
        if any(year.get(name) for year in plan.summary["years"]):
            names.append(name)
            columns.append(_in_money(plan, label))
    return Table("", columns, [[year[name] for name in names] for year in plan.summary["years"]])


def _by_type(plan: Plan, title: str, lines: Any, *, urgent_first: bool = False) -> list[Table]:
    """Return a table of the types that cost the most, with the rest in one row, or no table."""
    lines = lines.order_by().values_list("result__type_name")
    counted = lines.annotate(
        units=Count("pk"),
        pressing=Count("pk", filter=Q(urgent=True)),
        total=Sum("cost", default=0.0),
    )
    types = sorted(counted, key=lambda row: (urgent_first and not row[2], -row[3], row[0]))
    rows = [
        [Truncator(library_text(name) or _("No type")).chars(_LONGEST_NAME), *figures]
        for name, *figures in types[:_MOST_TYPES]
    ]
    if rest := types[_MOST_TYPES:]:
        sums = [sum(row[column] for row in rest) for column in (1, 2, 3)]
        rows.append([_("Other types: %(n)s") % {"n": len(rest)}, *sums])
    columns = [
        Column(_("Type"), 5),
        Column(_("Devices"), 1, 0),
        Column(_("Urgent"), 1, 0),
        _in_money(plan, _("Cost")),
    ]
    return [Table(title, columns, rows)] if rows else []


def _choices(plan: Plan) -> Table:
    columns = [
        Column(_("Choice"), 3),
        _in_money(plan, _("Cost")),
        Column(_("Devices"), 1, 0),
        Column(_("Risk removed, %"), 1.4, 0),
        Column(_("Urgent, not funded"), 1.5, 0),
    ]
    rows = [
        [
            str(totals["label"]),
            totals["cost"],
            totals["funded"],
            totals["share_of_risk"] and 100 * totals["share_of_risk"],
            totals["urgent_unfunded"],
        ]
        for totals in labels.alternatives(plan)
    ]
    return Table(_("With more money, less money, or the usual rule"), columns, rows)


def _caveats(plan: Plan) -> Points:
    totals: PlanSummary = plan.summary
    provisional = plan.lines.filter(standing=Standing.FUNDED, result__basis=Basis.STARTER).count()
    counted = {
        _("Devices left out for lack of an age, a price or a rating: %(n)s."): totals["needs_data"],
        _("Funded devices whose age is an estimate: %(n)s."): totals["funded_on_estimates"],
        _(
            "Funded devices on model-labelled ratings that no engineer has checked: %(n)s."
        ): provisional,
    }
    prices = _("Prices rise %(percent)s%% a year. Installation and saved repairs are not counted.")
    carrying = (
        _("Unspent money carries over.")
        if plan.carry_over
        else _("Unspent money does not carry over.")
    )
    texts = [
        f"{prices % {'percent': local_number(plan.inflation, 'g')}} {carrying}",
        _("A year’s backlog is at that year’s prices. The unfunded are priced as they fell due."),
        *(text % {"n": local_number(count)} for text, count in counted.items() if count),
        _("Risk is a score from ratings and records. It compares choices, and predicts no harm."),
    ]
    return Points(_("What these figures rest on"), texts)
