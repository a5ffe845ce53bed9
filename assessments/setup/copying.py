from django.db import transaction
from django.utils.translation import gettext as _

from assessments.models import Assessment, Override, Rating
from assessments.review.services import require_review
from assessments.services import save_assessment, save_panelist
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.history.services import build_change

_KEPT = (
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
    """A new blind round with the same scope, panel, settings and overrides.

    The ratings are carried over: they count until their experts confirm or change them.
    """
    actor.require(Role.MANAGER, of=source)
    require_review(source)
    values = {each: getattr(source, each) for each in _KEPT}
    values |= {each: list(getattr(source, each).all()) for each in ("sites", "device_types")}
    copy = save_assessment(
        actor,
        None,
        values | {"name": name, "is_current": is_current and not actor.scope.is_limited},
    )
    for seat in source.panel.select_related("user"):
        user = seat.user if seat.user and seat.user.has_role(Role.ENGINEER) else None
        values = {each: getattr(seat, each) for each in ("name", "qualification", "weight")}
        new_seat = save_panelist(actor, None, values | {"assessment": copy, "user": user})
        ratings = list(seat.ratings.all())
        for rating in ratings:
            rating.pk, rating.panelist, rating.carried = None, new_seat, True
        Rating.objects.bulk_create(ratings, 2000)
    overrides = list(source.overrides.all())
    for override in overrides:
        override.pk, override.assessment = None, copy
    Override.objects.bulk_create(overrides)
    build_change(actor, copy, {}, _("Started from %(name)s") % {"name": source}).save()
    return copy
