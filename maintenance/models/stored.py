"""The shapes of stored JSON. A finished schedule never changes, so a new key must be optional."""

from typing import TypedDict


class FrozenTask(TypedDict):
    """An entry of `FrozenRoutine.tasks`: a task as it was worded."""

    id: int
    text: str
    kind: str
    months: float | None
    unit: str
    low: float | None
    high: float | None
    modes: list[str]
    is_starter: bool


class Outcome(TypedDict):
    """What one way of choosing the intervals comes to, for the hospital's own staff."""

    hours_a_year: float
    risk: float
    is_reached: bool
    changed_groups: int


class Summary(TypedDict):
    """`Schedule.summary`."""

    today: Outcome
    leanest: Outcome
    chosen: Outcome
    goals: dict[str, Outcome]
    """By `Goal`."""
    gap: float
    """By what share the chosen intervals may lie above the best possible."""
    curve: list[list[float]]
    """Pairs of risk and hours."""
    other_hours: dict[str, float]
    """Hours a year, by who does them instead of the staff."""
    groups: int
    units: int
    assumed: dict[str, int]
    """How many units lack each of `current`, `manufacturer`, `hours`, `outcomes` and `tasks`."""
    waiting_hours: float
    """The staff's hours that longer intervals save in groups that an approval does not cover."""


class AppliedInterval(TypedDict, total=False):
    """`Group.override`: a manager's interval. Empty if there was none."""

    id: int
    months: float
    reason: str
    signed_by: str
    applied: bool
    """False if it lay past a limit."""


class Proposal(TypedDict):
    """An entry of `Alert.proposals`: a shorter interval for the units of one model."""

    device_type: int | None
    model_key: str
    name: str
    units: int
    current_months: float
    """The longest that any of them has. 0 is no inspection."""
    months: float
    more_hours_a_year: float
    sites: list[int | None]
