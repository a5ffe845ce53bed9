"""Ratings and overrides follow their subject when types or devices are split or merged.

They are copied, and a rating that the new subject already has stays.
"""

from collections.abc import Callable, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.dispatch import receiver
from django.utils.translation import gettext as _

from assessments.models import Assessment, Override, Rating, Subject
from devices.models import Device, DeviceType, FailureMode
from devices.signals import devices_merged, modes_compared, type_split, types_merged


@receiver(type_split)
def _after_split(
    source: DeviceType, copy: DeviceType, modes: Mapping[int, int], **signal: Any
) -> None:
    _follow_type(source, copy, modes)
    for override in Override.objects.filter(device_type=source):
        override.pk, override.device_type = None, copy
        override.save()


@receiver(modes_compared)
def _are_rated_differently(modes: tuple[FailureMode, FailureMode], **signal: Any) -> bool:
    given = Rating.objects.filter(device=None).order_by("panelist", "criterion")
    one, other = (
        list(given.filter(failure_mode=each).values_list("panelist", "criterion", "value"))
        for each in modes
    )
    return one != other


@receiver(types_merged)
def _after_merge(
    source: DeviceType, target: DeviceType, modes: Mapping[int, int], **signal: Any
) -> None:
    _follow_type(source, target, modes)
    # Carried along, it would also change the strategy of the other type's own units.
    for override in Override.objects.filter(device_type=source, assessment__is_current=True):
        if not override.assessment.overrides.filter(device_type=target, strategy=override.strategy):
            message = _(
                "A manager has overridden the strategy of “%(source)s”. Remove that override "
                "first, or give “%(target)s” the same."
            )
            raise ValidationError(message % {"source": source, "target": target})
        override.delete()


def _follow_type(source: DeviceType, target: DeviceType, modes: Mapping[int, int]) -> None:
    moved = Q(device=None) | Q(device__device_type=target)
    _copy(Q(device_type=source), lambda subject: Subject(target.pk))
    _copy(
        Q(failure_mode__in=modes) & moved,
        lambda subject: subject._replace(failure_mode_id=modes[subject.failure_mode_id or 0]),
    )
    for assessment in Assessment.objects.filter(device_types=source):
        assessment.device_types.add(target)


@receiver(devices_merged)
def _after_devices_merged(source: Device, target: Device, **signal: Any) -> None:
    _copy(Q(device=source), lambda subject: subject._replace(device_id=target.pk))
    settled = Override.objects.filter(device=target).values("assessment")
    Override.objects.filter(device=source).exclude(assessment__in=settled).update(device=target)
    Override.objects.filter(device=source).delete()


def _copy(which: Q, move: Callable[[Subject], Subject]) -> None:
    copies = []
    for rating in Rating.objects.filter(which):
        subject = move(rating.about)
        kept = {
            name: getattr(rating, name) for name in ("panelist_id", "criterion", "value", "carried")
        }
        copies.append(Rating(subject=subject.key, **subject._asdict(), **kept))
    Rating.objects.bulk_create(copies, batch_size=1000, ignore_conflicts=True)
