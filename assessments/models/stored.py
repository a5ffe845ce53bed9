"""The shapes of the dictionaries that a fleet's run stores as JSON.

Finished runs never change. So a key that is added here must be `NotRequired`, and no key may be
removed or given another meaning.
"""

from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict

Cells = Mapping[str, Mapping[str, Any]]
"""Answers about one subject: {criterion: {expert: answer}}. An expert is a seat's id as text."""


class Seat(TypedDict):
    """A value of `Run.panel`: one panelist as they stood at the run."""

    name: str
    qualification: str
    weight: float
    answers: int


class RunScope(TypedDict):
    """`Run.scope`: what the assessment was called and covered. An empty list means all."""

    name: str
    sites: list[str]
    departments: list[str]
    device_types: list[str]
    device_type_ids: list[int]
    weight_sources: list[Any]


class HarmOrder(TypedDict):
    """A work order that records harm to a patient."""

    opened_on: str
    number: str
    site: int | None
    device: str
    what: str


class RunRecords(TypedDict):
    """`Run.records`: how the work orders were read. Without any, there are only the settings."""

    settings: dict[str, Any]
    first: NotRequired[str]
    last: NotRequired[str]
    may_lower: NotRequired[bool]
    gaps: NotRequired[list[list[str]]]
    """The first and the last day of each stretch that counted as a gap in the records."""
    harm: NotRequired[list[HarmOrder]]


class Cell(TypedDict):
    """One criterion of a failure mode: the pooled value, and the answers behind it."""

    value: float
    source: str
    answers: Mapping[str, Any]


class Mode(TypedDict):
    """An entry of `Profile.modes`: a failure mode as it was worded and rated."""

    id: int
    name: str
    cause: str
    effect: str
    controls: str
    harmful: bool
    harms_staff: NotRequired[bool]
    hidden: NotRequired[bool]
    """Whether it gives no sign and could injure someone."""
    records: dict[str, Any] | None
    """The fields of `engine.reliability.evidence.ModeFacts`."""
    cells: dict[str, Cell]


class Intensity(TypedDict):
    """One dimension of a unit's importance, from 0 to 1, and where the value came from."""

    value: float
    source: str


class UnitRecall(TypedDict):
    """A confirmed recall that counted for a unit."""

    name: str
    class_i: bool
    open: bool
    id: NotRequired[int]


class OrderEvidence(TypedDict):
    """The work orders behind a guard: how many there are, and the latest of them."""

    count: int
    out_of: NotRequired[int]
    """For failed inspections, the number of inspections with a known outcome."""
    order: int
    opened_on: str
    site: int | None


class Labels(TypedDict, total=False):
    """`DeviceResult.labels`: a unit's facts that are not numbers. What is not so is absent."""

    function_class: str
    manufacturer_schedule: str
    """A `ScheduleReason`, "new-model" or "near-match"."""
    schedule_rule: str
    suspected_schedule_type: str
    not_yet_in_service: bool
    life_support: str
    """Why it counts as life support: "type", "unit" or "near-match"."""
    suspected_type: str
    recalls: list[UnitRecall]
    """Absent if no recalls had been loaded."""
    class_i_recall: bool
    calibration: str
    """Who says that it needs calibration: "type" or "unit"."""
    recorded_harm: OrderEvidence
    failing_inspections: OrderEvidence


class AppliedOverride(TypedDict, total=False):
    """`DeviceResult.override`: a manager's strategy for the unit. Empty if there was none."""

    of: str
    computed: str
    applied: bool
    """False if a guard kept the unit on its schedule."""
    strategy: str
    reason: str
    signed_by: str


class OpenQuestion(TypedDict):
    """An entry of `Simulation.open_questions`: an input that would settle borderline devices."""

    device_type: int | None
    failure_mode: int | None
    about: str
    """A criterion or a dimension."""
    missing: bool
    devices: int
    type_name: NotRequired[str | None]
    mode_name: NotRequired[str | None]


class HindsightOutcome(TypedDict):
    """How much of the failures, downtime or cost each way of ranking had put first."""

    total: float
    top_fifth: dict[str, float]
    curves: dict[str, list[float]]


class Hindsight(TypedDict):
    """`Run.hindsight`: what followed the day of a run that looks back."""

    first: str
    last: str
    whole_year: bool
    units: int
    failures_elsewhere: int
    unscored: dict[str, int]
    outcomes: dict[str, HindsightOutcome]
