"""A manager's own strategies. A run applies them, and never below a guard."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.models import Assessment, Override
from assessments.results.labels import GUARDS, STRATEGIES
from devices.models import Device
from engine.fleet.zones import NO_GUARD, OFF_SCHEDULE
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.history.services import build_change, locked
from riskweb.text import tidy_lines


@transaction.atomic
def save_override(actor: Actor, override: Override | None, values: Mapping[str, Any]) -> Override:
    """Set the override of a unit or a type, replacing the one that it had."""
    actor.require(Role.MANAGER)
    names = ("assessment", "device", "device_type", "strategy", "reason")
    given: dict[str, Any] = {name: getattr(override, name, None) for name in names}
    given |= values
    subject = {name: given[name] for name in ("device", "device_type") if given[name]}
    if len(subject) != 1:
        raise ValidationError(_("Override either one device or one type."))
    assessment = locked(given["assessment"])
    _require_right(actor, assessment, given["device"])
    if (
        not assessment.devices()
        .filter(**({"pk": given["device"].pk} if given["device"] else subject))
        .exists()
    ):
        raise ValidationError(_("No device of this assessment would be affected."))
    if given["strategy"] == OFF_SCHEDULE and (guard := guard_on(assessment, subject)):
        message = _("A guard keeps it on a schedule (%(guard)s), so it cannot be left to fail.")
        raise ValidationError({"strategy": message % {"guard": GUARDS[guard]}})
    stored = assessment.overrides.filter(**subject).first() or Override(
        assessment=assessment, **subject
    )
    if override and override.pk != stored.pk:
        raise ValidationError(_("An override stays with its assessment and its device or type."))
    before = stored.get_strategy_display()
    stored.strategy, stored.reason = given["strategy"], tidy_lines(given["reason"] or "")
    stored.signed_by, stored.at = actor.signature, timezone.now()
    stored.full_clean()
    stored.save()
    build_change(
        actor,
        assessment,
        {_("Override of %(name)s") % {"name": stored}: [before, str(STRATEGIES[stored.strategy])]},
        stored.reason,
    ).save()
    return stored


def _require_right(actor: Actor, assessment: Assessment, device: Device | None) -> None:
    """A unit's override is its site's business; a type's, that of every site in the assessment."""
    actor.require(Role.MANAGER, of=None if device else assessment)
    actor.require_visible(device or assessment)


def guard_on(assessment: Assessment, subject: Mapping[str, Any]) -> str | None:
    device = subject.get("device")
    records = filter(None, [device, device.device_type if device else subject["device_type"]])
    if any(each.life_support for each in records):
        return "life-support"
    run = assessment.runs.finished().latest_first().first()
    return (
        run.results.filter(**subject)
        .exclude(guard=NO_GUARD)
        .values_list("guard", flat=True)
        .first()
        if run
        else None
    )


@transaction.atomic
def remove_override(actor: Actor, override: Override) -> None:
    _require_right(actor, override.assessment, override.device)
    line = {_("Override of %(name)s") % {"name": override}: [override.get_strategy_display(), None]}
    build_change(actor, override.assessment, line).save()
    override.delete()
