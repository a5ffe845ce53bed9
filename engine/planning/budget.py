"""Each year's money, in whole cents so that no rounding can overspend it."""

from dataclasses import dataclass

import numpy as np

from engine.fuzzy import Ints

UNFUNDED = -1


@dataclass(frozen=True)
class Budget:
    amounts: Ints
    carry_over: bool = False

    def room(self, spent: Ints) -> Ints:
        """The most that one more purchase may cost in each year. Negative where it is overspent."""
        if not self.carry_over:
            return self.amounts - spent
        # Money spent in a year is missing from every later one too.
        return np.minimum.accumulate(np.cumsum(self.amounts - spent)[::-1])[::-1]

    def fund_in_order(self, units: Ints, cost: Ints, first_year: Ints, year: Ints) -> None:
        """Set `year` for each of the units, in turn, to the earliest with room for it."""
        spent, years = spending(cost, year), np.arange(len(self.amounts))
        room = self.room(spent)
        for unit in units.tolist():
            fits = np.flatnonzero((cost[unit] <= room) & (years >= first_year[unit]))
            if len(fits):
                year[unit] = fits[0]
                spent[fits[0]] += cost[unit, fits[0]]
                room = self.room(spent)


def spending(cost: Ints, year: Ints) -> Ints:
    """By year, for a unit × year table of costs and each unit's year."""
    return (cost * (year[:, None] == np.arange(cost.shape[1]))).sum(axis=0)
