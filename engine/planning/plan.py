"""A replacement plan over several years' budgets."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from engine.fuzzy import Bools, Floats, Ints
from engine.planning.budget import UNFUNDED, Budget, spending
from engine.planning.optimiser import optimise, total_gain
from engine.text import gettext_noop as _

MOST_YEARS = 10
# Why a unit is a candidate, the most pressing first.
REASONS = {
    "pinned": _("Pinned"),
    "past-support": _("Past its end of support"),
    "past-life": _("Past its expected life"),
    "economic-life": _("Past its economic life: a new one would cost less a year"),
    "repairs": _("Repairs have cost half its price"),
    "risk": _("Past half its life, and its failure would matter"),
    "lot": _("Part of a model that is replaced as one lot"),
}


@dataclass(frozen=True, kw_only=True)
class Units:
    """What a plan needs to know of each unit.

    Times are years from the plan's start, money is at first-year prices, and NaN is unknown.
    """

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
    economic_life: Floats | None = None


@dataclass(frozen=True)
class Needs:
    """What could be bought, whatever the budget. The tables are unit × year."""

    units: Units
    cost: Ints
    gain: Floats
    reason: NDArray[np.str_]
    """Why the unit is a candidate in that year: a key of REASONS, or "" while it is none."""
    needs_data: Bools
    urgent_from: Ints
    """The year from which it is funded before all others; the number of years if never."""

    @property
    def first_year(self) -> Ints:
        """Return the year in which each unit becomes a candidate; the number of years if never."""
        return _first_true_column(self.reason != "")

    @property
    def is_candidate(self) -> Bools:
        return (self.reason != "").any(axis=1)

    @property
    def is_urgent(self) -> Bools:
        return self.urgent_from < self.cost.shape[1]

    def only(self, kept: Bools) -> "Needs":
        """Return the needs with every other unit made no candidate."""
        return replace(
            self,
            reason=np.where(kept[:, None], self.reason, ""),
            urgent_from=np.where(kept, self.urgent_from, self.cost.shape[1]),
        )


@dataclass(frozen=True)
class Plan:
    """The year in which each unit is replaced, the cents spent in each year, and the gain."""

    year: Ints
    """Counted from 0, or UNFUNDED."""
    spent: Ints
    gain: float
    bound: float
    """No plan with the same urgent purchases gains more."""


def _life_used(units: Units, years: int) -> Floats:
    # Rounded, so that floating-point error cannot move a unit across half or all of its life.
    return np.round((units.age[:, None] + np.arange(years)) / units.life[:, None], 9)


def reasons_of(units: Units, years: int) -> tuple[NDArray[np.str_], Bools]:
    """Return, as unit × year, why each unit is a candidate or "", and whether it is urgent."""
    offset = np.arange(years)
    life_used = _life_used(units, years)
    past_support = units.support_left[:, None] <= offset
    past_life = life_used >= 1
    economic_life = np.nan if units.economic_life is None else units.economic_life[:, None]
    applies = {
        "pinned": units.pinned[:, None],
        "past-support": past_support,
        "past-life": past_life,
        "economic-life": units.age[:, None] + offset >= economic_life,
        "repairs": ((units.price > 0) & (units.repairs >= units.price / 2))[:, None],
        "risk": (units.zone >= 2)[:, None] & (life_used >= 0.5),
    }
    vital = (units.life_support | (units.zone == 4))[:, None]
    urgent = units.pinned[:, None] | (vital & (past_support | past_life))
    return np.select(np.broadcast_arrays(*applies.values()), list(applies), ""), urgent


def needs_of(units: Units, years: int, inflation: float) -> Needs:
    """Return what replacing each unit would cost and gain in each year, and why it is due."""
    offset = np.arange(years)
    life_used = _life_used(units, years)
    has_price = units.price > 0
    needs_data = ~has_price | (~units.pinned & (np.isnan(units.age) | (units.zone == 0)))
    plannable = (~needs_data & ~units.excluded)[:, None]
    reason, urgent = reasons_of(units, years)

    cents = np.round(100 * np.nan_to_num(units.price)[:, None] * (1 + inflation) ** offset)
    yearly_gain = np.nan_to_num((units.risk * units.ti)[:, None] * np.clip(life_used, 0, 2))
    return Needs(
        units=units,
        # At least a cent, since the optimiser divides by the cost.
        cost=np.maximum(cents, 1).astype(np.int64),
        # A replacement gains in its own year and in every later year of the plan.
        gain=np.cumsum(yearly_gain[:, ::-1], axis=1)[:, ::-1],
        reason=np.where(plannable, reason, ""),
        needs_data=needs_data & ~units.excluded,
        urgent_from=_first_true_column(plannable & urgent),
    )


def _first_true_column(table: Bools) -> Ints:
    """Return each row's first true column, or the number of columns if it has none."""
    return np.where(table.any(axis=1), table.argmax(axis=1), table.shape[1])


def best_plan(needs: Needs, budget: Budget) -> Plan:
    """Return the plan that funds the urgent units first, then gains most with what is left.

    Pinned units come first, then overdue vital ones by rank. Without that order a hundred old
    thermometers would outbid one old ventilator.
    """
    units = needs.units
    year = np.full(len(needs.cost), UNFUNDED)
    # lexsort takes its last key first: the pinned, then those that have a rank, then by rank.
    order = np.lexsort([units.rank, units.rank == 0, ~units.pinned])
    urgent = order[needs.is_urgent[order]]
    budget.fund_in_order(urgent, needs.cost, needs.urgent_from, year)
    # One that found no room once overdue may still fit an earlier year, and goes before the rest.
    still_waiting = urgent[year[urgent] == UNFUNDED]
    budget.fund_in_order(still_waiting, needs.cost, needs.first_year, year)
    urgent_gain = total_gain(needs.gain, year)

    rest = np.flatnonzero(needs.is_candidate & (year == UNFUNDED))
    rest_years, bound = optimise(
        needs.gain[rest],
        needs.cost[rest],
        needs.reason[rest] != "",
        budget,
        spending(needs.cost, year),
    )
    year[rest] = rest_years
    return Plan(year, spending(needs.cost, year), total_gain(needs.gain, year), urgent_gain + bound)


def oldest_first(needs: Needs, budget: Budget) -> Plan:
    """Return the plan that funds the same candidates by the usual rule, the oldest first."""
    year = np.full(len(needs.cost), UNFUNDED)
    order = np.argsort(-needs.units.age, kind="stable")
    budget.fund_in_order(order[needs.is_candidate[order]], needs.cost, needs.first_year, year)
    return Plan(year, spending(needs.cost, year), total_gain(needs.gain, year), np.nan)
