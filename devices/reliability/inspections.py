"""A type's inspections: how often they come, and how much time their outcomes speak for."""

from collections import defaultdict
from itertools import pairwise
from statistics import median

import numpy as np

from devices.models import OrderKind
from devices.models.orders import InspectionOutcome
from devices.reliability.records import Records
from engine.reliability.history import MONTH

# With fewer times between planned orders than this, no interval counts as observed.
_FEWEST_INTERVALS = 3
# What a first inspection covers where neither the register nor the orders give an interval.
ASSUMED_MONTHS = 12


class Inspections:
    """The planned orders of records that were loaded for one type."""

    def __init__(self, records: Records) -> None:
        self._records = records
        self.known = 0
        """How many passed or failed."""
        self.unknown = 0
        self._known_without_unit = 0
        # By the unit's position and then the day: whether a visit on it has a known outcome.
        self._visits: dict[int, dict[int, bool]] = defaultdict(lambda: defaultdict(bool))
        planned = records.orders.filter(kind=OrderKind.PLANNED, not_done="")
        for device, day, outcome in planned.values_list("device", "opened_on", "outcome"):
            is_known = outcome != InspectionOutcome.UNKNOWN
            self.known += is_known
            self.unknown += not is_known
            if device in records.units:
                self._visits[records.units[device]][day.toordinal()] |= is_known
            else:
                self._known_without_unit += is_known

    def recorded_months(self) -> float | None:
        """Return the median of the intervals that the register gives the units or their types."""
        intervals = (
            device.inspection_interval_months or device.device_type__inspection_interval_months
            for device in self._records.devices
        )
        recorded = [float(months) for months in intervals if months]
        return median(recorded) if recorded else None

    def observed_months(self) -> float | None:
        """Return the median number of months between planned orders on one unit."""
        days_between = [
            later - earlier
            for days in self._visits.values()
            for earlier, later in pairwise(sorted(days))
        ]
        return median(days_between) / MONTH if len(days_between) >= _FEWEST_INTERVALS else None

    def covered_months(self) -> float:
        """Return the unit-months that the inspections with a known outcome cover.

        Each covers the time since the unit's visit before, without gaps in the records. A unit's
        first covers one usual interval, but no time before the unit entered service.
        """
        units = self._records.history.units
        intervals = filter(None, [self.recorded_months(), self.observed_months()])
        usual_months = min(intervals, default=ASSUMED_MONTHS)
        starts = []
        ends = []
        for unit, is_known in self._visits.items():
            days = sorted(is_known)
            # `fmax` passes over the NaN of an unknown date in service.
            before_first = np.fmax(days[0] - usual_months * MONTH, units.born[unit])
            for start, end in pairwise([min(before_first, days[0]), *days]):
                if is_known[int(end)]:
                    starts.append(start)
                    ends.append(end)
        days_covered = units.recorded_days(np.array(starts, float), np.array(ends, float)).sum()
        return float(days_covered) / MONTH + usual_months * self._known_without_unit
