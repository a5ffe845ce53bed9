"""The records of maintenance."""

from maintenance.models.alerts import Alert, AlertAnswer, AlertKind, Shortening
from maintenance.models.bookings import Booking, Calendar, IntervalBasis
from maintenance.models.inspections import Inspection, Result, TaskOutcome, TaskResult
from maintenance.models.monitoring import (
    ChangeTally,
    Conclusion,
    Evaluation,
    Monitor,
    MonthTally,
    OnTimeWindows,
    RiskClass,
)
from maintenance.models.routines import DoneBy, Routine, RoutineTask, TaskKind, TasksBasis
from maintenance.models.schedules import (
    FrozenRoutine,
    Goal,
    Group,
    IntervalOverride,
    Schedule,
    ScheduleApproval,
)

__all__ = [
    "Alert",
    "AlertAnswer",
    "AlertKind",
    "Booking",
    "Calendar",
    "ChangeTally",
    "Conclusion",
    "DoneBy",
    "Evaluation",
    "FrozenRoutine",
    "Goal",
    "Group",
    "Inspection",
    "IntervalBasis",
    "IntervalOverride",
    "Monitor",
    "MonthTally",
    "OnTimeWindows",
    "Result",
    "RiskClass",
    "Routine",
    "RoutineTask",
    "Schedule",
    "ScheduleApproval",
    "Shortening",
    "TaskKind",
    "TaskOutcome",
    "TaskResult",
    "TasksBasis",
]
