"""The changes of each unit's interval that approvals and answers to alerts have made."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import NamedTuple

from django.utils import timezone

from engine.inspection.completion import Change
from maintenance.fleet.units import Unit
from maintenance.models import Group, ScheduleApproval, Shortening

_NEVER = float("inf")


class Decision(NamedTuple):
    """A change of one unit's interval, with the approved group or the shortening that made it."""

    change: Change
    source: Group | Shortening


class _Signed(NamedTuple):
    at: datetime
    source: Group | Shortening
    device_ids: list[int]


def decisions_on(units: Mapping[int, Unit]) -> dict[int, list[Decision]]:
    """Return by device the changes of its interval, the oldest first."""
    found: dict[int, list[Decision]] = defaultdict(list)
    for at, source, device_ids in sorted(
        [*_approved(), *_shortened(units)], key=lambda each: each.at
    ):
        day = timezone.localdate(at)
        for pk in units.keys() & device_ids:
            last = found[pk][-1] if found[pk] else None
            before = _months_before(units[pk], source, last)
            if before is not None and before != source.months:
                found[pk].append(Decision(Change(day, before, source.months), source))
    return found


def _months_before(unit: Unit, source: Group | Shortening, last: Decision | None) -> float | None:
    """Return the interval that this decision replaces, or None if it leaves the unit as it is."""
    if isinstance(source, Shortening):
        usual = min(unit.care.usual_months, source.before_months or _NEVER)
        before = last.change.months if last else usual
    elif (
        last
        and isinstance(last.source, Shortening)
        and source.schedule_id <= last.source.last_schedule
    ):
        # It was planned before the shortening, which therefore still holds.
        before = last.change.months
    else:
        return source.current_months
    return before if (source.months or _NEVER) < (before or _NEVER) else None


def _approved() -> Iterator[_Signed]:
    for signature in ScheduleApproval.objects.order_by("pk"):
        members = defaultdict(list)
        bookings = signature.schedule.bookings.exclude(group__decision="keep").order_by()
        for pk, group_id in bookings.values_list("device", "group"):
            members[group_id].append(pk)
        for group in signature.schedule.groups.exclude(decision="keep"):
            if group.months_once_approved == group.months:
                yield _Signed(signature.signed.at, group, members[group.pk])


def _shortened(units: Mapping[int, Unit]) -> Iterator[_Signed]:
    of_model = defaultdict(list)
    for pk, unit in units.items():
        of_model[unit.care.type_id, unit.care.model_key].append(pk)
    for each in Shortening.objects.all():
        yield _Signed(each.at, each, of_model[each.device_type_id, each.model_key])
