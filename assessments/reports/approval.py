"""The report's sections on the approval: who gave it, and what it does and does not cover."""

from typing import Any

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from assessments.models import Addition, Approval, Basis, Plan
from assessments.results.selectors import partly_rated_types, types_left_out
from assessments.results.summary import Results
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.documents.model import Column, Facts, Section, Table
from riskweb.languages.library import library_text
from riskweb.languages.numbers import local_number


def approval_section(
    approval: Approval | None,
    plan: Plan | None,
    *,
    covered: int,
    total: int,
    scope: Scope = EVERYWHERE,
) -> Section:
    """Return the section on the approval. Of `total` devices, an approval can cover `covered`."""
    parts: list[str | Facts | Table] = []
    if approval:
        parts.append(_approval_facts(approval, plan, covered))
        parts += map(_addition_facts, scope.narrow(approval.additions.order_by("pk")))
    else:
        parts.append(_("This run has not been approved."))
    if outside := total - covered:
        text = _(
            "Devices that no approval covers, since they rest on starter ratings alone or "
            "are not assessed: %(count)s."
        )
        parts.append(text % {"count": local_number(outside)})
    return Section(_("Approval"), parts)


def _approval_facts(approval: Approval, plan: Plan | None, covered: int) -> Facts:
    superseded = "; ".join(str(earlier) for earlier in approval.supersedes.all())
    facts = {
        _("Approved by"): approval.signed_by,
        _("Qualification"): approval.qualification or _("Not stated"),
        _("On"): date_format(timezone.localtime(approval.at), "ZONED_DATETIME_FORMAT"),
        _("Reason"): approval.reason,
        _("Devices covered"): local_number(covered),
        _("Replacement plan"): str(plan or _("None in this report")),
        _("Supersedes"): superseded or _("No earlier programme"),
    }
    return Facts(list(facts.items()))


def _addition_facts(addition: Addition) -> Facts:
    facts = {
        _("Added"): str(addition),
        _("Signed by"): addition.signed_by,
        _("Qualification"): addition.qualification or _("Not stated"),
        _("On"): date_format(timezone.localtime(addition.at), "ZONED_DATETIME_FORMAT"),
        _("Reason"): addition.reason,
    }
    return Facts(list(facts.items()))


def outside_approval_section(results: Results) -> Section:
    """Return the section that lists the types which no approval covers, and why."""
    title = _("Outside the approval")
    reasons = {Basis.STARTER: _("Starter ratings alone"), Basis.NOT_ASSESSED: _("Not assessed")}
    columns = [Column(_("Type"), 4), Column(_("Why"), 3), Column(_("Devices"), 1, 0)]
    rows = [
        [library_text(group["type_name"]) or _("No type"), reasons[group["basis"]], group["units"]]
        for group in types_left_out(results)
    ]
    parts: list[str | Table] = [_("The panel has rated every type.")]
    if rows:
        lead = _(
            "No approval covers these devices. Their strategies in this report are provisional."
        )
        parts = [lead, Table("", columns, rows, sheet=title)]
    if partly_rated := partly_rated_types(results):
        parts.append(_partly_rated(partly_rated))
    return Section(title, parts, is_appendix=True)


def _partly_rated(types: list[dict[str, Any]]) -> Table:
    columns = [
        Column(_("Type"), 4),
        Column(_("The panel’s answers on its failure modes"), 4),
        Column(_("Devices"), 1, 0),
    ]
    rows = [
        [library_text(group["type_name"]), _("%(answered)s of %(asked)s") % group, group["units"]]
        for group in types
    ]
    return Table(
        _("Covered, but partly on starter ratings"), columns, rows, sheet=_("Partly rated")
    )
