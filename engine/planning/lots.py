"""Buying all units of a model in one year, or none of them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.fuzzy import Bools, Ints
from engine.planning.budget import Budget
from engine.planning.plan import Needs, Plan

NO_LOT = -1


def with_lots(needs: Needs, lot: Ints) -> tuple[Needs, Ints]:
    """Return the needs with each lot due once one of its units is, and each unit's leader.

    A lot's leader is its most pressing unit. Any other unit leads itself. Units that are excluded
    or have no price stay out of their lot.
    """
    units = needs.units
    leader = np.arange(len(lot))
    reason = needs.reason.copy()
    needs_data = needs.needs_data.copy()
    lot = np.where((units.price > 0) & ~units.excluded, lot, NO_LOT)
    for number in np.unique(lot[lot != NO_LOT]):
        members = np.flatnonzero(lot == number)
        rank = units.rank[members]
        order = np.lexsort([rank, rank == 0, needs.urgent_from[members], ~units.pinned[members]])
        leader[members] = members[order[0]]
        is_due = (reason[members] != "").any(axis=0)
        reason[members] = np.where(is_due & (reason[members] == ""), "lot", reason[members])
        needs_data[members] &= not is_due.any()
    return replace(needs, reason=reason, needs_data=needs_data), leader


def lot_prices(needs: Needs, leader: Ints) -> Ints:
    """Return for each unit the first-year cents of all that is bought together with it."""
    return _summed(needs.cost[:, 0], leader)[leader]


def solved_by_lot(
    solve: Callable[[Needs, Budget], Plan], needs: Needs, leader: Ints, budget: Budget
) -> Plan:
    """Return the plan that `solve` gives when each leader stands for its whole lot."""
    leads: Bools = leader == np.arange(len(leader))
    merged = replace(
        needs, cost=np.maximum(_summed(needs.cost, leader), 1), gain=_summed(needs.gain, leader)
    )
    plan = solve(merged.only(leads), budget)
    return replace(plan, year=plan.year[leader])


def _summed(values: np.ndarray, leader: Ints) -> np.ndarray:
    sums = np.zeros_like(values)
    np.add.at(sums, leader, values)
    return sums
