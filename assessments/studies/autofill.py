"""Filling item fields from work orders or from earlier runs.

Each way of doing so is a *link*, and is offered to any method that has the field which it fills.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from assessments.models import Assessment, Run
from assessments.ratings.blind import STILL_BLIND
from assessments.studies.initial_documents import scores_of
from assessments.studies.items import Item, fields_of
from assessments.studies.library_names import modes_by_name, types_by_name
from assessments.studies.runs import is_result_hidden
from assessments.studies.services import change_items
from devices.models import DeviceType, FailureMode
from devices.reliability.records import Records, load_records
from engine.methods.weighted_fmea import LEVELS
from engine.reliability.history import MONTH, Failures
from engine.reliability.summary import life
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.accounts.scope import Scope
from riskweb.jobs.models import State
from riskweb.text import key

# The id of each item that could be filled, with the new values of its fields.
Filled = Iterator[tuple[str, Item]]


def _failures_by_item(study: Assessment) -> Iterator[tuple[str, Records, DeviceType, Failures]]:
    """Yield each item that has recorded failures: its id, all records, its type and its failures.

    An item matches a failure mode by its group and name, or else a device type by its name.
    """
    scope = Scope.of(study.sites.values_list("pk", flat=True))
    records = load_records(timezone.localdate(), scope=scope)
    if records is None:
        raise ValidationError(_("There are no work orders yet."))
    all_failures = records.history.failures
    types = types_by_name()
    recorded_modes = FailureMode.objects.filter(pk__in=records.modes).select_related("device_type")
    modes = modes_by_name(recorded_modes)
    for item_id, item in study.items.items():
        group = key(item.get("group") or "")
        name = key(item.get("name") or item_id)
        if (group, name) in modes:
            mode = modes[group, name]
            device_type = mode.device_type
            failures = all_failures[all_failures.mode == records.modes[mode.pk]]
        elif name in types:
            device_type = types[name]
            failures = all_failures[all_failures.type == records.types[device_type.pk]]
        else:
            continue
        if len(failures.day):
            yield item_id, records, device_type, failures


def _failure_counts(study: Assessment, actor: Actor) -> Filled:
    for item_id, _records, _type, failures in _failures_by_item(study):
        yield item_id, {"failures": len(failures.day)}


def _life_and_costs(study: Assessment, actor: Actor) -> Filled:
    for item_id, records, device_type, failures in _failures_by_item(study):
        values = _costs(records, device_type, failures)
        history = replace(records.history, failures=failures)
        is_of_type = history.units.type == records.types[device_type.pk]
        if fit := life(history, is_of_type):
            values["shape"] = fit.shape
            values["scale"] = fit.scale_days / MONTH
        yield item_id, {name: round(float(value), 4) for name, value in values.items()}


def _costs(records: Records, device_type: DeviceType, failures: Failures) -> dict[str, Any]:
    """Return the hourly rates, and a failure's mean cost and downtime, as far as they are known."""
    delay_loss = device_type.delay_loss_per_hour
    if delay_loss is None:
        delay_loss = records.settings.delay_loss_per_hour
    costs: dict[str, Any] = {}
    # At 0 the hospital has not stated a rate, so one that was typed into the item stays.
    if records.settings.hourly_cost:
        costs["hourly_cost"] = records.settings.hourly_cost
    if delay_loss:
        costs["delay_loss_per_hour"] = delay_loss
    if np.nansum(failures.cost) > 0:
        costs["fixed_cost"] = np.nanmean(failures.cost)
    if np.nansum(failures.downtime_hours) > 0:
        costs["downtime_hours"] = np.nanmean(failures.downtime_hours)
    return costs


def _transitions(study: Assessment, actor: Actor) -> Filled:
    """Yield how often each item has moved from each level to each, over the runs so far."""
    runs = list(Run.of_studies.filter(assessment=study, job__state=State.DONE).order_by("pk"))
    if any(is_result_hidden(run, actor.user) for run in runs):
        raise ValidationError(STILL_BLIND, "conflict")
    periods = _scores_by_period(runs)
    all_levels = list(LEVELS)
    for item_id in study.items:
        counts = np.zeros((len(LEVELS), len(LEVELS)), dtype=int)
        levels = [scores.get(item_id, {}).get("level") for scores in periods]
        for before, after in pairwise(levels):
            if before and after:
                counts[all_levels.index(before), all_levels.index(after)] += 1
        if counts.any():
            yield item_id, {"transitions": counts.tolist()}


def _scores_by_period(runs: list[Run]) -> list[dict[str, dict[str, Any]]]:
    """Return the scores of each run, skipping one whose ratings equal those of the run before."""
    periods = []
    previous_ratings = None
    for run in runs:
        ratings = (run.document or {})["ratings"]
        if ratings != previous_ratings:
            periods.append(scores_of(run))
        previous_ratings = ratings
    return periods


class Autofill(NamedTuple):
    """One way of filling item fields."""

    label: Any
    needs: Any
    """What an item needs to be filled. It is shown when some were not."""
    fill: Callable[[Assessment, Actor], Filled]


_NEEDS_NAME = gettext_lazy(
    "An item needs the name of a device type that has work orders. A failure mode, with its "
    "type as the group, needs orders that name that mode."
)
_NEEDS_HISTORY = gettext_lazy(
    "A life also needs enough times between failures, which a short history lacks."
)
LINKS = {
    "failures": Autofill(
        gettext_lazy("Count failures from work orders"), _NEEDS_NAME, _failure_counts
    ),
    "shape": Autofill(
        gettext_lazy("Fit lives and costs from work orders"),
        format_lazy("{} {}", _NEEDS_NAME, _NEEDS_HISTORY),
        _life_and_costs,
    ),
    "transitions": Autofill(
        gettext_lazy("Count moves from the runs so far"),
        gettext_lazy("An item needs two runs with different ratings."),
        _transitions,
    ),
}


def autofills_of(study: Assessment) -> dict[str, Autofill]:
    """Return the links that the study's method has a field for, by the id of that field."""
    fields = fields_of(study.declaration)
    return {name: link for name, link in LINKS.items() if name in fields}


def autofill_items(actor: Actor, study: Assessment, name: str) -> str:
    """Fill the study's items through the named link, and return a message on how many it filled."""
    actor.require(Role.MANAGER, of=study)
    link = autofills_of(study).get(name)
    if link is None:
        raise ValidationError(_("This method has no such link."))
    filled = dict(link.fill(study, actor))
    change_items(actor, study, lambda item: item | filled.get(item["id"], {}))
    # An item that got costs but no life does not count.
    count = sum(name in values for values in filled.values())
    message = _("Filled %(count)s of %(all)s items.") % {"count": count, "all": len(study.items)}
    if count == len(study.items):
        return message
    return f"{message} {link.needs}"
