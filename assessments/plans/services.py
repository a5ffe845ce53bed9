"""Saving a replacement plan, and the job that solves it."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from assessments.models import Plan
from assessments.plans.solving import solve
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.database import bulk
from riskweb.history.services import locked, save
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.models import State
from riskweb.jobs.services import enqueue, handles

EDITABLE = ("name", "run", "starts_on", "budgets", "inflation", "carry_over", "pinned", "excluded")
_MARKS = ("pinned", "excluded")


@transaction.atomic
def save_plan(actor: Actor, plan: Plan | None, values: Mapping[str, Any]) -> Plan:
    """Create or change a plan, and have the worker solve it."""
    actor.require(Role.MANAGER)
    values = dict(values)
    plan = locked(plan or Plan())
    if plan.pk and plan.is_approved:
        raise ValidationError(
            _("This plan is part of an approval. Make a copy to change it."), "conflict"
        )
    run = values.get("run") or plan.run
    actor.require(Role.MANAGER, of=run)
    if plan.pk:
        actor.require(Role.MANAGER, of=plan.run)  # It may be moving to another run.
    if run.job.state != State.DONE:
        raise ValidationError({"run": _("This run has not finished.")})
    if plan.pk is None:
        values.setdefault("starts_on", run.as_of)
    for name in values.keys() & set(_MARKS):
        values[name] = sorted(set(values[name]))
        newly_marked = set(values[name]) - set(getattr(plan, name))
        if strangers := newly_marked - set(run.results.values_list("device", flat=True)):
            raise ValidationError(
                {name: _("Device %(id)s is not in this run.") % {"id": min(strangers)}}
            )
    plan = save(actor, plan, values)
    plan.job = enqueue("plan", actor.user)
    plan.save(update_fields=["job"])
    return plan


@transaction.atomic
def mark_devices(actor: Actor, plan: Plan, devices: Iterable[int], how: str) -> Plan:
    """Mark these devices as "pinned" or "excluded" in the plan. With "" they are neither."""
    if how not in (*_MARKS, ""):
        message = _("“%(how)s” is no way to mark a device. Give “pinned”, “excluded” or nothing.")
        raise ValidationError({"how": message % {"how": how}})
    plan = locked(plan)
    chosen = set(devices)
    marked = {name: set(getattr(plan, name)) - chosen for name in _MARKS}
    if how:
        marked[how] |= chosen
    return save_plan(actor, plan, marked)


@handles("plan")
def _plan_job(attempt: Attempt) -> None:
    # A plan that was edited meanwhile has another job, and this one has nothing to do.
    mine = Plan.objects.filter(job=attempt.job)
    attempt.report(0.2, _("Finding the best use of the budget"))
    solved = [solve(plan) for plan in mine.all()]
    with attempt.finishing():
        # Asked again under a lock, since the plan may have been edited while it was being solved.
        for plan, (lines, summary) in zip(mine.select_for_update(), solved, strict=False):
            plan.lines.all().delete()
            bulk.insert(lines)
            mine.update(summary=summary)
