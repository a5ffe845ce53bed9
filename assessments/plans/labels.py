"""A plan in words: why each unit is in or out, the alternatives, and the rows of its export."""

import math
from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from assessments.models import Plan, PlanLine, Standing
from assessments.plans.stored import PlanSummary
from engine.planning.plan import REASONS
from riskweb.languages.library import library_text
from riskweb.languages.numbers import local_number

ALTERNATIVES = {
    "less": gettext_lazy("With 10% less money"),
    "more": gettext_lazy("With 10% more money"),
    "oldest_first": gettext_lazy("Oldest first, on the same budget"),
}
COLUMNS = (
    "standing",
    "year",
    "asset_tag",
    "name",
    "type",
    "site",
    "department",
    "serial_number",
    "in_service_on",
    "cost",
    "risk_removed",
    "why",
)


def years_text(plan: Plan) -> str:
    first = plan.year_name(1)
    last = plan.year_name(len(plan.budgets))
    return first if first == last else _("%(first)s to %(last)s") % {"first": first, "last": last}


def headline(plan: Plan) -> str:
    """Return what a solved plan spends and buys."""
    totals: PlanSummary = plan.summary
    if not totals["funded"] and not totals["backlog"] and totals["needs_data"]:
        return _("The plan buys nothing, but some devices lack an age, a price or a rating.")
    text = ngettext(
        "The plan replaces %(n)s device for %(cost)s in %(years)s.",
        "The plan replaces %(n)s devices for %(cost)s in %(years)s.",
        totals["funded"],
    )
    cost = plan.run.record_settings.money(totals["cost"])
    return text % {"n": local_number(totals["funded"]), "cost": cost, "years": years_text(plan)}


def backlog_text(plan: Plan) -> str:
    """Return what a solved plan leaves undone."""
    totals: PlanSummary = plan.summary
    if not totals["backlog"]:
        return _("No device that is known to be due is left waiting.")
    text = ngettext(
        "Another %(n)s, worth %(cost)s, is due but not funded.",
        "Another %(n)s, worth %(cost)s, are due but not funded.",
        totals["backlog"],
    )
    cost = plan.run.record_settings.money(totals["backlog_cost"])
    return text % {"n": local_number(totals["backlog"]), "cost": cost}


def outlook(plan: Plan) -> list[str]:
    """Return what would clear the backlog, and what lies outside the budget, if the plan says."""
    totals: PlanSummary = plan.summary
    money = plan.run.record_settings.money
    texts = []
    levels = totals.get("level_budgets")
    if levels and any(levels.values()):
        text = _(
            "To leave nothing waiting takes %(5)s a year for five years, or %(10)s a year for ten."
        )
        texts.append(text % {years: money(_rounded_up(amount)) for years, amount in levels.items()})
    if too_dear := totals.get("too_dear"):
        text = _("Due devices that cost more, alone or as a lot, than any year can pay: %(n)s.")
        texts.append(text % {"n": local_number(too_dear)})
    if stock := totals.get("stock"):
        text = _(
            "Due devices under %(threshold)s are running stock, outside this budget: %(n)s, "
            "for %(cost)s in all."
        )
        figures = {
            "threshold": money(plan.capital_threshold or 0),
            "n": local_number(sum(row["units"] for row in stock)),
            "cost": money(sum(sum(row["costs"]) for row in stock)),
        }
        texts.append(text % figures)
        if urgent := sum(row["urgent"] for row in stock):
            texts[-1] += " " + _("Urgent among them: %(n)s.") % {"n": local_number(urgent)}
    if doubtful := totals.get("doubtful_prices"):
        text = _("Due devices priced under a tenth of their type’s usual, perhaps in error: %(n)s.")
        texts.append(text % {"n": local_number(doubtful)})
    return texts


def _rounded_up(amount: float) -> float:
    """Return the amount to three digits: it rests on estimates."""
    step = 10 ** max(len(f"{amount:.0f}") - 3, 0)
    return math.ceil(amount / step) * step


def lot_names(plan: Plan) -> list[str]:
    results = plan.run.results.filter(device__in=plan.lots)
    return sorted(
        {
            f"{library_text(each.type_name) or each.name} · {each.manufacturer} {each.model}"
            for each in results
        }
    )


def reason_text(line: PlanLine) -> str:
    """Return the sentences that say why the unit is in the plan or out of it."""
    year = line.result.record.get("estimated_year")
    if not year or line.standing in (Standing.NEEDS_DATA, Standing.EXCLUDED):
        return _reason(line)
    estimate = _("Its age is an estimate, from its type’s year %(year)s.") % {"year": year}
    return f"{_reason(line)} {estimate}"


def _reason(line: PlanLine) -> str:
    if line.standing == Standing.NEEDS_DATA:
        return _missing_data(line)
    if line.standing == Standing.EXCLUDED:
        return _("Excluded by a manager.")
    if line.standing == Standing.NOT_DUE:
        if (line.result.replacement_zone or 0) > 1:
            return _("Under half its expected life throughout.")
        return _("Within its expected life throughout, and its failure matters little.")
    return f"{_(REASONS[line.reason])}. {_funding_outcome(line)}"


def _missing_data(line: PlanLine) -> str:
    # Without data only a pin makes a unit urgent, and a pinned unit needs nothing but a price.
    if line.urgent:
        return _("Pinned, but it lacks a price.")
    record = line.result.record
    missing = []
    if not record.get("price"):
        missing.append(_("a price"))
    if "in_service_on" not in record and "estimated_year" not in record:
        missing.append(_("a date in service"))
    if not line.result.replacement_zone:
        missing.append(_("an assessment"))
    return _("It lacks %(facts)s.") % {"facts": ", ".join(missing)}


def _funding_outcome(line: PlanLine) -> str:
    if line.standing == Standing.STOCK:
        return _("Under the capital threshold, so it is bought from running costs.")
    if line.standing == Standing.FUNDED:
        if line.urgent:
            return _("Funded before all others.")
        return _("Among the best uses of the money.")
    if line.urgent:
        return _("Urgent, but no year has room for it.")
    return _("The money removes more risk elsewhere, or does not reach.")


def alternatives(plan: Plan) -> list[dict[str, Any]]:
    """Return the totals of a solved plan and then of each alternative, each with a `label`."""
    summary: PlanSummary = plan.summary
    rows: list[dict[str, Any]] = [{**summary, "label": _("This plan")}]
    for name, label in ALTERNATIVES.items():
        rows.append({**summary["alternatives"][name], "label": label})
    return rows


def export_lines(plan: Plan, lines: QuerySet[PlanLine]) -> Iterator[list[Any]]:
    """Yield a row of `COLUMNS` for each line."""
    lines = lines.select_related("result").prefetch_related("result__run").defer("result__working")
    for line in lines.iterator(chunk_size=2000):
        result = line.result
        is_funded = line.standing in (Standing.FUNDED, Standing.STOCK)
        yield [
            line.standing,
            plan.year_name(line.year) if line.year and is_funded else None,
            result.asset_tag,
            result.label,
            result.type_name,
            result.site_name,
            result.department,
            result.serial_number,
            result.record.get("in_service_on"),
            line.cost or None,
            None if line.gain is None else round(line.gain, 2),
            reason_text(line),
        ]
