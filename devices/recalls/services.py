from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from devices.bulk_edits import Edit, tidied, write
from devices.models import Device, MatchBasis, MatchState, Recall, RecallMatch
from devices.models.fields import field_faults
from devices.recalls.proposals import proposals
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.database.locks import hold_lock
from riskweb.history.services import assign, build_change, locked
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.models import Job, State
from riskweb.jobs.services import enqueue, handles

EDITABLE = (
    "number",
    "regulator",
    "firm",
    "classification",
    "posted_on",
    "product",
    "codes",
    "reason",
    "action",
)
_PROPOSING = "recall-proposals"


def lock_recalls() -> None:
    hold_lock("recalls")


def recall_faults(recall: Recall, values: Mapping[str, Any]) -> dict[str, str]:
    needed = {name: getattr(recall, name) for name in ("firm", "product")}
    return field_faults(recall, needed | dict(values))


def store(actor: Actor, edits: Iterable[Edit], note: str = "") -> None:
    actor.require(Role.ENGINEER)
    if changed := write(actor, edits, note):
        propose([edit.record.pk for edit in changed] if len(changed) < 500 else None)


@transaction.atomic
def save_recall(actor: Actor, recall: Recall | None, values: Mapping[str, Any]) -> Recall:
    lock_recalls()
    recall, values = locked(recall or Recall()), tidied(Recall, values)
    if found := recall_faults(recall, values):
        raise ValidationError(found)
    edit = Edit.of(recall, values)
    recall.derive()
    if Recall.objects.filter(key=recall.key).exclude(pk=recall.pk).exists():
        raise ValidationError({"number": _("This recall is already here.")})
    store(actor, [edit])
    return recall


def propose(recalls: list[int] | None = None) -> None:
    """Bring the proposals of these recalls, or of all, up to date. What a person decided stays."""
    lock_recalls()
    which = Recall.objects.all() if recalls is None else Recall.objects.filter(pk__in=recalls)
    wanted = {(recall, device): basis for recall, device, basis in proposals(which)}
    for match in RecallMatch.objects.filter(recall__in=which):
        basis = wanted.pop((match.recall_id, match.device_id), None)
        proposed = RecallMatch.objects.filter(pk=match.pk, state=MatchState.PROPOSED)
        if match.state == MatchState.PROPOSED and basis is None:
            proposed.delete()
        elif match.state == MatchState.PROPOSED and basis != match.basis:
            proposed.update(basis=basis)
    RecallMatch.objects.bulk_create(
        (
            RecallMatch(recall_id=recall, device_id=device, basis=basis)
            for (recall, device), basis in wanted.items()
        ),
        1000,
    )


def propose_soon(actor: Actor) -> None:
    """After devices have changed. Reading every recall is too slow for a request to wait on."""
    if not Recall.objects.exists():
        return
    if actor.via not in ("page", "api"):
        propose()
    elif not Job.objects.filter(handler=_PROPOSING, state=State.QUEUED).exists():
        enqueue(_PROPOSING)


@handles(_PROPOSING)
def _propose_job(attempt: Attempt) -> None:
    with attempt.finishing():
        propose()


@transaction.atomic
def decide(
    actor: Actor, recall: Recall, device: Device, state: str, corrected_on: date | None = None
) -> RecallMatch:
    """Say whether a recall concerns a unit, proposed or not, and when the unit was corrected."""
    actor.require(Role.ENGINEER)
    actor.require_visible(device)
    lock_recalls()
    match = recall.matches.filter(device=device).first() or RecallMatch(
        recall=recall, device=device, basis=MatchBasis.PERSON
    )
    if state == MatchState.PROPOSED:
        raise ValidationError({"state": _("Confirm it or dismiss it.")})
    if corrected_on and state != MatchState.CONFIRMED:
        raise ValidationError({"corrected_on": _("Only a confirmed recall can be corrected.")})
    before = match.get_state_display()
    if difference := assign(match, {"state": state, "corrected_on": corrected_on}):
        match.full_clean()
        match.save()
        # In the device's history, where an inspector would look for it.
        lines = {_("Recall"): [before, match.get_state_display()]} if "state" in difference else {}
        lines |= (
            {_("Corrected"): difference["corrected_on"]} if "corrected_on" in difference else {}
        )
        build_change(
            actor, device, lines, " ".join(filter(None, [recall.number, str(recall)]))
        ).save()
    return match


@transaction.atomic
def save_match(actor: Actor, match: RecallMatch | None, values: Mapping[str, Any]) -> RecallMatch:
    """`decide` in the shape that the API's resources take."""
    names = ("recall", "device", "state", "corrected_on")
    given = (
        {name: getattr(match, name) for name in names} if match else {"state": MatchState.CONFIRMED}
    )
    if match and any(values.get(name, given[name]) != given[name] for name in names[:2]):
        raise ValidationError(_("A match stays with its recall and its device."))
    return decide(actor, **{**given, **values})
