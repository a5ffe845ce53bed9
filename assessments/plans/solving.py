"""From a run's frozen results to a plan's lines and summary."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np

from assessments.models import Plan, PlanLine, Standing
from assessments.models.facts import unpacked_facts
from engine.method import plain
from engine.planning import plan as planning
from engine.planning.budget import UNFUNDED, Budget, spending
from engine.reliability.history import YEAR


def solve(plan: Plan) -> tuple[list[PlanLine], dict[str, Any]]:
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
    records = [unpacked_facts(each.packed_facts, each.labels) for each in results]
    units = _units(plan, results, records)
    needs = planning.needs_of(units, len(plan.budgets), plan.inflation / 100)

    def budget(share: float) -> Budget:
        return Budget(
            np.floor(np.round(100 * share * np.array(plan.budgets), 4)).astype(np.int64),
            plan.carry_over,
        )

    best = planning.best_plan(needs, budget(1))
    others = {
        "less": planning.best_plan(needs, budget(0.9)),
        "more": planning.best_plan(needs, budget(1.1)),
        "oldest_first": planning.oldest_first(needs, budget(1)),
    }
    lines = list(_lines(plan, results, needs, best))
    summary = {
        **_totals(needs, best),
        "gap": 1 - best.gain / best.bound if best.bound else 0,
        "needs_data": int(needs.needs_data.sum()),
        "funded_on_estimates": sum(
            "estimated_year" in records[each] for each in np.flatnonzero(best.year != UNFUNDED)
        ),
        "urgent_without_data": int(
            (needs.needs_data & (units.pinned | units.life_support | (units.zone == 4))).sum()
        ),
        "years": _years(plan, needs, best),
        "alternatives": {name: _totals(needs, each) for name, each in others.items()},
    }
    return lines, summary


def _units(plan: Plan, results: list[Any], records: list[dict[str, Any]]) -> planning.Units:
    for each in records:
        if year := each.get("estimated_year"):
            each["in_service_on"] = f"{year}-01-01"

    def fact(name: str) -> Any:
        return np.array([each.get(name) for each in records], dtype=float)

    def years_until(name: str) -> Any:
        days = [
            (date.fromisoformat(each[name]) - plan.starts_on).days if name in each else None
            for each in records
        ]
        return np.array(days, dtype=float) / YEAR

    def column(name: str) -> Any:
        return np.array([getattr(each, name) for each in results], dtype=float)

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
        life_support=np.array(["life_support" in each for each in records], dtype=bool),
        pinned=np.isin(column("device_id"), plan.pinned),
        excluded=np.isin(column("device_id"), plan.excluded),
    )


def _totals(needs: planning.Needs, plan: planning.Plan) -> dict[str, Any]:
    backlog = needs.is_candidate & (plan.year == UNFUNDED)
    # What replacing every candidate as soon as it is due would gain.
    possible = planning.total(needs.gain, np.where(needs.is_candidate, needs.first_year, UNFUNDED))
    return {
        "funded": int((plan.year != UNFUNDED).sum()),
        "cost": int(plan.spent.sum()) / 100,
        "gain": plan.gain,
        "share_of_risk": plan.gain / possible if possible else None,
        "backlog": int(backlog.sum()),
        "backlog_cost": int(
            spending(needs.cost, np.where(backlog, needs.first_year, UNFUNDED)).sum()
        )
        / 100,
        "urgent_unfunded": int((backlog & needs.is_urgent).sum()),
    }


def _years(plan: Plan, needs: planning.Needs, best: planning.Plan) -> list[dict[str, Any]]:
    first_year = needs.first_year
    return [
        {
            "name": plan.year_name(year + 1),
            "budget": amount,
            "cost": int(best.spent[year]) / 100,
            "funded": int((best.year == year).sum()),
            "gain": float(needs.gain[best.year == year, year].sum()),
            "waiting": int(
                ((first_year <= year) & ((best.year > year) | (best.year == UNFUNDED))).sum()
            ),
        }
        for year, amount in enumerate(plan.budgets)
    ]


def _lines(
    plan: Plan, results: list[Any], needs: planning.Needs, best: planning.Plan
) -> Iterator[PlanLine]:
    """In the order in which they are listed: by standing, year, urgency and rank."""
    conditions = [best.year != UNFUNDED, needs.is_candidate, needs.needs_data, needs.units.excluded]
    standing = np.select(conditions, range(len(conditions)), len(conditions))
    due = np.where(needs.is_urgent, needs.urgent_from, needs.first_year)
    year = np.where(best.year != UNFUNDED, best.year, due)
    urgent, prices = (needs.is_urgent | needs.units.pinned).tolist(), plain(needs.units.price)
    order = np.lexsort(
        [
            needs.units.rank,
            needs.units.rank == 0,
            ~needs.is_urgent,
            year * (standing == 0),
            standing,
        ]
    )
    for unit in order.tolist():
        line = PlanLine(
            plan=plan,
            result_id=results[unit].pk,
            standing=Standing.values[standing[unit]],
            urgent=urgent[unit],
            cost=prices[unit],
        )
        if line.standing in (Standing.FUNDED, Standing.BACKLOG):
            place = unit, int(year[unit])
            line.year, line.reason = place[1] + 1, str(needs.reason[place])
            line.cost, line.gain = int(needs.cost[place]) / 100, float(needs.gain[place])
        yield line
