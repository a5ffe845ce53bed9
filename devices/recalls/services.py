"""Changing recalls, proposing the units that they concern, and deciding on the proposals."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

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
_PROPOSALS_JOB = "recall-proposals"
# From this many changed recalls, all are proposed anew instead of listing their ids in a query.
_MANY_RECALLS = 500


def lock_recalls() -> None:
    """Keep others from writing recalls and their matches until the transaction ends."""
    hold_lock("recalls")


def recall_faults(recall: Recall, values: Mapping[str, Any]) -> dict[str, str]:
    """Return what is wrong with giving the recall these values, as a message for each field."""
    # The required fields are checked even if the values leave them out.
    faults = field_faults(recall, {"firm": recall.firm, "product": recall.product, **values})
    for name in missing_fields(recall):
        if not values.get(name):
            del faults[name]
    return faults


def missing_fields(recall: Recall) -> list[str]:
    """Return the required fields that a stored recall was imported without. They may stay empty."""
    if recall.pk is None:
        return []
    return [name for name in ("firm", "product") if not getattr(recall, name)]


def store(actor: Actor, edits: Iterable[Edit], note: str = "") -> None:
    """Write edits of recalls, with their history, and bring their proposals up to date."""
    store_batches(actor, [edits], note)


def store_batches(actor: Actor, batches: Iterable[Iterable[Edit]], note: str = "") -> None:
    """Do as `store` does, but write each batch before the next is asked for."""
    actor.require_shared()
    changed: list[int] = []
    for edits in batches:
        changed += [edit.record.pk for edit in write(actor, edits, note)]
    if len(changed) >= _MANY_RECALLS:
        propose()
    elif changed:
        propose(changed)


@transaction.atomic
def save_recall(actor: Actor, recall: Recall | None, values: Mapping[str, Any]) -> Recall:
    """Create or change one recall, and propose the units that it may concern."""
    lock_recalls()
    recall = locked(recall or Recall())
    values = tidied(Recall, values)
    if faults := recall_faults(recall, values):
        raise ValidationError(faults)
    edit = Edit.of(recall, values)
    recall.derive()
    if Recall.objects.filter(key=recall.key).exclude(pk=recall.pk).exists():
        raise ValidationError({"number": _("This recall is already here.")})
    store(actor, [edit])
    return recall


def propose(recalls: list[int] | None = None) -> None:
    """Bring the proposals of these recalls, or of all, up to date. What a person decided stays."""
    lock_recalls()
    chosen = Recall.objects.all() if recalls is None else Recall.objects.filter(pk__in=recalls)
    wanted = {(recall, device): basis for recall, device, basis in proposals(chosen)}
    for match in RecallMatch.objects.filter(recall__in=chosen):
        basis = wanted.pop((match.recall_id, match.device_id), None)
        if match.state != MatchState.PROPOSED:
            continue
        # The state is in the query too, so that this can never overwrite a decision.
        proposal = RecallMatch.objects.filter(pk=match.pk, state=MatchState.PROPOSED)
        if basis is None:
            proposal.delete()
        elif basis != match.basis:
            proposal.update(basis=basis)
    new_matches = [
        RecallMatch(recall_id=recall, device_id=device, basis=basis)
        for (recall, device), basis in wanted.items()
    ]
    RecallMatch.objects.bulk_create(new_matches, batch_size=1000)


def propose_soon(actor: Actor) -> None:
    """Bring every recall's proposals up to date after devices have changed.

    Reading every recall is too slow for a request to wait on, so pages and the API queue a job.
    """
    if not Recall.objects.exists():
        return
    if actor.via not in ("page", "api"):
        propose()
    elif not Job.objects.filter(handler=_PROPOSALS_JOB, state=State.QUEUED).exists():
        # A job that is already running does not count: it may have read the devices too early.
        enqueue(_PROPOSALS_JOB)


@handles(_PROPOSALS_JOB)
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
    match = recall.matches.filter(device=device).first()
    if match is None:
        match = RecallMatch(recall=recall, device=device, basis=MatchBasis.PERSON)
    if state == MatchState.PROPOSED:
        raise ValidationError({"state": _("Confirm it or dismiss it.")})
    if corrected_on and state != MatchState.CONFIRMED:
        raise ValidationError({"corrected_on": _("Only a confirmed recall can be corrected.")})
    state_before = match.get_state_display()
    difference = assign(match, {"state": state, "corrected_on": corrected_on})
    if not difference:
        return match
    match.full_clean()
    match.save()
    # This goes in the device's history, where an inspector would look for it.
    changes = {}
    if "state" in difference:
        changes[_("Recall")] = [state_before, match.get_state_display()]
    if "corrected_on" in difference:
        changes[gettext_noop("Corrected")] = difference["corrected_on"]
    note = " ".join(filter(None, [recall.number, str(recall)]))
    build_change(actor, device, changes, note).save()
    return match


@transaction.atomic
def save_match(actor: Actor, match: RecallMatch | None, values: Mapping[str, Any]) -> RecallMatch:
    """Create or change a match through `decide`, with the arguments that API resources pass."""
    current: dict[str, Any] = {"state": MatchState.CONFIRMED}
    if match:
        current = {
            "recall": match.recall,
            "device": match.device,
            "state": match.state,
            "corrected_on": match.corrected_on,
        }
    wanted = {**current, **values}
    if match and (wanted["recall"] != match.recall or wanted["device"] != match.device):
        raise ValidationError(_("A match stays with its recall and its device."))
    return decide(actor, **wanted)
