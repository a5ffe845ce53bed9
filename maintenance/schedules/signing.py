"""Approving a schedule: together with its run, or as an addition to the run's approval."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from assessments.models import Approval, Plan
from assessments.signoff.approvals import (
    add_to_approval,
    addition_blocker,
    approval_blocker,
    approve,
)
from maintenance.models import (
    Alert,
    Group,
    IntervalOverride,
    Routine,
    RoutineTask,
    Schedule,
    ScheduleApproval,
)
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.database.locks import hold_lock
from riskweb.history.models import Change


def has_older_routines(schedule: Schedule) -> bool:
    """Return whether a routine, or a manager's interval, has changed since the schedule."""
    subjects = [model._meta.label_lower for model in (Routine, RoutineTask, IntervalOverride)]
    return Change.objects.filter(pk__gt=schedule.last_change, subject__in=subjects).exists()


def _lengthened_despite_an_alert(schedule: Schedule) -> Group | None:
    alerts = Alert.objects.unanswered()
    if sites := list(schedule.run.sites.all()):
        alerts = alerts.filter(sites__in=sites)
    lengthened = schedule.groups.filter(covered=True).exclude(decision__in=["keep", "shorten"])
    return lengthened.filter(device_type__in=alerts.values("device_type")).first()


def schedule_blocker(schedule: Schedule) -> str:
    """Return the reason why the schedule cannot be approved, or an empty string if it can."""
    if not schedule.is_done:
        return _("These intervals are not finished.")
    if ScheduleApproval.objects.filter(schedule=schedule).exists():
        return _("These intervals are already approved.")
    if schedule.run.schedules.finished().filter(pk__gt=schedule.pk).exists():
        return _("There are newer intervals for this run. Approve those.")
    if has_older_routines(schedule):
        return _("A routine or a manager’s interval has changed since. Plan again first.")
    if group := _lengthened_despite_an_alert(schedule):
        text = _("They give “%(name)s” less care, and it has an open alert. Answer that first.")
        return text % {"name": group.name}
    approval = Approval.objects.filter(run=schedule.run_id).first()
    return addition_blocker(approval) if approval else approval_blocker(schedule.run)


@transaction.atomic
def approve_schedule(
    actor: Actor, schedule: Schedule, reason: str, plan: Plan | None = None, qualification: str = ""
) -> ScheduleApproval:
    """Approve the schedule's routines and intervals, with its run and perhaps a plan."""
    run = schedule.run
    actor.require(Role.MANAGER, of=run)
    hold_lock("approvals")
    if blocker := schedule_blocker(schedule):
        raise ValidationError(blocker, "conflict")
    approval = Approval.objects.filter(run=run).first()
    addition = None
    if approval:
        addition = add_to_approval(
            actor, approval, reason, plan, what=str(schedule), qualification=qualification
        )
    else:
        approval = approve(actor, run, reason, plan, qualification)
    # The report is made once this transaction has committed, so it finds the schedule.
    return ScheduleApproval.objects.create(schedule=schedule, approval=approval, addition=addition)
