"""Filling item fields from elsewhere. A link is offered to any method that has its field."""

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

Filled = Iterator[tuple[str, Item]]


def _failures(study: Assessment) -> Iterator[tuple[str, Records, DeviceType, Failures]]:
    """An item is a type by its name, or a failure mode by its group and name."""
    scope = Scope.of(study.sites.values_list("pk", flat=True))
    records = load_records(timezone.localdate(), scope=scope)
    if records is None:
        raise ValidationError(_("There are no work orders yet."))
    failures = records.history.failures
    types = {key(each.name): each for each in DeviceType.objects.filter(retired=False)}
    modes = {
        (key(each.device_type.name), key(each.name)): each
        for each in FailureMode.objects.filter(pk__in=records.modes).select_related("device_type")
    }
    for item_id, item in study.items.items():
        name = key(item.get("name") or item_id)
        if mode := modes.get((key(item.get("group") or ""), name)):
            if len((own := failures[failures.mode == records.modes[mode.pk]]).day):
                yield item_id, records, mode.device_type, own
        elif name in types and len(
            (own := failures[failures.type == records.types[types[name].pk]]).day
        ):
            yield item_id, records, types[name], own


def _counts(study: Assessment, actor: Actor) -> Filled:
    for item_id, _records, _type, failures in _failures(study):
        yield item_id, {"failures": len(failures.day)}


def _life_and_costs(study: Assessment, actor: Actor) -> Filled:
    for item_id, records, device_type, failures in _failures(study):
        history, settings = replace(records.history, failures=failures), records.settings
        delay = (
            settings.delay_loss_per_hour
            if device_type.delay_loss_per_hour is None
            else device_type.delay_loss_per_hour
        )
        # At 0 the hospital has not stated a rate, and one that was typed in stays.
        rates = {"hourly_cost": settings.hourly_cost, "delay_loss_per_hour": delay}
        values = {name: rate for name, rate in rates.items() if rate}
        for name, known in (
            ("fixed_cost", failures.cost),
            ("downtime_hours", failures.downtime_hours),
        ):
            if np.nansum(known) > 0:
                values[name] = np.nanmean(known)
        if fit := life(history, history.units.type == records.types[device_type.pk]):
            values |= {"shape": fit.shape, "scale": fit.scale_days / MONTH}
        yield item_id, {name: round(float(value), 4) for name, value in values.items()}


def _transitions(study: Assessment, actor: Actor) -> Filled:
    """A run whose ratings equal the last one's is no new period."""
    runs = list(Run.of_studies.filter(assessment=study, job__state=State.DONE).order_by("pk"))
    if any(is_result_hidden(run, actor.user) for run in runs):
        raise ValidationError(STILL_BLIND, "conflict")
    ratings = [None, *((run.document or {})["ratings"] for run in runs)]
    periods = [
        scores_of(run)
        for run, (was, now) in zip(runs, pairwise(ratings), strict=True)
        if was != now
    ]
    for item_id in study.items:
        counts = np.zeros((len(LEVELS), len(LEVELS)), dtype=int)
        for step in pairwise(each.get(item_id, {}).get("level") for each in periods):
            if all(step):
                counts[tuple(list(LEVELS).index(str(each)) for each in step)] += 1
        if counts.any():
            yield item_id, {"transitions": counts.tolist()}


class Link(NamedTuple):
    label: Any
    needs: Any
    fill: Callable[[Assessment, Actor], Filled]


_NAMED = gettext_lazy(
    "An item needs the name of a device type that has work orders. A failure mode, with its "
    "type as the group, needs orders that name that mode."
)
_ENOUGH = gettext_lazy(
    "A life also needs enough times between failures, which a short history lacks."
)
LINKS = {
    "failures": Link(gettext_lazy("Count failures from work orders"), _NAMED, _counts),
    "shape": Link(
        gettext_lazy("Fit lives and costs from work orders"),
        format_lazy("{} {}", _NAMED, _ENOUGH),
        _life_and_costs,
    ),
    "transitions": Link(
        gettext_lazy("Count moves from the runs so far"),
        gettext_lazy("An item needs two runs with different ratings."),
        _transitions,
    ),
}


def links_of(study: Assessment) -> dict[str, Link]:
    return {name: link for name, link in LINKS.items() if name in fields_of(study.declaration)}


def follow_link(actor: Actor, study: Assessment, name: str) -> str:
    """Returns what it did."""
    actor.require(Role.MANAGER, of=study)
    if (link := links_of(study).get(name)) is None:
        raise ValidationError(_("This method has no such link."))
    filled = dict(link.fill(study, actor))
    change_items(actor, study, lambda item: item | filled.get(item["id"], {}))
    count = sum(name in each for each in filled.values())
    done = _("Filled %(count)s of %(all)s items.") % {"count": count, "all": len(study.items)}
    return done if count == len(study.items) else f"{done} {link.needs}"
