"""Each year's money, in whole cents so that no rounding can overspend it."""

from dataclasses import dataclass

import numpy as np

from engine.fuzzy import Ints

UNFUNDED = -1


@dataclass(frozen=True)
class Budget:
    """The cents available in each year. With `carry_over`, unspent money passes to the next."""

    amounts: Ints
    carry_over: bool = False

    def room(self, spent: Ints) -> Ints:
        """Return the most that one more purchase may cost in each year; negative if overspent."""
        if not self.carry_over:
            return self.amounts - spent
        balance = np.cumsum(self.amounts - spent)
        # Money spent in a year is missing from every later one too, so the room is the lowest
        # balance from that year on.
        return np.minimum.accumulate(balance[::-1])[::-1]

    def fund_in_order(self, units: Ints, cost: Ints, first_year: Ints, year: Ints) -> None:
        """Set `year`, in place, for each of the units in turn to the earliest with room for it.

        `cost` is unit × year. No unit is funded before its `first_year`.
        """
        years = np.arange(len(self.amounts))
        spent = spending(cost, year)
        room = self.room(spent)
        for unit in units.tolist():
            possible_years = np.flatnonzero((cost[unit] <= room) & (years >= first_year[unit]))
            if len(possible_years):
                earliest = possible_years[0]
                year[unit] = earliest
                spent[earliest] += cost[unit, earliest]
                room = self.room(spent)


def spending(cost: Ints, year: Ints) -> Ints:
    """Return the total spent in each year, from unit × year costs and each unit's year."""
    is_bought = year[:, None] == np.arange(cost.shape[1])
    return (cost * is_bought).sum(axis=0)
