"""Finding the current assessment, and saving assessments and the seats on their panels."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Model
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from assessments.models import Assessment, Panelist
from assessments.models.panels import DEFAULT_NAME
from devices.models import Site
from engine.parameters import ByExpert
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role, User
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.accounts.sites import listed_sites
from riskweb.database.locks import hold_lock
from riskweb.history.services import build_change, locked, save
from riskweb.text import tidy


def current_assessment(scope: Scope = EVERYWHERE) -> Assessment | None:
    """Return the current assessment, or None if there is none.

    Someone at sites that the current one leaves out gets the latest that has one of theirs.
    """
    if scope.is_limited:
        # Assessments are ordered with the current one first, then the newest.
        return scope.narrow(Assessment.objects.all()).first()
    return Assessment.objects.filter(is_current=True).first()


@transaction.atomic
def ensure_current(actor: Actor) -> Assessment:
    """Return the actor's current assessment, creating one if there is none.

    The new one takes in all of the actor's devices and has the default settings.
    """
    # Two first requests at once would otherwise both create one.
    hold_lock("assessments")
    name = listed_sites(actor.scope.sites)[:200] if actor.scope.sites else DEFAULT_NAME
    return current_assessment(actor.scope) or save_assessment(actor, None, {"name": name})


@transaction.atomic
def save_assessment(
    actor: Actor, assessment: Assessment | None, values: Mapping[str, Any]
) -> Assessment:
    """Create or change an assessment. `settings` changes those that it names and keeps the rest."""
    actor.require(Role.MANAGER, of=assessment)
    # Only one assessment is current, and this save may take that from another.
    hold_lock("assessments")
    assessment = locked(assessment) if assessment else Assessment()
    values = dict(values)
    links = {name: values.pop(name) for name in ("sites", "device_types") if name in values}
    settings = assessment.declaration.read_settings(assessment.settings)
    values["settings"] = _merged_settings(settings, values.get("settings", {}))
    is_new = assessment.pk is None

    current = current_assessment()
    if actor.scope.is_limited:
        # No sites would mean every site. For this actor it means all of their own.
        if not links.get("sites") and ("sites" in links or is_new):
            links["sites"] = list(actor.scope.narrow(Site.objects.all()))
        if values.get("is_current", assessment.is_current) != assessment.is_current:
            actor.require_everywhere(Role.MANAGER)
    elif current is None:
        values["is_current"] = True
    elif current == assessment and values.get("is_current") is False:
        raise ValidationError({"is_current": _("Make another assessment the current one instead.")})
    elif current != assessment and values.get("is_current"):
        save(actor, current, {"is_current": False})

    assessment = save(actor, assessment, values)
    for name, records in links.items():
        linked = getattr(assessment, name)
        before = _sorted_names(linked.all())
        after = _sorted_names(records)
        linked.set(records)
        if before != after and not is_new:
            build_change(actor, assessment, {name: [before, after]}).save()
    # Checked again, since the new sites must be the actor's too. A refusal undoes the save.
    actor.require(Role.MANAGER, of=assessment)
    return assessment


def _sorted_names(records: Iterable[Model]) -> list[str]:
    return sorted(str(record) for record in records)


def _merged_settings(settings: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings with the changes. A set of weights keeps those that are not named."""
    merged = dict(settings)
    for name, value in changes.items():
        both_weights = isinstance(value, dict) and isinstance(merged.get(name), dict)
        merged[name] = merged[name] | value if both_weights else value
    return merged


@transaction.atomic
def save_panelist(actor: Actor, panelist: Panelist | None, values: Mapping[str, Any]) -> Panelist:
    """Create or change a seat on a panel. A seat that is given no name takes its account's."""
    values = dict(values)
    stored = locked(panelist) if panelist else None
    actor.require(Role.MANAGER, of=stored.assessment if stored else values.get("assessment"))
    if stored and values.get("assessment", stored.assessment) != stored.assessment:
        raise ValidationError({"assessment": _("An expert stays with their assessment.")})
    if "user" in values:
        _check_account(stored, values["user"])
    if "name" in values or not stored:
        values["name"] = tidy(values.get("name") or str(values.get("user") or ""))
    if stored and values.get("name", stored.name) != stored.name:
        _rename_in_settings(stored, values["name"])
    return save(actor, panelist or Panelist(), values)


def _check_account(stored: Panelist | None, user: User | None) -> None:
    """Raise ValidationError if the seat may not change to this account. A new seat is None."""
    if stored and user == stored.user:
        return
    if user and not user.has_role(Role.ENGINEER):
        raise ValidationError({"user": _("A viewer cannot rate. Make them an engineer first.")})
    # Whoever took the seat over could read its ratings.
    if stored and stored.assessment.is_blind and stored.ratings.filter(carried=False).exists():
        message = _(
            "This expert has given blind ratings, so their account stays until the review opens."
        )
        raise ValidationError({"user": message})


def _rename_in_settings(panelist: Panelist, name: str | None) -> None:
    """Move the seat's entries in the by-expert settings to its new name. None drops them."""
    assessment = locked(panelist.assessment)
    for setting in assessment.declaration.settings:
        if not isinstance(setting, ByExpert):
            continue
        by_expert = assessment.settings.get(setting.id) or {}
        entry = by_expert.pop(panelist.name, None)
        if entry:
            if name:
                by_expert[name] = entry
            assessment.save(update_fields=["settings"])


@transaction.atomic
def remove_panelist(actor: Actor, panelist: Panelist) -> None:
    """Delete a seat, unless it has given ratings."""
    actor.require(Role.MANAGER, of=panelist.assessment)
    # Saving ratings takes the same lock, so none can arrive after this check.
    if locked(panelist).ratings.exists():
        message = _("%(name)s has given ratings. Set their weight to 0 to stop counting them.")
        raise ValidationError(message % {"name": panelist}, "conflict")
    note = gettext_noop("Took %(name)s off the panel") % {"name": panelist}
    build_change(actor, panelist.assessment, {}, note).save()
    _rename_in_settings(panelist, None)
    panelist.delete()
