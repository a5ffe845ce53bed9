"""What a finished study leads to: another study, or strategies for the fleet."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from assessments.models import Assessment, Panelist, Run
from assessments.services import ensure_current, save_panelist
from assessments.signoff.overrides import save_override
from assessments.studies import initial_documents
from assessments.studies.actions import followed_elsewhere, with_action_of
from assessments.studies.items import Item
from assessments.studies.library_names import types_by_name
from assessments.studies.runs import require_result_tables, title_stem
from assessments.studies.services import change_items, create_study
from devices.models import DeviceType
from engine.fmea.items import has_actions
from engine.method import Method, Row
from engine.registry import METHODS
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.history.services import build_change, locked
from riskweb.languages.choices import in_english
from riskweb.text import key


@transaction.atomic
def follow_up(actor: Actor, run: Run, method: Method | None) -> Assessment:
    """Create a study of the run's items, with the same panel. With no method, the usual sequel."""
    actor.require(Role.MANAGER)
    require_result_tables(run, actor.user)
    document: initial_documents.Document
    if method:
        document = initial_documents.from_run(method, run) | {"method": method.id}
    else:
        document = initial_documents.sequel_of(run)
    if not document:
        raise ValidationError(_("Nothing follows from this result."))
    method = METHODS[document["method"]]
    document["settings"] = {**method.advised_settings, **document.get("settings", {})}
    earlier_seats = list(run.assessment.panel.select_related("user"))
    if method.has_panel:
        document.setdefault("experts", {seat.name: seat.weight for seat in earlier_seats})
    if has_actions(method) and has_actions(run.assessment.declaration):
        document["items"] = _hand_actions_on(actor, run.assessment, method, document["items"])
    study = create_study(actor, document | {"title": _follow_up_title(run, method)})
    _carry_accounts_over(actor, study, earlier_seats)
    # While a study is blind, nobody can answer for a seat that has no account.
    if (
        actor.user
        and method.has_panel
        and study.is_blind
        and not study.panel.exclude(user=None).exists()
    ):
        save_panelist(actor, None, {"assessment": study, "user": actor.user})
    with in_english():
        note = _("Started from %(name)s") % {"name": run}
    build_change(actor, study, {}, note).save()
    return study


def _hand_actions_on(
    actor: Actor, earlier: Assessment, method: Method, items: list[Item]
) -> list[Item]:
    """Return a follow-up's items with today's actions, and leave each open in one study only.

    A study that continues the earlier one takes its open actions over. Any other leaves them there.
    """
    current = locked(earlier).items
    items = [with_action_of(item, current.get(item["id"], {})) for item in items]
    if method != earlier.declaration or not actor.scope.owns(earlier):
        return list(map(followed_elsewhere, items))
    carried_ids = {item["id"] for item in items}
    change_items(
        actor, earlier, lambda item: followed_elsewhere(item) if item["id"] in carried_ids else item
    )
    return items


def _follow_up_title(run: Run, method: Method) -> str:
    is_same_method = method == run.assessment.declaration
    pattern = _("%(title)s, continued") if is_same_method else "%(title)s: %(method)s"
    return pattern % {"title": title_stem(run), "method": _(method.title)}


def _carry_accounts_over(actor: Actor, study: Assessment, earlier_seats: list[Panelist]) -> None:
    """Give the study's seats the accounts of the earlier seats of the same name.

    A document holds only names and weights. Someone who may no longer rate is left out.
    """
    for earlier in earlier_seats:
        if not (earlier.user and earlier.user.has_role(Role.ENGINEER)):
            continue
        if seat := study.panel.filter(name=earlier.name).first():
            values = {"user": earlier.user, "qualification": earlier.qualification}
            save_panelist(actor, seat, values)


def chosen_strategies(run: Run) -> Iterator[tuple[DeviceType, Row]]:
    """Yield the type and result row of each item that has a chosen policy and a type's name."""
    rows = [row for row in initial_documents.scores_of(run).values() if row.get("policy")]
    if not rows:
        return
    types = types_by_name()
    for row in rows:
        if device_type := types.get(key(row["name"])):
            yield device_type, row


@transaction.atomic
def record_strategies(actor: Actor, run: Run, strategies: Mapping[str, str]) -> Assessment:
    """Save strategies, given by item id, as overrides in the current assessment, and return it.

    A fault in one saves none.
    """
    actor.require(Role.MANAGER)
    require_result_tables(run, actor.user)
    fleet = ensure_current(actor)
    chosen = {row["id"]: (device_type, row) for device_type, row in chosen_strategies(run)}
    if not strategies:
        raise ValidationError(_("Choose a strategy for at least one type."))
    faults: dict[str, Any] = {}
    for item, strategy in strategies.items():
        if item not in chosen:
            raise ValidationError(
                _("“%(item)s” is no device type with a chosen policy.") % {"item": item}
            )
        device_type, row = chosen[item]
        reason = _("The study “%(title)s” (run %(run)s) chose “%(policy)s”.") % {
            "title": run.title,
            "run": run.pk,
            "policy": _(row["policy_name"]),
        }
        values = {
            "assessment": fleet,
            "device_type": device_type,
            "strategy": strategy,
            "reason": reason,
        }
        try:
            save_override(actor, None, values)
        except ValidationError as error:
            faults[f"strategies.{item}"] = error.messages
    if faults:
        raise ValidationError(faults)
    return fleet
