"""Each unit's interval in force. Only an approval lengthens one; a guard shortens one at once."""

from collections import defaultdict
from typing import NamedTuple

from assessments.models import Approval
from assessments.results.selectors import approvals_in_force
from maintenance.fleet.guards import RATED_GUARDS, Guards, guards_in, is_fixed
from maintenance.fleet.units import Care, Unit
from maintenance.models import Group, IntervalBasis, Schedule, ScheduleApproval, Shortening
from maintenance.routines.lookup import ASSUMED_MONTHS
from riskweb.accounts.scope import Scope

_NEVER = float("inf")


class Interval(NamedTuple):
    """A unit's months between visits, with 0 for none, and where they come from."""

    months: float
    basis: str
    group_id: int | None = None


def signed_schedule(approval: Approval) -> Schedule | None:
    """Return the schedule that was last signed with this approval, or as an addition to it."""
    signature = ScheduleApproval.objects.filter(approval=approval).first()
    return signature.schedule if signature else None


def schedules_in_force() -> list[Schedule]:
    """Return the approved schedules that hold, the oldest first.

    An approval without intervals leaves those of the approvals that it superseded.
    """
    if not ScheduleApproval.objects.exists():
        return []
    schedules = set()
    approvals = list(approvals_in_force())
    while approvals:
        approval = approvals.pop()
        if schedule := signed_schedule(approval):
            schedules.add(schedule)
        else:
            approvals += approval.supersedes.all()
    return sorted(schedules, key=lambda schedule: schedule.signature.pk)


def staff_hours(schedules: list[Schedule], scope: Scope) -> float | None:
    """Return the hours a year that these schedules have, if each says so and may be seen.

    With none, it is the current assessment's latest schedule that says.
    """
    latest = Schedule.objects.finished().filter(run__assessment__is_current=True)[:1]
    schedules = schedules or list(latest)
    if not schedules or any(each.hours_available is None for each in schedules):
        return None
    if not all(map(scope.shows, schedules)):
        return None
    return float(sum(each.hours_available for each in schedules))


class Approved:
    """The approved groups, loaded once for many look-ups."""

    def __init__(self) -> None:
        self.schedules = schedules_in_force()
        self._groups: dict[int, Group] = {}
        self._group_of: dict[int, Group] = {}
        self._schedule_for: dict[int, Schedule] = {}
        self._of_type: dict[tuple[int, int | None], set[Group]] = defaultdict(set)
        self._shortenings: dict[tuple[int | None, str], list[Shortening]] = defaultdict(list)
        for shortening in Shortening.objects.all():
            self._shortenings[shortening.device_type_id, shortening.model_key].append(shortening)
        for schedule in self.schedules:
            self._groups |= schedule.groups.in_bulk()
            members = schedule.bookings.order_by()
            for pk, type_id, group_id in members.values_list(
                "device", "device__device_type", "group"
            ):
                group = self._groups[group_id]
                self._group_of[pk] = group
                # After a split or a merge, the group also speaks for its units' new type.
                for either in (type_id, group.device_type_id):
                    self._of_type[schedule.pk, either].add(group)
            in_scope = schedule.run.assessment.devices().values_list("pk", flat=True)
            self._schedule_for |= dict.fromkeys(in_scope, schedule)

    def interval_of(self, unit: Unit, guards: Guards) -> Interval:
        """Return the unit's interval, within its guards and the answers to alerts."""
        interval = self._approved_interval_of(unit, guards)
        care = unit.care
        for shortening in self._shortenings.get((care.type_id, care.model_key), ()):
            is_shorter = shortening.months < (interval.months or _NEVER)
            if is_shorter and not self._has_replaced(interval, shortening):
                interval = Interval(shortening.months, IntervalBasis.ALERT, interval.group_id)
        return interval

    def _has_replaced(self, interval: Interval, shortening: Shortening) -> bool:
        """Return whether the interval was planned after the shortening, and has been approved."""
        group = self._groups[interval.group_id] if interval.group_id else None
        return bool(group and group.covered and group.schedule_id > shortening.last_schedule)

    def _approved_interval_of(self, unit: Unit, guards: Guards) -> Interval:
        care = unit.care
        group = self._group_of.get(unit.pk) or self._group_of_its_like(unit, guards)
        if group is None:
            return _without_approval(care, guards)
        is_its_own = (group.device_type_id, group.model_key) == (care.type_id, care.model_key)
        if group.covered and is_its_own:
            return _within_its_limits(group, care, guards)
        # More care needs no evidence, so a shorter interval holds though nothing covers it.
        usual = _without_approval(care, guards)
        held = group.months or _NEVER
        if not group.covered:
            held = min(held, group.current_months or _NEVER)
        return Interval(held, IntervalBasis.APPROVED, group.pk) if held < usual.months else usual

    def override_id(self, interval: Interval) -> int | None:
        """Return the id of the manager's interval that an approved interval rests on, if any."""
        return self._groups[interval.group_id].override.get("id") if interval.group_id else None

    def _group_of_its_like(self, unit: Unit, guards: Guards) -> Group | None:
        """Return the group that a later arrival joins: of its model if there is one, else its type.

        Of several, it takes one with its own guards, and then the shortest interval.
        """
        schedule = self._schedule_for.get(unit.pk)
        if schedule is None or unit.care.type_id is None:
            return None
        return min(
            self._of_type[schedule.pk, unit.care.type_id],
            key=lambda group: (
                group.model_key != unit.care.model_key,
                guards_in(group.guard_list) - RATED_GUARDS != guards - RATED_GUARDS,
                group.months or _NEVER,
                group.pk,
            ),
            default=None,
        )


def _without_approval(care: Care, guards: Guards) -> Interval:
    register = care.register_months
    manufacturer = care.manufacturer_months
    if register and manufacturer and manufacturer < register and is_fixed(guards):
        return Interval(manufacturer, IntervalBasis.GUARD)
    if register and not manufacturer and register > ASSUMED_MONTHS and "life-support" in guards:
        return Interval(ASSUMED_MONTHS, IntervalBasis.GUARD)
    if register:
        return Interval(register, IntervalBasis.REGISTER)
    basis = IntervalBasis.MANUFACTURER if manufacturer else IntervalBasis.ASSUMED
    return Interval(care.limit_months, basis)


def _within_its_limits(group: Group, care: Care, guards: Guards) -> Interval:
    """Return the group's interval, or a shorter one that the unit has come to need since."""
    candidates = [(group.months or _NEVER, IntervalBasis.APPROVED)]
    has_a_new_guard = not guards <= guards_in(group.guard_list)
    is_stricter = (care.manufacturer_months or _NEVER) < group.limit_months
    if group.fixed or has_a_new_guard or is_stricter:
        candidates.append((care.limit_months, IntervalBasis.GUARD))
    if care.part_months:
        candidates.append((care.part_months, IntervalBasis.PART))
    register = care.register_months
    if register and register < (group.register_months or group.limit_months):
        candidates.append((register, IntervalBasis.REGISTER))
    months, basis = min(candidates, key=lambda candidate: candidate[0])
    return Interval(0.0 if months == _NEVER else months, basis, group.pk)
