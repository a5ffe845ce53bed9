"""Groups of like units, and the share of the time that a unit is faulty without anyone knowing."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from engine.fuzzy import Bools, Floats

NO_INSPECTION = 0.0
"""The interval of a group that runs to failure."""

# So many imagined inspections at the manufacturer's interval steady the rate of a small group.
_IMAGINED_INSPECTIONS = 10


@dataclass(frozen=True, kw_only=True)
class Groups:
    """An array for each field, with an entry for each group. Intervals are in months."""

    units: Floats
    hours: Floats
    """For one visit to one unit."""
    priority: Floats
    harm: Floats
    manufacturer_months: Floats
    current_months: Floats
    fixed: Bools
    may_run_to_failure: Bools
    part_months: Floats
    """Infinite where no part is replaced on a schedule."""
    life_months: Floats
    inspections: Floats
    failed: Floats
    gap_months: Floats
    type_inspections: Floats
    """The same three for the group's whole type. With no failures, they hold nothing back."""
    type_failed: Floats
    type_gap_months: Floats

    def __len__(self) -> int:
        return len(self.units)

    def only(self, rows: Any) -> Self:
        """Return the groups that an index array or a mask selects."""
        return replace(self, **{each.name: getattr(self, each.name)[rows] for each in fields(self)})

    def span(self, months: Floats) -> Floats:
        """Return group × interval as the time for which a fault may stay hidden."""
        return np.where(months == NO_INSPECTION, self.life_months[:, None], months)

    def down_share(self, months: Floats) -> Floats:
        """Return the estimated share of time unknowingly faulty, for group × interval."""
        count = self.inspections + _IMAGINED_INSPECTIONS
        imagined_months = _IMAGINED_INSPECTIONS * self.manufacturer_months
        gap = (self.inspections * self.gap_months + imagined_months) / count
        return down_share((self.failed + 0.5) / count, gap, self.span(months))

    def risk(self, months: Floats) -> Floats:
        """Return units × priority × down share, for group × interval."""
        return (self.units * self.priority)[:, None] * self.down_share(months)

    def hours_a_year(self, months: Floats) -> Floats:
        """Return the hours that the visits take, for group × interval."""
        return (12 * self.units * self.hours)[:, None] / by_length(months)


def by_length(months: Floats) -> Floats:
    """Return the intervals so that they compare by length: no inspection is the longest."""
    return np.where(months == NO_INSPECTION, np.inf, months)


def down_share(failing_share: Floats, gap_months: Floats, months: Floats) -> Floats:
    """Return the share of time unknowingly faulty, for group × interval.

    `failing_share` of each group's inspections fail, when they come `gap_months` apart.
    """
    rate = -np.log1p(-np.clip(failing_share, 1e-15, 1 - 1e-15)) / gap_months
    expected_failures = rate[:, None] * months
    return 1 + np.expm1(-expected_failures) / expected_failures
