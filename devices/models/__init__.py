from devices.models.imports import Import, ImportRow, Outcome
from devices.models.orders import (
    CauseClass,
    CauseMeaning,
    InspectionOutcome,
    NotDone,
    OrderKind,
    WorkOrder,
)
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
from devices.models.units import Device, Nomenclature, Ownership, Status

__all__ = [
    "Alias",
    "CauseClass",
    "CauseMeaning",
    "Device",
    "DeviceType",
    "FailureMode",
    "FunctionClass",
    "Import",
    "ImportRow",
    "InspectionOutcome",
    "MatchBasis",
    "MatchState",
    "Nomenclature",
    "NotDone",
    "OrderKind",
    "Outcome",
    "Ownership",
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
