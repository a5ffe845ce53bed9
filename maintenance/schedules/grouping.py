"""Sorting a run's units into groups, and giving the engine each group's figures."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from assessments.models import Profile, Run
from devices.models import Device, Status
from engine.fleet.zones import OFF_SCHEDULE
from engine.fuzzy import Floats, Ints
from engine.inspection.groups import Groups
from maintenance.fleet.guards import Guards, is_fixed
from maintenance.fleet.in_force import Approved
from maintenance.fleet.ranks import Score, Scores
from maintenance.fleet.units import Care, Unit
from maintenance.fleet.visits import Inspections, recent_inspections
from maintenance.models import IntervalBasis
from maintenance.models.routines import model_key
from maintenance.routines.coverage import HARM_CRITERIA

WORST_HARM = 10.0
_UNASSESSED_PERCENTILE = 90
# A longer time between two visits is taken for a gap in the records, which proves nothing.
_LONGEST_GAP_IN_INTERVALS = 2
_NOT_IN_A_RUN = Score(None, 0, "", frozenset(), covered=False, priority=None, rank=None)


class Traits(NamedTuple):
    """What the units of one group share."""

    care: Care
    guards: Guards
    strategy: str
    is_assessed: bool
    covered: bool
    current_months: float
    """Today's interval: the approved one, or else the register's. 0 is no inspection."""
    current_is_assumed: bool
    override_id: int | None
    """The manager's interval that was approved for it, perhaps in an earlier assessment."""


@dataclass(frozen=True)
class Grouping:
    """A run's units in groups."""

    traits: list[Traits]
    group_of: Ints
    """By unit, the position of its group."""
    first_units: list[Unit]
    figures: Groups
    today: Floats
    """Each group's `current_months`. In `figures`, the manufacturer's stands in for a 0."""


def group_units(
    units: list[Unit],
    scores: Scores,
    as_of: date,
    *,
    frees_life_support: bool = False,
    guards_now: Mapping[int, Guards] | None = None,
) -> Grouping:
    """Return the units in groups, with the evidence that there was on that day.

    With `guards_now` they have those guards and the calendar's intervals, whatever a run saw.
    """
    approved = Approved()
    own_scores = [_score_of(unit, scores) for unit in units]
    is_live = guards_now is not None
    if guards_now is not None:
        pairs = zip(units, own_scores, strict=True)
        own_scores = [score._replace(guards=guards_now[unit.pk]) for unit, score in pairs]
    numbers: dict[Traits, int] = {}
    group_of = np.array(
        [
            numbers.setdefault(_traits(unit, score, approved, is_live), len(numbers))
            for unit, score in zip(units, own_scores, strict=True)
        ]
    )
    traits = list(numbers)
    cares = [each.care for each in traits]
    counts = np.bincount(group_of).astype(float)
    today = np.array([each.current_months for each in traits])
    limit = np.array([care.limit_months for care in cares])
    current = np.where(today > 0, today, limit)
    harm = np.zeros(len(traits))
    np.maximum.at(harm, group_of, _harms(scores.runs, own_scores))
    life_years = np.zeros(len(traits))
    np.maximum.at(life_years, group_of, [unit.life_years for unit in units])
    fixed = [
        not each.is_assessed or is_fixed(each.guards, frees_life_support=frees_life_support)
        for each in traits
    ]
    figures = Groups(
        units=counts,
        hours=np.array([care.work.hours for care in cares]),
        priority=np.bincount(group_of, _priorities(own_scores)) / counts,
        harm=harm,
        manufacturer_months=limit,
        current_months=current,
        fixed=np.array(fixed),
        may_run_to_failure=np.array([each.strategy == OFF_SCHEDULE for each in traits]),
        part_months=np.array([care.part_months or np.inf for care in cares]),
        life_months=12 * life_years,
        **_evidence(recent_inspections(as_of), units, group_of, cares, current),
    )
    _numbers, first_rows = np.unique(group_of, return_index=True)
    return Grouping(traits, group_of, [units[row] for row in first_rows], figures, today)


def _score_of(unit: Unit, scores: Scores) -> Score:
    score = scores.of.get(unit.pk, _NOT_IN_A_RUN)
    if score.type_id == unit.care.type_id:
        return score
    # It has been given another type since the run, which therefore says nothing of it.
    return score._replace(priority=None, covered=False)


