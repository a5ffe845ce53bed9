"""Routines and managers' intervals follow their type when it is split or merged."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.dispatch import receiver
from django.utils.translation import gettext as _

from devices.models import DeviceType
from devices.signals import type_split, types_merged
from maintenance.models import IntervalOverride, Routine, Shortening, TasksBasis
from maintenance.routines.lookup import ASSUMED_MONTHS, Routines
from maintenance.routines.services import copy_tasks
from riskweb.languages.numbers import local_number

_COPIED = (
    "model", "model_hours", "model_months", "manufacturer_source", "done_by", "watch_repairs",
    "typical_months", "typical_hours", "typical_done_by", "tasks_basis", "manufacturer_tasks",
)  # fmt: skip


@receiver(type_split)
def _after_split(
    source: DeviceType, copy: DeviceType, modes: Mapping[int, int], **signal: Any
) -> None:
    _follow(source, copy, modes)


@receiver(types_merged)
def _after_merge(
    source: DeviceType, target: DeviceType, modes: Mapping[int, int], **signal: Any
) -> None:
    """Give the target the source's tasks, and the shorter of their intervals."""
    _follow(source, target, modes)
    for name in ("inspection_interval_months", "manufacturer_interval_months"):
        months = getattr(source, name)
        if months and months < (getattr(target, name) or ASSUMED_MONTHS):
            setattr(target, name, months)
            target.save(update_fields=[name])
    # An assumed interval must not be stored as if it were recorded, so a person has to settle it.
    before = _usual_months(source)
    after = _usual_months(target)
    if after > before:
        message = _(
            "The devices of “%(source)s” would be inspected every %(after)s months, and not every "
            "%(before)s. Give both types the same intervals first."
        )
        months = {
            "before": local_number(float(before), "g"),
            "after": local_number(float(after), "g"),
        }
        raise ValidationError(message % {"source": source, **months})


def _usual_months(device_type: DeviceType) -> float:
    """Return the interval of the type's units that have none of their own."""
    recorded = device_type.inspection_interval_months or device_type.manufacturer_interval_months
    return float(recorded or Routines([device_type]).work_of(device_type.pk, "").typical_months)


def _follow(source: DeviceType, target: DeviceType, modes: Mapping[int, int]) -> None:
    for routine in source.routines.all():
        values = {name: getattr(routine, name) for name in _COPIED}
        copy, _is_new = Routine.objects.get_or_create(
            device_type=target, model_key=routine.model_key, defaults=values
        )
        for name in ("model_months", "typical_months"):
            setattr(
                copy, name, min(filter(None, [getattr(copy, name), values[name]]), default=None)
            )
        if routine.tasks_basis == TasksBasis.DEPART and copy.tasks_basis != TasksBasis.DEPART:
            copy.tasks_basis = routine.tasks_basis
            copy.manufacturer_tasks = routine.manufacturer_tasks
        elif not routine.tasks_basis and copy.tasks_basis == TasksBasis.FOLLOW:
            copy.tasks_basis = ""  # Nobody has compared them for the units that join.
        copy.save()
        copy_tasks(routine.tasks.filter(retired=False), copy, modes)

    for override in IntervalOverride.objects.filter(device_type=source):
        same = {"assessment": override.assessment_id, "model_key": override.model_key}
        if not IntervalOverride.objects.filter(device_type=target, **same).exists():
            override.pk = None
            override.device_type = target
            override.save()

    for shortening in Shortening.objects.filter(device_type=source):
        shortening.pk = None
        shortening.device_type = target
        shortening.save()
