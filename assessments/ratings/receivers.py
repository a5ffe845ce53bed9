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
    """Give the new type the ratings and the overrides of the one that it was split from."""
    _follow_type(source, copy, modes)
    for override in Override.objects.filter(device_type=source):
        override.pk = None
        override.device_type = copy
        override.save()


@receiver(modes_compared)
def _are_rated_differently(modes: tuple[FailureMode, FailureMode], **signal: Any) -> bool:
    """Return whether any expert's ratings of the two failure modes differ, units' own aside."""
    ratings = Rating.objects.filter(device=None).order_by("panelist", "criterion")
    answers = ratings.values_list("panelist", "criterion", "value")
    first, second = modes
    return list(answers.filter(failure_mode=first)) != list(answers.filter(failure_mode=second))


@receiver(types_merged)
def _after_merge(
    source: DeviceType, target: DeviceType, modes: Mapping[int, int], **signal: Any
) -> None:
    """Copy the source's ratings to the target, or refuse if an override would be lost."""
    _follow_type(source, target, modes)
    # An override is not carried along: it would also change the strategy of the target's own units.
    for override in Override.objects.filter(device_type=source, assessment__is_current=True):
        if not override.assessment.overrides.filter(device_type=target, strategy=override.strategy):
            message = _(
                "A manager has overridden the strategy of “%(source)s”. Remove that override "
                "first, or give “%(target)s” the same."
            )
            raise ValidationError(message % {"source": source, "target": target})
        override.delete()


def _follow_type(source: DeviceType, target: DeviceType, modes: Mapping[int, int]) -> None:
    """Give the target the source's ratings, and add it to each scope that names the source."""
    _copy_ratings(Q(device_type=source), lambda subject: Subject(target.pk))
    # A unit's own ratings follow only if the unit is now of the target type.
    of_type_or_moved_unit = Q(device=None) | Q(device__device_type=target)
    _copy_ratings(
        Q(failure_mode__in=modes) & of_type_or_moved_unit,
        lambda subject: subject._replace(failure_mode_id=modes[subject.failure_mode_id or 0]),
    )
    for assessment in Assessment.objects.filter(device_types=source):
        assessment.device_types.add(target)


@receiver(devices_merged)
def _after_devices_merged(source: Device, target: Device, **signal: Any) -> None:
    """Give the target the source's ratings, and its overrides where the target has none."""
    _copy_ratings(Q(device=source), lambda subject: subject._replace(device_id=target.pk))
    overridden_in = Override.objects.filter(device=target).values("assessment")
    of_source = Override.objects.filter(device=source)
    of_source.exclude(assessment__in=overridden_in).update(device=target)
    of_source.delete()


def _copy_ratings(which: Q, new_subject: Callable[[Subject], Subject]) -> None:
    copies = []
    for rating in Rating.objects.filter(which):
        subject = new_subject(rating.about)
        copies.append(
            Rating(
                panelist_id=rating.panelist_id,
                subject=subject.key,
                criterion=rating.criterion,
                value=rating.value,
                carried=rating.carried,
                **subject._asdict(),
            )
        )
    # A conflict is a rating that the new subject already has.
    Rating.objects.bulk_create(copies, batch_size=1000, ignore_conflicts=True)
