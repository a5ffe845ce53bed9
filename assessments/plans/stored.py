"""The shape of `Plan.summary`, which is stored as JSON. Money is in the prices' own currency."""

from typing import NotRequired, TypedDict


class PlanTotals(TypedDict):
    """What a plan, or an alternative to it, buys and leaves over all of its years."""

    funded: int
    cost: float
    gain: float
    """The risk removed."""
    share_of_risk: float | None
    """Of what an unlimited budget would remove. None if that is nothing."""
    backlog: int
    """The units that are due but not funded."""
    backlog_cost: float
    urgent_unfunded: int


class PlanYear(TypedDict):
    """What a plan buys in one year."""

    name: str
    budget: float
    cost: float
    funded: int
    gain: float
    waiting: int
    """The units that are due by this year and not yet bought at its end."""
    waiting_cost: NotRequired[float]
    """At that year's prices."""
    stock_cost: NotRequired[float]
    """The running stock that falls due in it, outside the budget."""


class StockOfType(TypedDict):
    """One type's running stock."""

    type: str
    units: int
    urgent: int
    costs: list[float]
    """For each year of the plan."""


class PlanSummary(PlanTotals):
    """`Plan.summary` once the plan is solved."""

    gap: float
    """The share by which the gain may fall short of the best possible."""
    needs_data: int
    funded_on_estimates: int
    """The funded units whose age is their type's estimate."""
    urgent_without_data: int
    years: list[PlanYear]
    alternatives: dict[str, PlanTotals]
    """By the keys of `labels.ALTERNATIVES`."""
    level_budgets: NotRequired[dict[str, float]]
    """The yearly budget that would leave nothing waiting, by the number of years."""
    stock: NotRequired[list[StockOfType]]
    doubtful_prices: NotRequired[int]
    """The due units whose price is under a tenth of their type's median."""
    too_dear: NotRequired[int]
    """The due units that cost more, alone or as a lot, than any year could pay."""
