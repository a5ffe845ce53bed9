"""Which intervals each group may have. Hours play no part here, so they never loosen a limit."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv

from engine.fuzzy import Bools, Floats, Ints
from engine.inspection.groups import NO_INSPECTION, Groups, by_length, down_share
from engine.ranks import reaches, rounded

STEPS = (1, 2, 3, 4, 6, 12, 24, 36, 48, 60)
INJURIOUS_FROM = 3.75
# {the harm from which it holds: the share of time that a unit may be unknowingly faulty}
TOLERANCES = {0: 0.1, INJURIOUS_FROM: 0.05, 7: 0.025, 9: 0.01}
# A group with fewer inspections is also held to what its whole type's show.
FEW_INSPECTIONS = 50
_MOST_CLEAN_INSPECTIONS = 2**14


@dataclass(frozen=True)
class Limits:
    """What the rules allow. `months` is group × step, rising, with no inspection last."""

    months: Floats
    allowed: Bools
    longest: Ints
    """The column of each group's longest choice."""
    rule: NDArray[np.str_]
    """The key, in `reasons.LIMITS`, of what sets the longest choice."""

    @property
    def longest_months(self) -> Floats:
        return self.months[np.arange(len(self.longest)), self.longest]

    @property
    def longest_visit_months(self) -> Floats:
        """Each group's longest choice that is still an interval."""
        return np.where(self.allowed, self.months, 0).max(axis=1)

    def admit(self, months: Floats) -> Bools:
        """Return whether a person may set these intervals. More care needs no evidence."""
        is_within = (months > 0) & (rounded(months) <= rounded(self.longest_visit_months))
        return np.where(months == NO_INSPECTION, self.allowed[:, -1], is_within)


def tolerance(harm: Floats) -> Floats:
    """Return the share of time that a unit with this harm may be unknowingly faulty."""
    band = np.sum([reaches(harm, start) for start in TOLERANCES], axis=0) - 1
    return np.array(list(TOLERANCES.values()))[band]


def find_limits(groups: Groups) -> Limits:
    """Return each group's steps, which of them it may have, and why none may be longer."""
    steps = _steps(groups)
    months = np.column_stack([steps, np.full(len(groups), NO_INSPECTION)])
    length = by_length(months)
    current = groups.current_months[:, None]
    manufacturer = groups.manufacturer_months[:, None]
    part = groups.part_months[:, None]
    tested = _tested_step(groups, steps)
    shortest = np.minimum(np.minimum(current, manufacturer), part)

    doubtful = _doubtful(groups, months) & (length > current)
    safe = _shown_safe(groups, months)
    harmless = ~reaches(groups.harm, INJURIOUS_FROM)[:, None]
    free = ~groups.fixed[:, None]
    as_harmless = harmless & (length <= 2 * manufacturer)
    on_evidence = safe & (length <= 2 * np.minimum(current, tested))
    allowed = (length <= manufacturer) | (free & (as_harmless | on_evidence))
    allowed[:, -1] = groups.may_run_to_failure & (free & (safe | harmless))[:, -1]
    allowed &= (length >= shortest) & (length <= part) & ~doubtful

    failing = ruled_out(groups, current)[:, 0]
    half = np.maximum(current, tested) / 2
    halved = np.where(steps <= half, steps, steps[:, :1]).max(axis=1, keepdims=True)
    allowed[failing] = (length == np.minimum(halved, shortest))[failing]
    # A group's own intervals may repeat a step. Only the first of each stays a choice.
    allowed[:, 1:] &= months[:, 1:] != months[:, :-1]

    longest = np.where(allowed, length, 0).argmax(axis=1)
    rows = np.arange(len(groups))
    top = length[rows, longest]
    next_step = np.argmax(length > top[:, None], axis=1)
    rules = {
        "failing": failing,
        "harmless-off": np.isinf(top) & harmless[:, 0],
        "proven-off": np.isinf(top),
        "part": top == groups.part_months,
        "fixed": groups.fixed & (top == groups.manufacturer_months),
        "harmless": (top > groups.manufacturer_months) & as_harmless[rows, longest],
        "proven": top > groups.manufacturer_months,
        "doubtful": doubtful[rows, next_step],
    }
    rule = np.select(list(rules.values()), list(rules), "unproven")
    return Limits(months, allowed, longest, rule)