def _traits(unit: Unit, score: Score, approved: Approved, is_live: bool) -> Traits:
    care = unit.care
    interval = approved.interval_of(unit, score.guards)
    is_decided = interval.group_id is not None or interval.basis == IntervalBasis.ALERT
    return Traits(
        care,
        score.guards,
        score.strategy,
        is_assessed=score.priority is not None,
        covered=score.covered,
        current_months=interval.months if is_decided or is_live else care.usual_months,
        current_is_assumed=interval.basis in (IntervalBasis.ASSUMED, IntervalBasis.MANUFACTURER),
        override_id=approved.override_id(interval),
    )


def _priorities(scores: list[Score]) -> Floats:
    priorities = np.array([score.priority for score in scores], dtype=float)
    known = priorities[~np.isnan(priorities)]
    assumed = np.percentile(known, _UNASSESSED_PERCENTILE) if len(known) else 1
    return np.where(np.isnan(priorities), assumed, priorities)


def _harms(runs: Iterable[Run], scores: list[Score]) -> list[float]:
    """Return each unit's worst pooled harm. A mode that nobody has rated may be the worst."""
    by_profile = {}
    profiles = Profile.objects.filter(run__in=list(runs))
    for pk, modes in profiles.values_list("pk", "modes").iterator(200):
        cells = [mode["cells"].get(name) for mode in modes for name in HARM_CRITERIA]
        by_profile[pk] = max((cell["value"] if cell else WORST_HARM for cell in cells), default=0)
    return [
        WORST_HARM
        if score.priority is None or "life-support" in score.guards
        else by_profile[score.profile_id]
        for score in scores
    ]


def _evidence(
    found: Inspections, units: list[Unit], group_of: Ints, cares: list[Care], current: Floats
) -> dict[str, Floats]:
    """Return the fields of `Groups` that count inspections, for each group and for its type."""
    by_device = _groups_of_retired_units(group_of, cares)
    by_device |= dict(zip((unit.pk for unit in units), group_of.tolist(), strict=True))
    group = np.array([by_device.get(pk, len(cares)) for pk in found.device.tolist()], dtype=int)
    longest_gap = np.append(_LONGEST_GAP_IN_INTERVALS * current, np.inf)[group]
    capped = found._replace(gap_months=np.minimum(found.gap_months, longest_gap))
    own = _counts(capped, group, np.arange(len(cares)))
    # No order has the type -1, so a group without a type gets none.
    type_ids = np.array([care.type_id or -1 for care in cares])
    of_type = _counts(capped, found.type_id, type_ids)
    return {
        "inspections": own[0],
        "failed": own[1],
        "gap_months": np.where(own[2] > 0, own[2], current),
        "type_inspections": of_type[0],
        "type_failed": of_type[1],
        "type_gap_months": np.where(of_type[2] > 0, of_type[2], current),
    }


def _groups_of_retired_units(group_of: Ints, cares: list[Care]) -> dict[int, int]:
    """Return by retired device the largest group of its model.

    Its inspections count there, or condemning the bad units would prove the model safe.
    """
    by_size = np.argsort(np.bincount(group_of), kind="stable").tolist()
    largest = {(cares[number].type_id, cares[number].model_key): number for number in by_size}
    retired = Device.objects.filter(status=Status.RETIRED).exclude(device_type=None)
    return {
        pk: largest[subject]
        for pk, type_id, model in retired.values_list("pk", "device_type", "model")
        if (subject := (type_id, model_key(model))) in largest
    }


def _counts(found: Inspections, owner: Ints, wanted: Ints) -> tuple[Floats, Floats, Floats]:
    """Return for each wanted owner its inspections, its failures and their mean gap or 0."""
    owners, position = np.unique(np.append(wanted, owner), return_inverse=True)

    def summed(values: Floats) -> Floats:
        sums = np.bincount(position[len(wanted) :], values, len(owners)).astype(float)
        return sums[position[: len(wanted)]]

    inspections = summed(found.is_inspection)
    gaps = summed(np.isfinite(found.gap_months).astype(float))
    mean_gap = summed(np.nan_to_num(found.gap_months)) / np.maximum(gaps, 1)
    return inspections, np.minimum(summed(found.failed), inspections), mean_gap
