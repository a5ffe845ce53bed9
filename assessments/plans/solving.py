"""Working out a plan's lines and summary from its run's frozen results."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np

from assessments.models import Plan, PlanLine, Standing
from assessments.models.facts import unpacked_facts
from assessments.plans.stored import PlanSummary, PlanTotals, PlanYear
from engine.fuzzy import Floats
from engine.method import plain
from engine.planning import plan as planning
from engine.planning.budget import UNFUNDED, Budget, spending
from engine.planning.optimiser import total_gain
from engine.reliability.history import YEAR


def solve(plan: Plan) -> tuple[list[PlanLine], PlanSummary]:
    """Return the lines and the summary of the best plan within the budgets, saving neither."""
    columns = (
        "pk",
        "device_id",
        "packed_facts",
        "labels",
        "risk",
        "ti",
        "replacement_zone",
        "replacement_rank",
    )
    results: list[Any] = list(plan.run.results.values_list(*columns, named=True))
    layout = plan.run.packing
    records = [unpacked_facts(result.packed_facts, result.labels, layout) for result in results]
    units = _units(plan, results, records)
    needs = planning.needs_of(units, len(plan.budgets), plan.inflation / 100)

    best = planning.best_plan(needs, _budget(plan))
    alternatives = {
        "less": planning.best_plan(needs, _budget(plan, share=0.9)),
        "more": planning.best_plan(needs, _budget(plan, share=1.1)),
        "oldest_first": planning.oldest_first(needs, _budget(plan)),
    }
    lines = list(_lines(plan, results, needs, best))
    funded_units = np.flatnonzero(best.year != UNFUNDED)
    could_be_urgent = units.pinned | units.life_support | (units.zone == 4)
    summary: PlanSummary = {
        **_totals(needs, best),
        "gap": 1 - best.gain / best.bound if best.bound else 0,
        "needs_data": int(needs.needs_data.sum()),
        "funded_on_estimates": sum("estimated_year" in records[unit] for unit in funded_units),
        "urgent_without_data": int((needs.needs_data & could_be_urgent).sum()),
        "years": _years(plan, needs, best),
        "alternatives": {name: _totals(needs, other) for name, other in alternatives.items()},
    }
    return lines, summary


def _budget(plan: Plan, share: float = 1) -> Budget:
    """Return this share of the plan's budgets, in whole cents."""
    cents = 100 * share * np.array(plan.budgets)
    # Rounded first, or a float just under a whole number would lose a cent.
    whole_cents = np.floor(np.round(cents, 4)).astype(np.int64)
    return Budget(whole_cents, plan.carry_over)


def _units(plan: Plan, results: list[Any], records: list[dict[str, Any]]) -> planning.Units:
    """Return the results and their facts as the engine's arrays, with NaN for the unknown.

    An estimated year is written into its record as the date in service.
    """
    for record in records:
        if year := record.get("estimated_year"):
            record["in_service_on"] = f"{year}-01-01"

    def fact(name: str) -> Floats:
        return np.array([record.get(name) for record in records], dtype=float)

    def years_until(name: str) -> Floats:
        days = [
            (date.fromisoformat(record[name]) - plan.starts_on).days if name in record else None
            for record in records
        ]
        return np.array(days, dtype=float) / YEAR

    def column(name: str) -> Floats:
        return np.array([getattr(result, name) for result in results], dtype=float)

    return planning.Units(
        # A day's grace, so that leap years do not put a tenth birthday in the next year.
        age=-years_until("in_service_on") + 1 / YEAR,
        life=fact("expected_life_years"),
        support_left=years_until("support_ends_on") - 1 / YEAR,
        price=fact("price"),
        repairs=fact("repair_cost"),
        risk=column("risk"),
        ti=column("ti"),
        zone=np.nan_to_num(column("replacement_zone")).astype(np.int64),
        rank=np.nan_to_num(column("replacement_rank")).astype(np.int64),
        life_support=np.array(["life_support" in record for record in records], dtype=bool),
        pinned=np.isin(column("device_id"), plan.pinned),
        excluded=np.isin(column("device_id"), plan.excluded),
    )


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


def _years(plan: Plan, needs: planning.Needs, best: planning.Plan) -> list[PlanYear]:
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
            }
        )
    return years


def _lines(
    plan: Plan, results: list[Any], needs: planning.Needs, best: planning.Plan
) -> Iterator[PlanLine]:
    """Yield a line for each unit, in the order of the list: by standing, year, urgency and rank."""
    units = needs.units
    funded = best.year != UNFUNDED
    # In the order of `Standing`. A unit takes the first that holds, and otherwise is not due.
    conditions = [funded, needs.is_candidate, needs.needs_data, units.excluded]
    standing = np.select(conditions, range(len(conditions)), default=len(conditions))
    due = np.where(needs.is_urgent, needs.urgent_from, needs.first_year)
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
            standing=Standing.values[standing[unit]],
            urgent=urgent[unit],
            cost=prices[unit],
        )
        if line.standing in (Standing.FUNDED, Standing.BACKLOG):
            year = int(years[unit])
            line.year = year + 1
            line.reason = str(needs.reason[unit, year])
            line.cost = int(needs.cost[unit, year]) / 100
            line.gain = float(needs.gain[unit, year])
        yield line
