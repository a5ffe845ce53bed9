"""Why a unit is in a plan or out of it."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from assessments.models import Plan, PlanLine, Standing
from engine.planning.plan import REASONS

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


def reason_text(line: PlanLine) -> str:
    year = line.result.record.get("estimated_year")
    if not year or line.standing in (Standing.NEEDS_DATA, Standing.EXCLUDED):
        return _reason(line)
    estimate = _("Its age is an estimate, from its type’s year %(year)s.") % {"year": year}
    return f"{_reason(line)} {estimate}"


def _reason(line: PlanLine) -> str:
    record = line.result.record
    if line.standing == Standing.NEEDS_DATA and line.urgent:
        return _("Pinned, but it lacks a price.")
    if line.standing == Standing.NEEDS_DATA:
        gaps = {
            _("a price"): not record.get("price"),
            _("a date in service"): not record.keys() & {"in_service_on", "estimated_year"},
            _("an assessment"): not line.result.replacement_zone,
        }
        return _("It lacks %(facts)s.") % {
            "facts": ", ".join(name for name, lacking in gaps.items() if lacking)
        }
    if line.standing == Standing.EXCLUDED:
        return _("Excluded by a manager.")
    if line.standing == Standing.NOT_DUE:
        return (
            _("Under half its expected life throughout.")
            if (line.result.replacement_zone or 0) > 1
            else _("In zone 1, and within its expected life throughout.")
        )
    if line.standing == Standing.FUNDED:
        outcome = (
            _("Funded before all others.")
            if line.urgent
            else _("Among the best uses of the money.")
        )
    else:
        outcome = (
            _("Urgent, but no year has room for it.")
            if line.urgent
            else _("The money removes more risk elsewhere, or does not reach.")
        )
    return f"{_(REASONS[line.reason])}. {outcome}"


def alternatives(plan: Plan) -> list[dict[str, Any]]:
    others = plan.summary["alternatives"]
    return [
        plan.summary | {"label": _("This plan")},
        *(others[name] | {"label": label} for name, label in ALTERNATIVES.items()),
    ]


def export_lines(plan: Plan, lines: QuerySet[PlanLine]) -> Iterator[list[Any]]:
    for line in lines.select_related("result").defer("result__working").iterator(2000):
        result, is_funded = line.result, line.standing == Standing.FUNDED
        yield [
            line.standing, plan.year_name(line.year) if line.year and is_funded else None,
            result.asset_tag, result.label, result.type_name, result.site_name, result.department,
            result.serial_number, result.record.get("in_service_on"), line.cost,
            line.gain and round(line.gain, 2), reason_text(line),
        ]  # fmt: skip
