"""Working out a plan's lines and summary from its run's frozen results."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from assessments.models import Plan, PlanLine, Standing
from assessments.models.facts import unpacked_facts
from assessments.plans.stored import PlanSummary, PlanTotals, PlanYear, StockOfType
from assessments.plans.units import RESULT_COLUMNS, lot_key, planning_units
from engine.fuzzy import Bools, Ints
from engine.method import plain
from engine.planning import plan as planning
from engine.planning.backlog import level_budget
from engine.planning.budget import UNFUNDED, Budget, spending
from engine.planning.lots import NO_LOT, lot_prices, solved_by_lot, with_lots
from engine.planning.optimiser import total_gain

CLEARING_YEARS = (5, 10)


def solve(plan: Plan) -> tuple[list[PlanLine], PlanSummary]:
    """Return the lines and the summary of the best plan within the budgets, saving neither."""
    columns = (*RESULT_COLUMNS, "device_type_id", "type_name", "name", "manufacturer", "model")
    results: list[Any] = list(plan.run.results.values_list(*columns, named=True))
    layout = plan.run.packing
    records = [unpacked_facts(result.packed_facts, result.labels, layout) for result in results]
    units = planning_units(results, records, plan.starts_on, plan.pinned, plan.excluded)
    lot = _lot_numbers(plan, results)
    inflation = plan.inflation / 100
    all_needs, leader = with_lots(planning.needs_of(units, len(plan.budgets), inflation), lot)
    is_capital = _is_capital(plan, all_needs, leader)
    needs = all_needs.only(is_capital)
    stock = all_needs.only(~is_capital)

    def solved(solver: Any, share: float = 1) -> planning.Plan:
        return solved_by_lot(solver, needs, leader, _budget(plan, share))

    best = solved(planning.best_plan)
    alternatives = {
        "less": solved(planning.best_plan, share=0.9),
        "more": solved(planning.best_plan, share=1.1),
        "oldest_first": solved(planning.oldest_first),
    }
    lines = list(_lines(plan, results, all_needs, stock.is_candidate, best))
    funded_units = np.flatnonzero(best.year != UNFUNDED)
    could_be_urgent = units.pinned | units.life_support | (units.zone == 4)
    long_needs, _leader = with_lots(planning.needs_of(units, max(CLEARING_YEARS), inflation), lot)
    summary: PlanSummary = {
        **_totals(needs, best),
        "gap": 1 - best.gain / best.bound if best.bound else 0,
        "needs_data": int(needs.needs_data.sum()),
        "funded_on_estimates": sum("estimated_year" in records[unit] for unit in funded_units),
        "urgent_without_data": int((needs.needs_data & could_be_urgent).sum()),
        "years": _years(plan, needs, best, stock),
        "alternatives": {name: _totals(needs, other) for name, other in alternatives.items()},
        "level_budgets": {
            str(years): round(level_budget(long_needs.only(is_capital), years, inflation) / 100)
            for years in CLEARING_YEARS
        },
        "stock": _stock_by_type(results, stock),
        "doubtful_prices": _doubtful_prices(results, all_needs),
        "too_dear": _too_dear(needs, leader, _budget(plan)),
    }
    return lines, summary


def _lot_numbers(plan: Plan, results: list[Any]) -> Ints:
    chosen = set(plan.lots)
    models = {lot_key(result) for result in results if result.device_id in chosen}
    numbers = {model: number for number, model in enumerate(sorted(models))}
    return np.array(
        [numbers.get(lot_key(each), NO_LOT) if numbers else NO_LOT for each in results],
        dtype=np.int64,
    )


def _is_capital(plan: Plan, needs: planning.Needs, leader: Ints) -> Bools:
    """Mark what the budget pays for: the pinned, and each unit or lot that costs the threshold."""
    threshold = round(100 * (plan.capital_threshold or 0))
    return needs.units.pinned[leader] | (lot_prices(needs, leader) >= threshold)


def _too_dear(needs: planning.Needs, leader: Ints, budget: Budget) -> int:
    """Return how many due units cost more, alone or as a lot, than any year could pay."""
    most = budget.amounts.sum() if budget.carry_over else budget.amounts.max()
    return int((needs.is_candidate & (lot_prices(needs, leader) > most)).sum())


def _doubtful_prices(results: list[Any], needs: planning.Needs) -> int:
    price = needs.units.price
    types = np.array([result.device_type_id or 0 for result in results])
    doubtful = 0
    for device_type in np.unique(types[needs.is_candidate]):
        priced = (types == device_type) & (price > 0)
        is_low = price[priced] < np.median(price[priced]) / 10
        doubtful += int((is_low & needs.is_candidate[priced]).sum())
    return doubtful


def _stock_by_type(results: list[Any], stock: planning.Needs) -> list[StockOfType]:
    years = stock.cost.shape[1]
    by_type: dict[str, StockOfType] = {}
    first_year = stock.first_year
    is_urgent = stock.is_urgent
    for unit in np.flatnonzero(stock.is_candidate).tolist():
        name = results[unit].type_name
        row = by_type.setdefault(
            name, {"type": name, "units": 0, "urgent": 0, "costs": [0.0] * years}
        )
        year = first_year[unit]
        row["units"] += 1
        row["urgent"] += int(is_urgent[unit])
        row["costs"][year] = round(row["costs"][year] + int(stock.cost[unit, year]) / 100, 2)
    return sorted(by_type.values(), key=lambda row: (-sum(row["costs"]), row["type"]))


def _budget(plan: Plan, share: float = 1) -> Budget:
    """Return this share of the plan's budgets, in whole cents."""
    cents = 100 * share * np.array(plan.budgets)
    # Rounded first, or a float just under a whole number would lose a cent.
    whole_cents = np.floor(np.round(cents, 4)).astype(np.int64)
    return Budget(whole_cents, plan.carry_over)


