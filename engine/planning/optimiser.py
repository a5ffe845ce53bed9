"""The most gain within each year's budget, by HiGHS.

The linear relaxation leaves only a few units split between years. It is rounded down, and an
integer programme then settles the units near the margin, or all of a small fleet.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from engine.fuzzy import Bools, Floats, Ints
from engine.planning.budget import UNFUNDED, Budget, spending

_ALL_AT_ONCE = 60
_PROVEN_UP_TO = 100
_GAP = 1e-3
# Nodes and not seconds, so that one input gives one plan on any machine.
_MOST_NODES = 500


def optimise(
    gain: Floats, cost: Ints, allowed: Bools, budget: Budget, spent: Ints
) -> tuple[Ints, float]:
    """Each unit's year, and a proven bound on the gain. The tables are unit × year."""
    allowed = allowed & (cost <= budget.room(spent)) & (gain > 0)
    year = np.full(len(gain), UNFUNDED)
    if not allowed.any():
        return year, 0
    unit, when = np.nonzero(allowed)
    matrix, limits = _constraints(cost, allowed, budget, spent)
    relaxed = linprog(-gain[allowed], A_ub=matrix, b_ub=limits, bounds=(0, 1), method="highs-ipm")
    if not relaxed.success:
        raise RuntimeError(f"HiGHS could not solve the relaxation: {relaxed.message}")
    whole = relaxed.x > 1 - 1e-9
    year[unit[whole]] = when[whole]
    _shed(year, gain, cost, budget, spent)

    # At the relaxation's prices of money, the margin is where two choices are about as good.
    prices = -relaxed.ineqlin.marginals[-cost.shape[1] :]
    worth = np.full(gain.shape, -np.inf)
    worth[allowed] = gain[allowed] - matrix[-cost.shape[1] :].T @ prices
    choices = np.sort(np.column_stack([worth, np.zeros(len(gain))]), axis=1)
    marginal = np.argsort(
        (choices[:, -1] - choices[:, -2]) / np.maximum(cost[:, 0], 1), kind="stable"
    )[:_ALL_AT_ONCE]
    settled = year.copy()
    settled[marginal] = UNFUNDED
    # The margin need only be settled to within a thousandth of the whole plan's gain.
    at_stake = max(-relaxed.fun - total(gain, settled), -relaxed.fun / 100)
    settled[marginal], proven = _exactly(
        gain[marginal],
        cost[marginal],
        allowed[marginal],
        budget,
        spent + spending(cost, settled),
        _GAP * -relaxed.fun / at_stake,
    )
    _shed(settled, gain, cost, budget, spent)
    year = max(settled, year, key=lambda each: total(gain, each))
    _top_up(year, gain, cost, allowed, budget, spent)
    bound = min(-relaxed.fun, proven) if allowed.any(axis=1).sum() <= _ALL_AT_ONCE else -relaxed.fun
    return year, max(bound, total(gain, year))


def total(gain: Floats, year: Ints) -> float:
    funded = np.flatnonzero(year != UNFUNDED)
    return float(gain[funded, year[funded]].sum())


def _constraints(
    cost: Ints, allowed: Bools, budget: Budget, spent: Ints
) -> tuple[sparse.csr_array, Floats]:
    """A row for each unit (at most once), then one for each year, scaled to about 1."""
    unit, when = np.nonzero(allowed)
    years = np.arange(cost.shape[1])[:, None]
    once = sparse.csr_array(
        (np.ones(len(unit)), (unit, np.arange(len(unit)))), shape=(len(cost), len(unit))
    )
    left = np.cumsum(budget.amounts - spent) if budget.carry_over else budget.amounts - spent
    scale = np.maximum(left, 1)
    money = cost[allowed] * (when <= years if budget.carry_over else when == years) / scale[:, None]
    return sparse.vstack([once, sparse.csr_array(money)], format="csr"), np.concatenate(
        [np.ones(len(cost)), left / scale]
    )


def _exactly(
    gain: Floats, cost: Ints, allowed: Bools, budget: Budget, spent: Ints, gap: float
) -> tuple[Ints, float]:
    year = np.full(len(gain), UNFUNDED)
    allowed = allowed & (cost <= budget.room(spent))
    if not allowed.any():
        return year, 0
    matrix, limits = _constraints(cost, allowed, budget, spent)
    is_small = allowed.sum() <= _PROVEN_UP_TO
    found = milp(
        -gain[allowed],
        constraints=LinearConstraint(matrix, ub=limits),
        integrality=np.ones(allowed.sum()),
        bounds=Bounds(0, 1),
        options={
            "mip_rel_gap": 0 if is_small else gap,
            "node_limit": _MOST_NODES * (40 if is_small else 1),
        },
    )
    if found.x is None:
        return year, np.inf
    unit, when = np.nonzero(allowed)
    year[unit[found.x > 0.5]] = when[found.x > 0.5]
    return year, -found.mip_dual_bound


def _shed(year: Ints, gain: Floats, cost: Ints, budget: Budget, spent: Ints) -> None:
    """The solver's tolerance can overspend by cents. Drop the least gain until it does not."""
    while (over := np.flatnonzero(budget.room(spent + spending(cost, year)) < 0)).size:
        causes = np.flatnonzero(
            (year != UNFUNDED) & ((year <= over[-1]) if budget.carry_over else (year == over[-1]))
        )
        year[causes[gain[causes, year[causes]].argmin()]] = UNFUNDED


def _top_up(
    year: Ints, gain: Floats, cost: Ints, allowed: Bools, budget: Budget, spent: Ints
) -> None:
    """Spend what is left on whatever still fits, best value first."""
    rest = Budget(budget.amounts - spent, budget.carry_over)
    fits = (allowed & (cost <= rest.room(spending(cost, year)))).any(axis=1)
    waiting = np.flatnonzero(fits & (year == UNFUNDED))
    first = allowed.argmax(axis=1)
    value = gain[waiting, first[waiting]] / cost[waiting, first[waiting]]
    rest.fund_in_order(waiting[np.argsort(-value, kind="stable")], cost, first, year)
