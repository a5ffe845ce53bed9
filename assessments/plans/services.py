"""Saving a replacement plan, and the job that solves it."""

from collections.abc import Iterable, Mapping
from typing import Any

from dateutil.relativedelta import relativedelta
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from assessments.models import Plan, Run
from assessments.plans.solving import solve
from assessments.plans.units import lot_key
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.accounts.scope import Scope
from riskweb.database import bulk
from riskweb.history.services import locked, save
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.models import State
from riskweb.jobs.services import enqueue, handles
from riskweb.text import key

EDITABLE = (
    "name", "run", "starts_on", "budgets", "inflation", "carry_over", "pinned", "excluded",
    "capital_threshold", "lots",
)  # fmt: skip
_MARKS = ("pinned", "excluded")
_LISTS_OF_DEVICES = (*_MARKS, "lots")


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
    for name in values.keys() & set(_LISTS_OF_DEVICES):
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


@transaction.atomic
def mark_lots(actor: Actor, plan: Plan, devices: Iterable[int], *, as_lots: bool) -> Plan:
    """Have the plan replace each of these devices' models as one lot, or no longer."""
    plan = locked(plan)
    chosen = set(devices)
    results = list(plan.run.results.filter(device__in=chosen | set(plan.lots)))
    ticked = [result for result in results if result.device_id in chosen]
    if as_lots and (nameless := [result for result in ticked if not key(result.model)]):
        raise ValidationError({"lots": _("“%(name)s” has no model.") % {"name": nameless[0]}})
    models = set(map(lot_key, ticked))
    others = [result.device_id for result in results if lot_key(result) not in models]
    return save_plan(actor, plan, {"lots": [*others, *(chosen if as_lots else ())]})


def devices_carried_over(plan: Plan, run: Run) -> dict[str, set[int]]:
    """Return the plan's pins, exclusions and lots, without the devices that this run lacks."""
    in_run = set(run.results.values_list("device", flat=True)) if plan.pk else set()
    found = {name: in_run.intersection(getattr(plan, name)) for name in _LISTS_OF_DEVICES}
    if gone := set(plan.lots) - in_run:
        # The lot outlasts the unit by which it was chosen.
        models = set(map(lot_key, plan.run.results.filter(device__in=gone)))
        columns = ("device_id", "device_type_id", "name", "manufacturer", "model")
        by_model = {
            lot_key(each): each.device_id for each in run.results.values_list(*columns, named=True)
        }
        found["lots"] |= {by_model[model] for model in models & by_model.keys()}
    return found


def plans_to_remake(run: Run, scope: Scope) -> list[Plan]:
    """Return the plans of the latest earlier run that has any, unless this run has their names."""
    earlier = scope.narrow(Plan.objects.filter(run__assessment=run.assessment_id, run__lt=run.pk))
    latest = earlier.filter(run__hypothetical=False).order_by("-run").first()
    if latest is None or run.hypothetical:
        return []
    return list(earlier.filter(run=latest.run_id).exclude(name__in=run.plans.values("name")))


@transaction.atomic
def remake_plans(actor: Actor, run: Run) -> list[Plan]:
    """Make `plans_to_remake` again on this run, with their budgets and choices. They stay too."""
    actor.require(Role.MANAGER, of=run)
    # Under this lock, a second press finds the names taken.
    locked(run)
    made = []
    for plan in reversed(plans_to_remake(run, actor.scope)):
        values = {name: getattr(plan, name) for name in EDITABLE} | devices_carried_over(plan, run)
        # Years that have ended are dropped, with their money.
        ended = max(relativedelta(run.as_of, plan.starts_on).years, 0)
        values["starts_on"] = plan.starts_on + relativedelta(years=ended)
        values["budgets"] = plan.budgets[ended:] or plan.budgets[-1:]
        made.append(save_plan(actor, None, values | {"run": run}))
    return made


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