def _totals(needs: planning.Needs, solution: planning.Plan) -> PlanTotals:
    backlog = needs.is_candidate & (solution.year == UNFUNDED)
    backlog_years = np.where(backlog, needs.first_year, UNFUNDED)
    backlog_cents = int(spending(needs.cost, backlog_years).sum())
    # What replacing every candidate as soon as it is due would gain.
    due_years = np.where(needs.is_candidate, needs.first_year, UNFUNDED)
    possible_gain = total_gain(needs.gain, due_years)
    return {
        "funded": int((solution.year != UNFUNDED).sum()),
        "cost": int(solution.spent.sum()) / 100,
        "gain": solution.gain,
        "share_of_risk": solution.gain / possible_gain if possible_gain else None,
        "backlog": int(backlog.sum()),
        "backlog_cost": backlog_cents / 100,
        "urgent_unfunded": int((backlog & needs.is_urgent).sum()),
    }


def _years(
    plan: Plan, needs: planning.Needs, best: planning.Plan, stock: planning.Needs
) -> list[PlanYear]:
    first_year = needs.first_year
    years: list[PlanYear] = []
    for year, budget in enumerate(plan.budgets):
        bought = best.year == year
        not_yet_bought = (best.year > year) | (best.year == UNFUNDED)
        waiting = (first_year <= year) & not_yet_bought
        years.append(
            {
                "name": plan.year_name(year + 1),
                "budget": budget,
                "cost": int(best.spent[year]) / 100,
                "funded": int(bought.sum()),
                "gain": float(needs.gain[bought, year].sum()),
                "waiting": int(waiting.sum()),
                "waiting_cost": int(needs.cost[waiting, year].sum()) / 100,
                "stock_cost": int(stock.cost[stock.first_year == year, year].sum()) / 100,
            }
        )
    return years


def _lines(
    plan: Plan, results: list[Any], needs: planning.Needs, is_stock: Bools, best: planning.Plan
) -> Iterator[PlanLine]:
    """Yield a line for each unit, in the order of the list: by standing, year, urgency and rank."""
    units = needs.units
    funded = best.year != UNFUNDED
    # In the order of the list. A unit takes the first that holds, and otherwise is not due.
    conditions = {
        Standing.FUNDED: funded,
        Standing.BACKLOG: needs.is_candidate & ~is_stock,
        Standing.STOCK: is_stock,
        Standing.NEEDS_DATA: needs.needs_data,
        Standing.EXCLUDED: units.excluded,
    }
    standings = [each.value for each in (*conditions, Standing.NOT_DUE)]
    standing = np.select(list(conditions.values()), range(len(conditions)), default=len(conditions))
    due = np.where(needs.is_urgent & ~is_stock, needs.urgent_from, needs.first_year)
    years = np.where(funded, best.year, due)
    urgent = (needs.is_urgent | units.pinned).tolist()
    prices = plain(units.price)
    # lexsort takes its first key last. Only funded units sort by year, and rank 0 is no rank.
    funded_year = np.where(funded, best.year, 0)
    order = np.lexsort([units.rank, units.rank == 0, ~needs.is_urgent, funded_year, standing])
    for unit in order.tolist():
        line = PlanLine(
            plan=plan,
            result_id=results[unit].pk,
            standing=standings[standing[unit]],
            urgent=urgent[unit],
            cost=prices[unit] or None,
        )
        if line.standing in (Standing.FUNDED, Standing.BACKLOG, Standing.STOCK):
            year = int(years[unit])
            line.year = year + 1
            line.reason = str(needs.reason[unit, year])
            line.cost = int(needs.cost[unit, year]) / 100
            line.gain = float(needs.gain[unit, year])
        yield line
