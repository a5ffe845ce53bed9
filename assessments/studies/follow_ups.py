"""What a finished study leads to: another study, or strategies for the fleet."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from assessments.models import Assessment, Run
from assessments.services import ensure_current, save_panelist
from assessments.signoff.overrides import save_override
from assessments.studies import initial_documents
from assessments.studies.runs import readable_result
from assessments.studies.services import create_study
from devices.models import DeviceType
from engine.method import Method, Row
from engine.registry import METHODS
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.history.services import build_change
from riskweb.text import key


@transaction.atomic
def follow_up(actor: Actor, run: Run, method: Method | None) -> Assessment:
    """A new study of the run's items, with the same panel. With no method, the usual sequel."""
    actor.require(Role.MANAGER)
    readable_result(run, actor.user)
    document = (
        initial_documents.from_run(method, run) | {"method": method.id}
        if method
        else initial_documents.sequel_of(run)
    )
    if not document:
        raise ValidationError(_("Nothing follows from this result."))
    method, seats = METHODS[document["method"]], list(run.assessment.panel.select_related("user"))
    if method.has_panel:
        document.setdefault("experts", {each.name: each.weight for each in seats})
    title = (
        _("%(title)s, continued")
        if method == run.assessment.declaration
        else "%(title)s: %(method)s"
    )
    study = create_study(
        actor,
        document
        | {"title": title % {"title": run.title.split(": ")[0][:140], "method": _(method.title)}},
    )
    for seat in seats:
        if (
            seat.user
            and seat.user.has_role(Role.ENGINEER)
            and (own := study.panel.filter(name=seat.name).first())
        ):
            save_panelist(actor, own, {"user": seat.user, "qualification": seat.qualification})
    if (
        actor.user
        and method.has_panel
        and study.is_blind
        and not study.panel.exclude(user=None).exists()
    ):
        save_panelist(actor, None, {"assessment": study, "user": actor.user})
    build_change(actor, study, {}, _("Started from %(name)s") % {"name": run}).save()
    return study


def chosen_strategies(run: Run) -> Iterator[tuple[DeviceType, Row]]:
    """The results that choose a strategy for an item that is named like a device type."""
    rows = [row for row in initial_documents.scores_of(run).values() if row.get("policy")]
    types = (
        {key(each.name): each for each in DeviceType.objects.filter(retired=False)} if rows else {}
    )
    return ((types[key(row["name"])], row) for row in rows if key(row["name"]) in types)


@transaction.atomic
def record_strategies(actor: Actor, run: Run, strategies: Mapping[str, str]) -> Assessment:
    """As overrides in the current assessment, by item id. A fault in one saves none."""
    actor.require(Role.MANAGER)
    readable_result(run, actor.user)
    fleet, chosen = (
        ensure_current(actor),
        {row["id"]: (each, row) for each, row in chosen_strategies(run)},
    )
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
        try:
            save_override(
                actor,
                None,
                {
                    "assessment": fleet,
                    "device_type": device_type,
                    "strategy": strategy,
                    "reason": reason,
                },
            )
        except ValidationError as error:
            faults[f"strategies.{item}"] = error.messages
    if faults:
        raise ValidationError(faults)
    return fleet
