"""Recording a checklist, an attempt or a fault, with its work order, exactly once."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from devices.models import Device, OrderKind, Status
from devices.orders.services import add_recorded_order
from maintenance.inspections.checklist import Checklist, kept_device
from maintenance.inspections.judging import Answer, Judged, failure_in_words, is_partial, judge
from maintenance.models import Inspection, Result, TaskOutcome, TaskResult
from maintenance.routines.lookup import Routines
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.history.services import locked
from riskweb.text import tidy, tidy_lines

ATTEMPTS = (Result.NOT_FOUND, Result.IN_USE)
# {a field of the work order: the field of `Entry` that fills it}
_ENTRY_FIELDS = {
    "opened_on": "day",
    "closed_on": "day",
    "labour_hours": "hours",
    "person": "person",
}


@dataclass(frozen=True, kw_only=True)
class Entry:
    """What someone sends from a device: answers to its tasks, or else a `result`."""

    key: str
    """The sender's own, and the same each time that this entry is sent."""
    result: str = ""
    answers: Sequence[Answer] = ()
    day: date | None = None
    hours: Decimal | None = None
    person: str = ""
    """Who did it, if not the sender."""
    note: str = ""
    patient_harm: bool = False
    at: datetime | None = field(default=None, repr=False)
    """When it was finished, if it had to wait for a connection."""

    @property
    def digest(self) -> str:
        return hashlib.sha256(repr(replace(self, key="")).encode()).hexdigest()


class Recorded(NamedTuple):
    inspection: Inspection
    is_new: bool


@transaction.atomic
def record(
    actor: Actor, device: Device, entry: Entry, routines: Routines | None = None
) -> Recorded:
    """Store the entry with its work order, or return the stored one if it has been sent before.

    Anyone may report a fault. The rest takes an engineer.
    """
    actor.require(Role.VIEWER if entry.result == Result.FAULT else Role.ENGINEER)
    key = f"{device.pk}:{entry.key}"
    # Under this lock, the second of two taps waits for the first and then finds it.
    device = locked(kept_device(device))
    actor.require_visible(device)
    at = entry.at or timezone.now()
    day = entry.day or timezone.localdate(at)
    if earlier := _sent_before(actor, device, key, entry, day):
        return Recorded(earlier, is_new=False)
    _check(device, entry, day)

    checklist = Checklist(device, day, routines)
    has_tasks = entry.answers or not entry.result
    judged = judge(checklist, entry.answers) if has_tasks else []
    inspection = Inspection(key=key, digest=entry.digest, user=actor.user, at=at)
    inspection.note = tidy_lines(entry.note)
    inspection.result = _result(entry, judged, checklist)
    is_judged = inspection.result in (Result.PASSED, Result.FAILED)
    inspection.is_retest = is_judged and checklist.is_retest
    values = {
        "opened_on": day,
        "person": tidy(entry.person) or actor.signature,
        "labour_hours": entry.hours,
        "patient_harm": entry.patient_harm,
        **_order_values(inspection, judged, checklist),
    }
    try:
        inspection.order = add_recorded_order(actor, device, values)
    except ValidationError as error:
        faults = error.message_dict.items()
        raise ValidationError(
            {_ENTRY_FIELDS.get(name, "note"): text for name, text in faults}
        ) from error
    inspection.save()
    for each in judged:
        each.result.inspection = inspection
    TaskResult.objects.bulk_create(each.result for each in judged)
    return Recorded(inspection, is_new=True)


def _sent_before(
    actor: Actor, device: Device, key: str, entry: Entry, day: date
) -> Inspection | None:
    if earlier := Inspection.objects.filter(key=key).first():
        if earlier.digest != entry.digest:
            message = _("This was already saved, with other answers. Send it again to add it too.")
            raise ValidationError(message, "conflict")
        return earlier
    # A page that is loaded again has a new key.
    latest = Inspection.objects.counted().filter(order__device=device).first()
    if latest and (latest.digest, latest.user) == (entry.digest, actor.user):
        return latest if latest.order.opened_on == day else None
    return None


def _check(device: Device, entry: Entry, day: date) -> None:
    if entry.result == Result.FAULT:
        if not tidy(entry.note):
            raise ValidationError({"note": _("Say what is wrong.")})
    elif device.status == Status.RETIRED and day > (device.retired_on or date.min):
        raise ValidationError(
            _("This device is retired. If it is in use, correct its status first.")
        )
    if entry.answers and entry.result not in ("", Result.PASSED, Result.FAILED):
        raise ValidationError({"tasks": _("Only a finished inspection has answers to its tasks.")})


def _result(entry: Entry, judged: list[Judged], checklist: Checklist) -> str:
    if any(each.result.outcome == TaskOutcome.FAILED for each in judged):
        return Result.FAILED
    if entry.result != Result.FAILED and not checklist.is_retest and is_partial(checklist, judged):
        if not tidy(entry.note):
            message = _("Most tasks, or one with limits, were left out. Say why.")
            raise ValidationError({"note": message})
        return Result.DONE
    return entry.result or Result.PASSED


def _order_values(
    inspection: Inspection, judged: list[Judged], checklist: Checklist
) -> dict[str, Any]:
    """Return the work order's values that depend on the result."""
    result = Result(inspection.result)
    if result == Result.FAULT:
        return {"kind": OrderKind.CORRECTIVE, "description": inspection.note}
    failures = [each for each in judged if each.result.outcome == TaskOutcome.FAILED]
    title = _("Retest: %(result)s.") if inspection.is_retest else _("Inspection: %(result)s.")
    lines = [title % {"result": result.label.lower()}]
    lines += [failure_in_words(each.result) for each in failures]
    if skipped := sum(each.result.outcome == TaskOutcome.SKIPPED for each in judged):
        lines.append(_("Tasks left out: %(n)s of %(all)s.") % {"n": skipped, "all": len(judged)})
    values = {
        "closed_on": checklist.day,
        "recorded_at": inspection.at,
        "description": "\n".join([*lines, inspection.note]),
    }
    if result in ATTEMPTS:
        return values | {"kind": OrderKind.OTHER, "not_done": result.value}
    if inspection.is_retest:
        return values | {"kind": OrderKind.OTHER}
    return values | {
        "kind": OrderKind.PLANNED,
        "due_on": checklist.due_on,
        "outcome": "unknown" if result == Result.DONE else result.value,
        "failure_mode": next((each.mode for each in failures if each.mode), None),
    }
