"""Starting the next assessment from an earlier one."""

from django.db import transaction
from django.utils.translation import gettext_noop

from assessments.models import Assessment, Override, Panelist, Rating
from assessments.review.services import require_review_open
from assessments.services import save_assessment, save_panelist
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.history.services import build_change

_COPIED_FIELDS = (
    "description",
    "uses_records",
    "settings",
    "weight_sources",
    "risk_threshold",
    "departments",
)


@transaction.atomic
def copy_assessment(
    actor: Actor, source: Assessment, name: str, *, is_current: bool = True
) -> Assessment:
    """Create a new blind assessment with the source's scope, panel, settings and overrides.

    The ratings are carried over: they count until their experts confirm or change them.
    """
    actor.require(Role.MANAGER, of=source)
    require_review_open(source)
    values = {field: getattr(source, field) for field in _COPIED_FIELDS}
    values["sites"] = list(source.sites.all())
    values["device_types"] = list(source.device_types.all())
    values["name"] = name
    # The current assessment concerns every site, so a manager of some sites cannot change it.
    values["is_current"] = is_current and not actor.scope.is_limited
    copy = save_assessment(actor, None, values)
    for seat in source.panel.select_related("user"):
        _copy_seat(actor, seat, copy)
    overrides = list(source.overrides.all())
    for override in overrides:
        override.pk = None
        override.assessment = copy
    Override.objects.bulk_create(overrides)
    build_change(actor, copy, {}, gettext_noop("Started from %(name)s") % {"name": source}).save()
    return copy


def _copy_seat(actor: Actor, seat: Panelist, assessment: Assessment) -> None:
    """Copy a seat and its ratings to the assessment. An account that may not rate is left off."""
    may_rate = seat.user is not None and seat.user.has_role(Role.ENGINEER)
    values = {
        "name": seat.name,
        "qualification": seat.qualification,
        "weight": seat.weight,
        "assessment": assessment,
        "user": seat.user if may_rate else None,
    }
    new_seat = save_panelist(actor, None, values)
    ratings = list(seat.ratings.all())
    for rating in ratings:
        rating.pk = None
        rating.panelist = new_seat
        rating.carried = True
    Rating.objects.bulk_create(ratings, batch_size=2000)
