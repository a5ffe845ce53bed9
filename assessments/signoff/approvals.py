"""Approving a run as the programme of record."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from assessments.models import Addition, Approval, Panelist, Plan, Run
from assessments.ratings.blind import STILL_BLIND
from assessments.reports.services import check_plan, request_report
from assessments.results.selectors import approvable, approvals_in_force
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role, User
from riskweb.database.locks import hold_lock
from riskweb.history.services import build_change, locked
from riskweb.jobs.models import State
from riskweb.notices.models import WebhookEvent
from riskweb.notices.services import announce, link_to
from riskweb.text import tidy, tidy_lines

_SCOPE_PARTS = ("sites", "departments", "device_type_ids")


def approval_blocker(run: Run) -> str:
    """Return the reason why the run cannot be approved, or an empty string if it can."""
    if run.job.state != State.DONE:
        return _("This run has not finished.")
    if Approval.objects.filter(run=run).exists():
        return _("This run is already approved.")
    if run.hypothetical:
        return _("This run looks at another day than the one on which it was made.")
    if run.assessment.runs.finished().filter(pk__gt=run.pk, hypothetical=False).exists():
        return _("There is a newer run. Approve that one.")
    if not approvable(run.results.all()).exists():
        return _(
            "The panel had rated none of these devices when this run was made, and starter ratings "
            "cannot be approved."
        )
    if run.assessment.is_blind:
        return str(STILL_BLIND)
    return ""


@transaction.atomic
def approve(
    actor: Actor, run: Run, reason: str, plan: Plan | None = None, qualification: str = ""
) -> Approval:
    """Approve the run, supersede the approvals that it covers, and request its report."""
    actor.require(Role.MANAGER, of=run)
    # Two approvals made at once would each miss the other, and both stay in force.
    hold_lock("approvals")
    if blocker := approval_blocker(run):
        raise ValidationError(blocker, "conflict")
    if plan:
        # The plan must not be edited between the check and the approval.
        plan = locked(plan)
    check_plan(run, plan)
    superseded = [
        earlier
        for earlier in approvals_in_force()
        if _covers(run, earlier.run) and actor.scope.owns(earlier.run)
    ]
    approval = Approval(
        run=run,
        plan=plan,
        user=actor.user,
        signed_by=actor.signature,
        reason=tidy_lines(reason),
        qualification=tidy(qualification),
    )
    approval.full_clean()
    approval.save()
    approval.supersedes.set(superseded)
    note = gettext_noop("Approved the run as of %(day)s") % {"day": run.as_of}
    build_change(actor, run.assessment, {}, note).save()
    request_report(actor, run)
    _announce(approval, None)
    return approval


def known_qualification(user: User) -> str:
    """Return the qualification that this person last signed with, or has on a panel, or ""."""
    for model in (Addition, Approval, Panelist):
        stated = model._default_manager.filter(user=user).exclude(qualification="")
        if found := stated.order_by("-pk").values_list("qualification", flat=True).first():
            return found[:300]
    return ""


def _announce(approval: Approval, addition: Addition | None) -> None:
    facts = {
        "approval": approval.pk,
        "addition": addition and addition.pk,
        "run": approval.run_id,
        "url": link_to(approval.get_absolute_url()),
    }
    announce(WebhookEvent.APPROVED, facts)


def addition_blocker(approval: Approval) -> str:
    """Return the reason why nothing can be added to the approval, or an empty string."""
    if approval.superseded_by.exists():
        return _("This programme has been superseded. Add to the one that is in force.")
    return ""


@transaction.atomic
def add_to_approval(
    actor: Actor,
    approval: Approval,
    reason: str,
    plan: Plan | None = None,
    *,
    what: str = "",
    qualification: str = "",
) -> Addition:
    """Sign a plan, or `what` the caller adds, as part of an approval, and request a new report.

    The approval and its earlier reports stay as they are.
    """
    run = approval.run
    actor.require(Role.MANAGER, of=run)
    hold_lock("approvals")
    if blocker := addition_blocker(approval):
        raise ValidationError(blocker, "conflict")
    plan = locked(plan) if plan and plan != approval.plan_in_force else None
    if not plan and not what:
        raise ValidationError({"plan": _("Choose a plan that is not yet part of the programme.")})
    check_plan(run, plan)
    addition = Addition(
        approval=approval,
        plan=plan,
        what=what,
        user=actor.user,
        signed_by=actor.signature,
        reason=tidy_lines(reason),
        qualification=tidy(qualification),
    )
    addition.full_clean()
    addition.save()
    note = gettext_noop("Signed an addition to the run as of %(day)s") % {"day": run.as_of}
    build_change(actor, run.assessment, {}, note).save()
    request_report(actor, run)
    _announce(approval, addition)
    return addition


def _covers(run: Run, earlier: Run) -> bool:
    """Return whether the run is of the earlier run's assessment, or takes in all of its scope.

    So one site's programme does not supersede another's.
    """
    if run.assessment_id == earlier.assessment_id:
        return True
    for part in _SCOPE_PARTS:
        # An empty part of a scope stands for everything.
        if not run.scope[part]:
            continue
        if not earlier.scope[part] or not set(earlier.scope[part]) <= set(run.scope[part]):
            return False
    return True
