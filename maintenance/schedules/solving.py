"""Choosing a schedule's intervals, and summing up what they and the other goals come to."""

from typing import NamedTuple

import numpy as np

from engine.fuzzy import Bools, Floats
from engine.inspection.choosing import Choice, Options, decisions
from engine.inspection.groups import NO_INSPECTION, by_length
from engine.inspection.limits import Limits, find_limits
from maintenance.models import DoneBy, Goal, IntervalOverride, Schedule
from maintenance.models.stored import AppliedInterval, Outcome, Summary
from maintenance.schedules.grouping import Grouping


class Solution(NamedTuple):
    """The chosen intervals. Each list and array has an entry for each group."""

    limits: Limits
    months: Floats
    overrides: list[AppliedInterval]
    summary: Summary


def solve(schedule: Schedule, grouping: Grouping) -> Solution:
    figures = grouping.figures
    limits = find_limits(figures)
    doers = np.array([traits.care.done_by for traits in grouping.traits])
    is_staffs = doers == DoneBy.STAFF.value
    set_by_hand, overrides = _overridden(schedule, grouping, limits)
    settled = np.where(is_staffs, np.nan, _nearest_to_today(grouping.today, limits))
    settled = np.where(np.isnan(set_by_hand), settled, set_by_hand)
    options = Options.of(figures, limits, settled=settled, counted=is_staffs)

    today = Choice(grouping.today, options.totals(grouping.today))
    covered = np.array([traits.covered for traits in grouping.traits])
    hours_to_fit = today.totals.hours_a_year
    if schedule.hours_available is not None:
        hours_to_fit = float(schedule.hours_available)
    # An approval lengthens only what the panel has rated, so a plan that can fit without the
    # rest must not count on it.
    approvable = options.at_most(np.where(covered, NO_INSPECTION, grouping.today))
    if covered.any() and approvable.leanest().totals.hours_a_year <= hours_to_fit:
        options = approvable
    goals = {
        Goal.TODAYS_HOURS.value: options.least_risk(today.totals.hours_a_year),
        Goal.TODAYS_RISK.value: options.fewest_hours(today.totals.risk),
    }
    if schedule.hours_available is not None:
        goals[Goal.AVAILABLE.value] = options.least_risk(hours_to_fit)
    chosen = goals[schedule.goal]

    def outcome(choice: Choice) -> Outcome:
        return {
            "hours_a_year": choice.totals.hours_a_year,
            "risk": choice.totals.risk,
            "is_reached": choice.is_reached,
            "changed_groups": int((decisions(choice.months, grouping.today) != "keep").sum()),
        }

    hours, hours_today = figures.hours_a_year(np.column_stack([chosen.months, today.months])).T
    summary: Summary = {
        "today": outcome(today),
        "leanest": outcome(options.leanest()),
        "chosen": outcome(chosen),
        "goals": {goal: outcome(choice) for goal, choice in goals.items()},
        "gap": chosen.gap,
        "curve": [list(point) for point in options.curve()],
        "other_hours": {
            str(doer): float(hours[doers == doer].sum()) for doer in sorted(set(doers[~is_staffs]))
        },
        "groups": len(figures),
        "units": int(figures.units.sum()),
        "assumed": _assumed(grouping),
        "waiting_hours": float(np.maximum(hours_today - hours, 0)[is_staffs & ~covered].sum()),
    }
    return Solution(limits, chosen.months, overrides, summary)


def _nearest_to_today(today: Floats, limits: Limits) -> Floats:
    """Return today's interval where the limits allow it, and else the longest that they do.

    This is for work that others do: it takes none of the staff's hours, so nothing is traded.
    """
    return np.where(
        limits.admit(today), today, np.minimum(by_length(today), limits.longest_visit_months)
    )


def _overridden(
    schedule: Schedule, grouping: Grouping, limits: Limits
) -> tuple[Floats, list[AppliedInterval]]:
    """Return each group's interval as a manager has set it, or NaN, and the record of that."""
    stored = IntervalOverride.objects.in_bulk()
    by_subject = {
        (override.device_type_id, override.model_key): override
        for override in stored.values()
        if override.assessment_id == schedule.run.assessment_id
    }
    overrides = [
        by_subject.get((each.care.type_id, each.care.model_key)) or stored.get(each.override_id)
        for each in grouping.traits
    ]
    months = np.array([override and override.months for override in overrides], dtype=float)
    # Saving one checks the limits, but they may have tightened since.
    is_applied: Bools = limits.admit(months)
    frozen: list[AppliedInterval] = [
        {
            "id": override.pk,
            "months": float(override.months),
            "reason": override.reason,
            "signed_by": override.signed_by,
            "applied": applied,
        }
        if override
        else {}
        for override, applied in zip(overrides, is_applied.tolist(), strict=True)
    ]
    return np.where(is_applied, months, np.nan), frozen


def _assumed(grouping: Grouping) -> dict[str, int]:
    """Return how many units lack each of the things that a plan would like to know."""
    traits = grouping.traits
    lacking = {
        "current": [each.current_is_assumed for each in traits],
        "manufacturer": [each.care.manufacturer_months is None for each in traits],
        "hours": [each.care.work.hours_are_assumed for each in traits],
        "outcomes": (grouping.figures.inspections == 0).tolist(),
        "tasks": [not each.care.work.tasks for each in traits],
    }
    return {name: int(grouping.figures.units[lacks].sum()) for name, lacks in lacking.items()}
