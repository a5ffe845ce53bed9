from devices.models.imports import Import, ImportRow, Outcome
from devices.models.orders import InspectionOutcome, OrderKind, WorkOrder
from devices.models.preferences import RecordSettings
from devices.models.recalls import (
    MatchBasis,
    MatchState,
    Recall,
    RecallClass,
    RecallMatch,
    RecallSync,
)
from devices.models.sites import Site
from devices.models.types import Alias, DeviceType, FailureMode, FunctionClass, ScheduleReason
from devices.models.units import Device, Status

__all__ = [
    "Alias",
    "Device",
    "DeviceType",
    "FailureMode",
    "FunctionClass",
    "Import",
    "ImportRow",
    "InspectionOutcome",
    "MatchBasis",
    "MatchState",
    "OrderKind",
    "Outcome",
    "Recall",
    "RecallClass",
    "RecallMatch",
    "RecallSync",
    "RecordSettings",
    "ScheduleReason",
    "Site",
    "Status",
    "WorkOrder",
]
