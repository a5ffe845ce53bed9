"""The report's first page: the decisions, the hours, the money, and what is still provisional."""

from collections import Counter

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from assessments.extensions import FirstPage
from assessments.models import Approval, Basis, DeviceResult, Plan
from assessments.plans import labels
from assessments.results.labels import STRATEGIES
from riskweb.documents.model import Facts, Headline, Part, Points, Section, Tiles
from riskweb.languages.numbers import local_number


def first_page(whole: FirstPage) -> Section:
    parts: list[Part] = [
        Headline(" ".join(whole.headline)),
        Tiles(whole.tiles),
        Facts(list(whole.decisions.items()), _("Decisions")),
    ]
    if whole.attention:
        parts.append(Points(_("Needs attention"), whole.attention))
    parts.append(Points(_("Still provisional"), whole.provisional or [_("Nothing.")]))
    parts.append(Facts(list(whole.signed.items()), _("Signature")))
    return Section("", parts)


def of_the_ranking(results: list[DeviceResult], approval: Approval | None) -> FirstPage:
    strategies = Counter(result.strategy for result in results)
    listed = "; ".join(
        f"{label}: {local_number(strategies[code])}"
        for code, label in [*reversed(STRATEGIES.items()), ("", _("None yet"))]
        if strategies[code]
    )
    guarded = _("A guard keeps %(n)s on a schedule whatever their score.")
    guarded %= {"n": local_number(sum(result.is_guarded for result in results))}
    high_risk = _("devices, %(n)s of them known to be high-risk")
    high_risk %= {"n": local_number(sum(result.high_risk for result in results))}
    return FirstPage(
        tiles=[(local_number(len(results)), high_risk)],
        decisions={
            _("Strategies"): f"{listed}. {guarded}" if results else _("There are no devices.")
        },
        provisional=_provisional_ratings(results),
        signed={_("Approved by"): _signer(approval)},
    )


def _provisional_ratings(results: list[DeviceResult]) -> list[str]:
    bases = Counter(result.basis for result in results)
    texts = {
        Basis.NOT_ASSESSED: _("Devices not assessed, whose risk is unknown: %(n)s."),
        Basis.STARTER: _(
            "Devices on model-labelled starter ratings alone, which no approval covers: %(n)s."
        ),
        Basis.MIXED: _("Devices that the panel has rated only in part: %(n)s."),
    }
    return [
        text % {"n": local_number(bases[basis])} for basis, text in texts.items() if bases[basis]
    ]


def _signer(approval: Approval | None) -> str:
    if approval is None:
        return _("Nobody yet. This is a draft.")
    who = ", ".join(filter(None, [approval.signed_by, approval.qualification]))
    return f"{Truncator(who).chars(170)}, {date_format(timezone.localdate(approval.at))}"


def of_the_plan(plan: Plan | None) -> FirstPage:
    if plan is None:
        return FirstPage(decisions={_("Money"): _("No replacement plan is part of this report.")})
    totals = plan.summary
    cost = plan.run.record_settings.money(totals["cost"])
    page = FirstPage(
        tiles=[(cost, _("for replacement, %(years)s") % {"years": labels.years_text(plan)})],
        decisions={_("Money"): f"{labels.headline(plan)} {labels.backlog_text(plan)}"},
    )
    if totals["urgent_unfunded"]:
        text = _("Urgent replacements that the budget cannot pay for: %(n)s.")
        page.attention.append(text % {"n": local_number(totals["urgent_unfunded"])})
    if totals["needs_data"]:
        text = _("Devices that the plan cannot judge, for lack of an age, price or rating: %(n)s.")
        page.provisional.append(text % {"n": local_number(totals["needs_data"])})
    return page
