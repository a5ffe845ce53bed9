"""Setting and removing a manager's own strategies. A run applies them, but never below a guard."""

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
from riskweb.languages.choices import in_english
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
    # Without the lock, two managers could both find no override and both create one.
    assessment = locked(given["assessment"])
    _require_may_override(actor, assessment, given["device"])
    affected = {"pk": given["device"].pk} if given["device"] else subject
    if not assessment.devices().filter(**affected).exists():
        raise ValidationError(_("No device of this assessment would be affected."))
    if given["strategy"] == OFF_SCHEDULE and (guard := guard_on(assessment, subject)):
        message = _("A guard keeps it on a schedule (%(guard)s), so it cannot be left to fail.")
        raise ValidationError({"strategy": message % {"guard": GUARDS[guard]}})

    stored = assessment.overrides.filter(**subject).first()
    if stored is None:
        stored = Override(assessment=assessment, **subject)
    if override and override.pk != stored.pk:
        raise ValidationError(_("An override stays with its assessment and its device or type."))
    before = stored.get_strategy_display()
    stored.strategy = given["strategy"]
    stored.reason = tidy_lines(given["reason"] or "")
    stored.signed_by = actor.signature
    stored.at = timezone.now()
    stored.full_clean()
    stored.save()

    label = _history_label(stored)
    after = str(STRATEGIES[stored.strategy])
    build_change(actor, assessment, {label: [before, after]}, stored.reason).save()
    return stored


def _require_may_override(actor: Actor, assessment: Assessment, device: Device | None) -> None:
    """Raise PermissionDenied unless the actor may override this unit or, with no unit, a type.

    A unit needs a manager of its site. A type needs a manager of every site in the assessment.
    """
    actor.require(Role.MANAGER, of=None if device else assessment)
    actor.require_visible(device or assessment)


def guard_on(assessment: Assessment, subject: Mapping[str, Any]) -> str | None:
    """Return the code of a guard on the subject's `device` or `device_type`, or None.

    Life support and calibration are read from the register as it is now, and the other guards
    from the latest run.
    """
    device = subject.get("device")
    device_type = device.device_type if device else subject["device_type"]
    if (device and device.life_support) or (device_type and device_type.life_support):
        return "life-support"
    if (device and device.calibrated) or (device_type and device_type.calibrated):
        return "calibration"
    run = assessment.runs.finished().latest_first().first()
    if run is None:
        return None
    guarded = run.results.filter(**subject).exclude(guard=NO_GUARD)
    return guarded.values_list("guard", flat=True).first()


@transaction.atomic
def remove_override(actor: Actor, override: Override) -> None:
    """Delete the override, and note that in its assessment's history."""
    _require_may_override(actor, override.assessment, override.device)
    label = _history_label(override)
    before = override.get_strategy_display()
    build_change(actor, override.assessment, {label: [before, None]}).save()
    override.delete()


@in_english()
def _history_label(override: Override) -> str:
    return _("Override of %(subject)s") % {"subject": override}
