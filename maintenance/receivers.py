"""Routines and managers' intervals follow their type when it is split or merged."""

from collections.abc import Mapping
from typing import Any

from django.dispatch import receiver

from devices.models import DeviceType
from devices.signals import type_split, types_merged
from maintenance.models import IntervalOverride, Routine
from maintenance.routines.lookup import ASSUMED_MONTHS
from maintenance.routines.services import copy_tasks

_COPIED = (
    "model", "model_hours", "model_months", "manufacturer_source", "done_by", "watch_repairs",
    "typical_months", "typical_hours", "typical_done_by",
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
        copy.save()
        copy_tasks(routine.tasks.filter(retired=False), copy, modes)

    for override in IntervalOverride.objects.filter(device_type=source):
        same = {"assessment": override.assessment_id, "model_key": override.model_key}
        if not IntervalOverride.objects.filter(device_type=target, **same).exists():
            override.pk = None
            override.device_type = target
            override.save()
