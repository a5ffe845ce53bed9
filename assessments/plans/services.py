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
    for each in {run, plan.run if plan.pk else run}:
        actor.require(Role.MANAGER, of=each)
    if run.job.state != State.DONE:
        raise ValidationError({"run": _("This run has not finished.")})
    if plan.pk is None:
        values.setdefault("starts_on", run.as_of)
    for name in values.keys() & {"pinned", "excluded"}:
        values[name] = sorted(set(values[name]))
        if (
            strangers := set(values[name])
            - set(getattr(plan, name))
            - set(run.results.values_list("device", flat=True))
        ):
            raise ValidationError(
                {name: _("Device %(id)s is not in this run.") % {"id": min(strangers)}}
            )
    plan = save(actor, plan, values)
    plan.job = enqueue("plan", actor.user)
    plan.save(update_fields=["job"])
    return plan


@transaction.atomic
def mark_devices(actor: Actor, plan: Plan, devices: Iterable[int], how: str) -> Plan:
    """Make these devices "pinned" or "excluded", or with any other word neither."""
    plan, chosen = locked(plan), set(devices)
    lists = {name: set(getattr(plan, name)) - chosen for name in ("pinned", "excluded")}
    return save_plan(
        actor, plan, {name: ids | chosen if name == how else ids for name, ids in lists.items()}
    )


@handles("plan")
def _plan_job(attempt: Attempt) -> None:
    # A plan that was edited meanwhile has another job, and this one has nothing to do.
    mine = Plan.objects.filter(job=attempt.job)
    attempt.report(0.2, _("Finding the best use of the budget"))
    solved = [solve(plan) for plan in mine.all()]
    with attempt.finishing():
        for plan, (lines, summary) in zip(mine.select_for_update(), solved, strict=False):
            plan.lines.all().delete()
            bulk.insert(lines)
            mine.update(summary=summary)
