"""The shape of `Plan.summary`, which is stored as JSON. Money is in the prices' own currency."""

from typing import TypedDict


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
