"""The yearly evaluation in a report, and the day of the next review."""

from datetime import date

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from assessments.extensions import FirstPage
from assessments.models import Addition, Approval
from devices.models import Site
from maintenance.fleet.days import months_after
from maintenance.models import Evaluation
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.documents.model import Facts, Part, Section


def latest_evaluation(sites: Scope) -> Evaluation | None:
    """Return the latest evaluation that takes in all these sites."""
    evaluations = Evaluation.objects.defer("pdf").prefetch_related("sites")
    for evaluation in evaluations:
        covered = Scope.of(site.pk for site in evaluation.sites.all())
        if covered & sites == sites:
            return evaluation
    return None


def next_review(*signed: Approval | Addition | Evaluation | None) -> date | None:
    """Return the day a year after the latest of these signatures, or None if there is none."""
    latest = max((each.at for each in signed if each), default=None)
    return months_after(timezone.localdate(latest), 12) if latest else None


def evaluation_facts(evaluation: Evaluation, reader: Scope = EVERYWHERE) -> Facts:
    """Return what was signed. The findings are left out if they may speak of other sites."""
    is_theirs = (
        reader.shows(evaluation) or not Site.objects.exclude(pk__in=reader.sites or ()).exists()
    )
    facts = {
        _("Conclusion"): evaluation.get_conclusion_display(),
        _("Findings"): evaluation.findings
        if is_theirs
        else _("Not shown, since they may concern other sites."),
        _("Signed by"): evaluation.signed_by,
        _("Qualification"): evaluation.qualification or _("Not stated"),
        _("On"): date_format(timezone.localtime(evaluation.at), "ZONED_DATETIME_FORMAT"),
    }
    return Facts(list(facts.items()))


def review_part(
    evaluation: Evaluation | None, due_on: date | None, reader: Scope
) -> tuple[FirstPage, list[Section]]:
    due = date_format(due_on) if due_on else _("A year after approval.")
    page = FirstPage(signed={_("Next review"): due})
    if due_on and due_on < timezone.localdate():
        page.attention.append(_("The yearly evaluation was due on %(day)s.") % {"day": due})
    parts: list[Part] = [
        evaluation_facts(evaluation, reader)
        if evaluation
        else _("No yearly evaluation has been signed yet."),
        Facts([(_("Next review"), due)]),
    ]
    return page, [Section(_("Yearly evaluation"), parts)]
