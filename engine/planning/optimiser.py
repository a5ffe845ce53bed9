"""The most gain within each year's budget, by HiGHS.

The linear relaxation leaves only a few units split between years. It is rounded down, and an
integer programme then settles the units near the margin, or all of a small fleet.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from engine.fuzzy import Bools, Floats, Ints
from engine.planning.budget import UNFUNDED, Budget, spending

# The integer programme is given this many units, since it stalls on a large fleet.
_MARGINAL_UNITS = 60
# With no more (unit, year) choices than this, it searches longer, for the proven best.
_PROVEN_UP_TO = 100
_GAP = 1e-3
# Nodes and not seconds, so that one input gives one plan on any machine.
_MOST_NODES = 500


def optimise(
    gain: Floats, cost: Ints, allowed: Bools, budget: Budget, spent: Ints
) -> tuple[Ints, float]:
    """Return each unit's year or UNFUNDED, and a proven upper bound on the total gain.

    `gain`, `cost` and `allowed` are unit × year. `spent` is what each year has spent already.
    """
    allowed = allowed & (cost <= budget.room(spent)) & (gain > 0)
    year = np.full(len(gain), UNFUNDED)
    if not allowed.any():
        return year, 0
    unit, when = np.nonzero(allowed)
    matrix, limits = _constraints(cost, allowed, budget, spent)
    relaxed = linprog(-gain[allowed], A_ub=matrix, b_ub=limits, bounds=(0, 1), method="highs-ipm")
    if not relaxed.success:
        raise RuntimeError(f"HiGHS could not solve the relaxation: {relaxed.message}")
    bound = -relaxed.fun
    whole = relaxed.x > 1 - 1e-9
    year[unit[whole]] = when[whole]
    _drop_overspending(year, gain, cost, budget, spent)

    marginal = _marginal_units(gain, cost, allowed, matrix, -relaxed.ineqlin.marginals)
    settled = year.copy()
    settled[marginal] = UNFUNDED
    # The margin need only be settled to within a thousandth of the whole plan's gain.
    at_stake = max(bound - total_gain(gain, settled), bound / 100)
    marginal_years, marginal_bound = _solve_integer(
        gain[marginal],
        cost[marginal],
        allowed[marginal],
        budget,
        spent + spending(cost, settled),
        gap=_GAP * bound / at_stake,
    )
    settled[marginal] = marginal_years
    _drop_overspending(settled, gain, cost, budget, spent)
    # A search that hit its node limit can be worse than the rounded relaxation.
    if total_gain(gain, settled) >= total_gain(gain, year):
        year = settled
    _top_up(year, gain, cost, allowed, budget, spent)
    # The integer programme's bound holds for the whole plan only if it was given every unit.
    if allowed.any(axis=1).sum() <= _MARGINAL_UNITS:
        bound = min(bound, marginal_bound)
    return year, max(bound, total_gain(gain, year))


def total_gain(gain: Floats, year: Ints) -> float:
    """Return a plan's total gain, from unit × year gains and each unit's year."""
    funded = np.flatnonzero(year != UNFUNDED)
    return float(gain[funded, year[funded]].sum())


def _marginal_units(
    gain: Floats, cost: Ints, allowed: Bools, matrix: sparse.csr_array, shadow_prices: Floats
) -> Ints:
    """Return the units whose two best choices are closest, at the relaxation's prices of money."""
    years = cost.shape[1]
    net_gain = np.full(gain.shape, -np.inf)
    net_gain[allowed] = gain[allowed] - matrix[-years:].T @ shadow_prices[-years:]
    # Not buying is a choice too, with a net gain of 0.
    choices = np.sort(np.column_stack([net_gain, np.zeros(len(gain))]), axis=1)
    lead_for_cost = (choices[:, -1] - choices[:, -2]) / np.maximum(cost[:, 0], 1)
    return np.argsort(lead_for_cost, kind="stable")[:_MARGINAL_UNITS]


def _constraints(
    cost: Ints, allowed: Bools, budget: Budget, spent: Ints
) -> tuple[sparse.csr_array, Floats]:
    """Return the matrix and its upper limits, with a column for each allowed (unit, year).

    A row for each unit buys it at most once. Then a row for each year keeps to the budget.
    """
    unit, when = np.nonzero(allowed)
    years = np.arange(cost.shape[1])[:, None]
    once = sparse.csr_array(
        (np.ones(len(unit)), (unit, np.arange(len(unit)))), shape=(len(cost), len(unit))
    )
    if budget.carry_over:
        left = np.cumsum(budget.amounts - spent)
        is_charged = when <= years
    else:
        left = budget.amounts - spent
        is_charged = when == years
    # The solver's tolerances are absolute, so the rows of money are scaled to about 1.
    scale = np.maximum(left, 1)
    money = cost[allowed] * is_charged / scale[:, None]
    matrix = sparse.vstack([once, sparse.csr_array(money)], format="csr")
    limits = np.concatenate([np.ones(len(cost)), left / scale])
    return matrix, limits


def _solve_integer(
    gain: Floats, cost: Ints, allowed: Bools, budget: Budget, spent: Ints, gap: float
) -> tuple[Ints, float]:
    """Return each unit's year by integer programming, and a proven upper bound on the gain."""
    year = np.full(len(gain), UNFUNDED)
    allowed = allowed & (cost <= budget.room(spent))
    if not allowed.any():
        return year, 0
    matrix, limits = _constraints(cost, allowed, budget, spent)
    is_small = allowed.sum() <= _PROVEN_UP_TO
    solution = milp(
        -gain[allowed],
        constraints=LinearConstraint(matrix, ub=limits),
        integrality=np.ones(allowed.sum()),
        bounds=Bounds(0, 1),
        options={
            "mip_rel_gap": 0 if is_small else gap,
            "node_limit": _MOST_NODES * (40 if is_small else 1),
        },
    )
    if solution.x is None:
        return year, np.inf
    unit, when = np.nonzero(allowed)
    bought = solution.x > 0.5
    year[unit[bought]] = when[bought]
    return year, -solution.mip_dual_bound


def _drop_overspending(year: Ints, gain: Floats, cost: Ints, budget: Budget, spent: Ints) -> None:
    """Drop the purchases of least gain from `year`, in place, until no year is overspent.

    The solver's tolerance can overspend by cents.
    """
    while True:
        overspent = np.flatnonzero(budget.room(spent + spending(cost, year)) < 0)
        if not overspent.size:
            return
        last = overspent[-1]
        is_charged = (year <= last) if budget.carry_over else (year == last)
        purchases = np.flatnonzero((year != UNFUNDED) & is_charged)
        least_useful = purchases[gain[purchases, year[purchases]].argmin()]
        year[least_useful] = UNFUNDED


def _top_up(
    year: Ints, gain: Floats, cost: Ints, allowed: Bools, budget: Budget, spent: Ints
) -> None:
    """Spend what is left on whatever still fits, best value first."""
    rest = Budget(budget.amounts - spent, budget.carry_over)
    fits = (allowed & (cost <= rest.room(spending(cost, year)))).any(axis=1)
    waiting = np.flatnonzero(fits & (year == UNFUNDED))
    first_year = allowed.argmax(axis=1)
    value = gain[waiting, first_year[waiting]] / cost[waiting, first_year[waiting]]
    rest.fund_in_order(waiting[np.argsort(-value, kind="stable")], cost, first_year, year)
