"""A replacement plan over several years' budgets."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.fuzzy import Bools, Floats, Ints
from engine.planning.budget import UNFUNDED, Budget, spending
from engine.planning.optimiser import optimise, total
from engine.text import gettext_noop as _

MOST_YEARS = 10
# Why a unit is a candidate, the most pressing first.
REASONS = {
    "pinned": _("Pinned"),
    "past-support": _("Past its end of support"),
    "past-life": _("Past its expected life"),
    "repairs": _("Repairs have cost half its price"),
    "risk": _("In zone 2 to 4, and past half its life"),
}


@dataclass(frozen=True, kw_only=True)
class Units:
    """Times are years from the plan's start, money is at first-year prices, NaN is unknown."""

    age: Floats
    life: Floats
    support_left: Floats
    price: Floats
    repairs: Floats
    risk: Floats
    ti: Floats
    zone: Ints
    rank: Ints
    life_support: Bools
    pinned: Bools
    excluded: Bools


@dataclass(frozen=True)
class Needs:
    """What could be bought, whatever the budget. The tables are unit × year."""

    units: Units
    cost: Ints
    gain: Floats
    reason: NDArray[np.str_]
    """Empty while it is no candidate."""
    needs_data: Bools
    urgent_from: Ints
    """The year from which it is funded before all others; the number of years if never."""

    @property
    def first_year(self) -> Ints:
        return _first(self.reason != "")

    @property
    def is_candidate(self) -> Bools:
        return (self.reason != "").any(axis=1)

    @property
    def is_urgent(self) -> Bools:
        return self.urgent_from < self.cost.shape[1]


@dataclass(frozen=True)
class Plan:
    year: Ints
    """From 0, or UNFUNDED."""
    spent: Ints
    gain: float
    bound: float
    """No plan with the same urgent purchases gains more."""


def needs_of(units: Units, years: int, inflation: float) -> Needs:
    offset = np.arange(years)
    life_used = np.round((units.age[:, None] + offset) / units.life[:, None], 9)
    has_price = units.price > 0
    needs_data = ~has_price | (~units.pinned & (np.isnan(units.age) | (units.zone == 0)))
    past_support, past_life = units.support_left[:, None] <= offset, life_used >= 1
    applies = np.broadcast_arrays(
        units.pinned[:, None],
        past_support,
        past_life,
        (units.repairs >= units.price / 2)[:, None],
        (units.zone >= 2)[:, None] & (life_used >= 0.5),
    )
    plannable = (~needs_data & ~units.excluded)[:, None]
    vital = (units.life_support | (units.zone == 4))[:, None]
    yearly = np.nan_to_num((units.risk * units.ti)[:, None] * np.clip(life_used, 0, 2))
    return Needs(
        units=units,
        cost=np.maximum(
            np.round(100 * np.nan_to_num(units.price)[:, None] * (1 + inflation) ** offset), 1
        ).astype(np.int64),
        gain=np.cumsum(yearly[:, ::-1], axis=1)[:, ::-1],
        reason=np.where(plannable, np.select(applies, list(REASONS), ""), ""),
        needs_data=needs_data & ~units.excluded,
        urgent_from=_first(
            plannable & (units.pinned[:, None] | (vital & (past_support | past_life)))
        ),
    )


def _first(table: Bools) -> Ints:
    return np.where(table.any(axis=1), table.argmax(axis=1), table.shape[1])


def best_plan(needs: Needs, budget: Budget) -> Plan:
    """Pinned units first, then overdue vital ones by rank, then the most gain for what is left.

    Without that order a hundred old thermometers would outbid one old ventilator.
    """
    units, year = needs.units, np.full(len(needs.cost), UNFUNDED)
    order = np.lexsort([units.rank, units.rank == 0, ~units.pinned])
    budget.fund_in_order(order[needs.is_urgent[order]], needs.cost, needs.urgent_from, year)
    # One that found no room once overdue may still fit an earlier year, and goes before the rest.
    budget.fund_in_order(
        order[(needs.is_urgent & (year == UNFUNDED))[order]], needs.cost, needs.first_year, year
    )
    rest = np.flatnonzero(needs.is_candidate & (year == UNFUNDED))
    urgent_gain = total(needs.gain, year)
    year[rest], bound = optimise(
        needs.gain[rest],
        needs.cost[rest],
        needs.reason[rest] != "",
        budget,
        spending(needs.cost, year),
    )
    return Plan(year, spending(needs.cost, year), total(needs.gain, year), urgent_gain + bound)


def oldest_first(needs: Needs, budget: Budget) -> Plan:
    """The usual rule, on the same candidates."""
    year, order = np.full(len(needs.cost), UNFUNDED), np.argsort(-needs.units.age, kind="stable")
    budget.fund_in_order(order[needs.is_candidate[order]], needs.cost, needs.first_year, year)
    return Plan(year, spending(needs.cost, year), total(needs.gain, year), np.nan)
