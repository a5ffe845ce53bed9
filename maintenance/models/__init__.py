"""The records of maintenance."""

from maintenance.models.bookings import Booking, Calendar, IntervalBasis
from maintenance.models.routines import DoneBy, Routine, RoutineTask, TaskKind
from maintenance.models.schedules import (
    FrozenRoutine,
    Goal,
    Group,
    IntervalOverride,
    Schedule,
    ScheduleApproval,
)

__all__ = [
    "Booking",
    "Calendar",
    "DoneBy",
    "FrozenRoutine",
    "Goal",
    "Group",
    "IntervalBasis",
    "IntervalOverride",
    "Routine",
    "RoutineTask",
    "Schedule",
    "ScheduleApproval",
    "TaskKind",
]
