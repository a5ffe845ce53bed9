from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from assessments.models import Assessment, Panelist
from devices.models import Site
from engine.parameters import ByExpert
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.accounts.sites import listed_sites
from riskweb.database.locks import hold_lock
from riskweb.history.services import build_change, locked, save
from riskweb.text import tidy


def current_assessment(scope: Scope = EVERYWHERE) -> Assessment | None:
    """For someone at sites that the current one leaves out, the latest that has one of theirs."""
    assessments = Assessment.objects.all()
    return (
        scope.narrow(assessments) if scope.is_limited else assessments.filter(is_current=True)
    ).first()


@transaction.atomic
def ensure_current(actor: Actor) -> Assessment:
    """The current assessment. If there is none, one of all their devices with default settings."""
    hold_lock("assessments")
    name = listed_sites(actor.scope.sites)[:200] if actor.scope.sites else _("Fleet assessment")
    return current_assessment(actor.scope) or save_assessment(actor, None, {"name": name})


@transaction.atomic
def save_assessment(
    actor: Actor, assessment: Assessment | None, values: Mapping[str, Any]
) -> Assessment:
    """Create or change an assessment. `settings` changes those that it names and keeps the rest."""
    actor.require(Role.MANAGER, of=assessment)
    hold_lock("assessments")
    assessment = locked(assessment) if assessment else Assessment()
    values = dict(values)
    links = {name: values.pop(name) for name in ("sites", "device_types") if name in values}
    values["settings"] = _merged(
        assessment.declaration.read_settings(assessment.settings), values.get("settings", {})
    )
    current = current_assessment()
    if actor.scope.is_limited:
        if not links.get("sites") and ("sites" in links or not assessment.pk):
            links["sites"] = list(actor.scope.narrow(Site.objects.all()))
        if values.get("is_current", assessment.is_current) != assessment.is_current:
            actor.require_everywhere(Role.MANAGER)
    elif current is None:
        values["is_current"] = True
    elif current == assessment and values.get("is_current") is False:
        raise ValidationError({"is_current": _("Make another assessment the current one instead.")})
    elif current != assessment and values.get("is_current"):
        save(actor, current, {"is_current": False})
    is_new = assessment.pk is None
    assessment = save(actor, assessment, values)
    for name, records in links.items():
        before, after = (
            sorted(map(str, each)) for each in (getattr(assessment, name).all(), records)
        )
        getattr(assessment, name).set(records)
        if before != after and not is_new:
            build_change(actor, assessment, {name: [before, after]}).save()
    actor.require(Role.MANAGER, of=assessment)
    return assessment


def _merged(settings: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(settings)
    for name, value in changes.items():
        both_weights = isinstance(value, dict) and isinstance(merged.get(name), dict)
        merged[name] = merged[name] | value if both_weights else value
    return merged


@transaction.atomic
def save_panelist(actor: Actor, panelist: Panelist | None, values: Mapping[str, Any]) -> Panelist:
    values = dict(values)
    stored = panelist and locked(panelist)
    actor.require(Role.MANAGER, of=stored.assessment if stored else values.get("assessment"))
    if stored and values.get("assessment", stored.assessment) != stored.assessment:
        raise ValidationError({"assessment": _("A seat stays with its assessment.")})
    user = values.get("user")
    if user and not user.has_role(Role.ENGINEER) and user != (stored and stored.user):
        raise ValidationError({"user": _("A viewer cannot rate. Make them an engineer first.")})
    if (
        stored
        and values.get("user", stored.user) != stored.user
        and stored.assessment.is_blind
        and stored.ratings.filter(carried=False).exists()
    ):
        raise ValidationError(
            {
                "user": _(
                    "This seat holds blind ratings, so it keeps its account until the review opens."
                )
            }
        )
    if "name" in values or not stored:
        values["name"] = tidy(values.get("name") or str(user or ""))
    if stored and values.get("name", stored.name) != stored.name:
        _rename_in_settings(stored, values["name"])
    return save(actor, panelist or Panelist(), values)


def _rename_in_settings(panelist: Panelist, name: str | None) -> None:
    """Some settings are by expert. They follow a seat's name, and go with the seat."""
    assessment = locked(panelist.assessment)
    for setting in assessment.declaration.settings:
        by_expert = assessment.settings.get(setting.id) if isinstance(setting, ByExpert) else None
        if by_expert and (own := by_expert.pop(panelist.name, None)):
            by_expert |= {name: own} if name else {}
            assessment.save(update_fields=["settings"])


@transaction.atomic
def remove_panelist(actor: Actor, panelist: Panelist) -> None:
    actor.require(Role.MANAGER, of=panelist.assessment)
    if locked(panelist).ratings.exists():
        message = _("%(name)s has given ratings. Set their weight to 0 to stop counting them.")
        raise ValidationError(message % {"name": panelist}, "conflict")
    build_change(
        actor, panelist.assessment, {}, _("Took %(name)s off the panel") % {"name": panelist}
    ).save()
    _rename_in_settings(panelist, None)
    panelist.delete()
