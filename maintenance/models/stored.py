"""The shapes of a schedule's JSON. A finished one never changes, so a new key must be optional."""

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
