"""Choosing one interval for each group, for a study and for the fleet alike."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.fuzzy import Bools, Floats, Ints
from engine.inspection.groups import NO_INSPECTION, Groups, by_length
from engine.inspection.knapsack import cheapest_within, ladder, total
from engine.inspection.limits import Limits
from engine.ranks import rounded
from engine.text import gettext_noop as _

DECISIONS = {
    "run-to-failure": _("Repair on failure"),
    "lengthen": _("Lengthen"),
    "keep": _("Keep"),
    "shorten": _("Shorten"),
}
_CURVE_POINTS = 60


class Totals(NamedTuple):
    """What a set of intervals comes to, over the groups whose hours count."""

    risk: float
    hours_a_year: float


class Choice(NamedTuple):
    """An interval for each group."""

    months: Floats
    totals: Totals
    is_reached: bool = True
    """False if the hours, or the risk, that it was to stay within are out of reach."""
    gap: float = 0
    """By what share the result may lie above the best possible."""


@dataclass(frozen=True)
class Options:
    """The intervals that each group may have, with their risk and hours, as group × option."""

    groups: Groups
    counted: Bools
    months: Floats
    allowed: Bools
    risk: Floats
    hours: Floats

    @classmethod
    def of(
        cls,
        groups: Groups,
        limits: Limits,
        *,
        settled: Floats | None = None,
        counted: Bools | None = None,
    ) -> "Options":
        """Return the options. A group has only its `settled` interval, unless that is NaN.

        Only the `counted` groups share the hours. Every other one must be settled.
        """
        settled = np.full(len(groups), np.nan) if settled is None else settled
        counted = np.ones(len(groups), dtype=bool) if counted is None else counted
        is_settled = ~np.isnan(settled)
        months = np.column_stack([limits.months, np.nan_to_num(settled)])
        allowed = np.column_stack([limits.allowed & ~is_settled[:, None], is_settled])
        risk = groups.risk(months) * counted[:, None]
        hours = groups.hours_a_year(months) * counted[:, None]
        return cls(groups, counted, months, allowed, risk, hours)

    def at_most(self, months: Floats) -> "Options":
        """Return the options without those longer than `months`. Each group keeps its shortest."""
        length = np.where(self.allowed, by_length(self.months), np.nan)
        longest = np.maximum(by_length(months), np.nanmin(length, axis=1))
        return replace(self, allowed=self.allowed & (length <= longest[:, None]))

    def totals(self, months: Floats) -> Totals:
        """Return what any intervals, allowed or not, come to."""
        column = months[:, None]
        return Totals(
            float(self.groups.risk(column)[self.counted].sum()),
            float(self.groups.hours_a_year(column)[self.counted].sum()),
        )

    def leanest(self) -> Choice:
        """Return every group's longest choice."""
        return self._choice(np.where(self.allowed, by_length(self.months), 0).argmax(axis=1))

    def least_risk(self, hours: float) -> Choice:
        """Return the least risk within the hours, or else the longest choices."""
        selection = cheapest_within(self.risk, self.hours, self.allowed, hours)
        if selection is None:
            return self.leanest()._replace(is_reached=False)
        return self._choice(selection.columns)._replace(gap=selection.gap)

    def fewest_hours(self, risk: float) -> Choice:
        """Return the fewest hours that stay within the risk, or else the least risk there is."""
        selection = cheapest_within(self.hours, self.risk, self.allowed, risk)
        if selection is None:
            safest = np.where(self.allowed, self.risk, np.inf).argmin(axis=1)
            return self._choice(safest)._replace(is_reached=False)
        return self._choice(selection.columns)._replace(gap=selection.gap)

    def curve(self) -> list[Totals]:
        """Return some programmes of least risk for their hours, from the leanest to the safest."""
        moves = ladder(self.risk, self.hours, self.allowed)
        hours = total(self.hours, moves.start) + np.append(0, np.cumsum(moves.weight))
        risk = total(self.risk, moves.start) - np.append(0, np.cumsum(moves.saving))
        evenly = np.searchsorted(hours, np.linspace(hours[0], hours[-1], _CURVE_POINTS))
        shown = np.unique(np.minimum(evenly, len(hours) - 1))
        return list(map(Totals, risk[shown].tolist(), hours[shown].tolist()))

    def _choice(self, columns: Ints) -> Choice:
        months = self.months[np.arange(len(columns)), columns]
        return Choice(months, Totals(total(self.risk, columns), total(self.hours, columns)))


def decisions(months: Floats, before: Floats) -> NDArray[np.str_]:
    """Return the key in DECISIONS of each change from `before` to `months`."""
    new = rounded(by_length(months))
    old = rounded(by_length(before))
    cases = {"keep": new == old, "run-to-failure": months == NO_INSPECTION, "shorten": new < old}
    return np.select(list(cases.values()), list(cases), "lengthen")