def ruled_out(groups: Groups, months: Floats) -> Bools:
    """Mark, in group × interval, where even a hopeful reading of the failures is too many."""
    found = np.zeros(months.shape, dtype=bool)
    for count, failed, gap in _counts_that_hold(groups):
        hopeful = _beta_quantile(failed + 0.5, count - failed + 0.5, 0.1)
        found |= (failed >= 2)[:, None] & _too_often_down(groups, hopeful, gap, months)
    return found


def clean_inspections_needed(groups: Groups, limits: Limits) -> Floats:
    """Return how many more clean inspections would allow a longer interval, or NaN if none would.

    They are taken to come as far apart as those so far.
    """
    longest = by_length(limits.longest_months)
    enough = np.full(len(groups), float(_MOST_CLEAN_INSPECTIONS))
    rows = np.flatnonzero(_longest_with(groups, enough) > longest)
    hopeful = groups.only(rows)
    too_few = np.zeros(len(rows))
    enough = enough[rows]
    while (enough - too_few > 1).any():
        middle = np.ceil((too_few + enough) / 2)
        suffices = _longest_with(hopeful, middle) > longest[rows]
        enough = np.where(suffices, middle, enough)
        too_few = np.where(suffices, too_few, middle)
    needed = np.full(len(groups), np.nan)
    needed[rows] = enough
    return needed


def _longest_with(groups: Groups, clean: Floats) -> Floats:
    later = replace(
        groups,
        inspections=groups.inspections + clean,
        type_inspections=groups.type_inspections + clean,
    )
    return by_length(find_limits(later).longest_months)


def _steps(groups: Groups) -> Floats:
    part = np.where(np.isinf(groups.part_months), groups.current_months, groups.part_months)
    usual = np.tile(np.array(STEPS, dtype=float), (len(groups), 1))
    own = (groups.current_months, groups.manufacturer_months, part)
    return np.sort(np.column_stack([usual, *own]), axis=1)


def _tested_step(groups: Groups, steps: Floats) -> Floats:
    """Return, as a column, the step nearest to the gap between inspections; of two, the shorter."""
    nearest = rounded(np.abs(steps - groups.gap_months[:, None])).argmin(axis=1)
    return np.take_along_axis(steps, nearest[:, None], axis=1)


def _counts_that_hold(groups: Groups) -> list[tuple[Floats, Floats, Floats]]:
    """Return the inspections, failures and gap of each group, and of its type where it has few."""
    has_few = groups.inspections < FEW_INSPECTIONS
    return [
        (groups.inspections, groups.failed, groups.gap_months),
        (groups.type_inspections * has_few, groups.type_failed * has_few, groups.type_gap_months),
    ]


def _doubtful(groups: Groups, months: Floats) -> Bools:
    found = np.zeros(months.shape, dtype=bool)
    for count, failed, gap in _counts_that_hold(groups):
        likely = (failed + 0.5) / (count + 1)
        found |= (failed >= 1)[:, None] & _too_often_down(groups, likely, gap, months)
    return found


def _shown_safe(groups: Groups, months: Floats) -> Bools:
    passed = groups.inspections - groups.failed
    wary = _beta_quantile(groups.failed + 1, np.maximum(passed, 1), 0.9)
    return (passed > 0)[:, None] & ~_too_often_down(groups, wary, groups.gap_months, months)


def _too_often_down(groups: Groups, failing_share: Floats, gap: Floats, months: Floats) -> Bools:
    share = down_share(failing_share, gap, groups.span(months))
    return rounded(share) > tolerance(groups.harm)[:, None]


def _beta_quantile(first: Floats, second: Floats, level: float) -> Floats:
    # The inverse is slow, and most groups of a fleet share their counts with others.
    pairs, position = np.unique(first + 1j * second, return_inverse=True)
    return betaincinv(pairs.real, pairs.imag, level)[position]
