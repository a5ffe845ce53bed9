from devices.models.imports import Import, ImportRow, Outcome
from devices.models.types import Alias, DeviceType, FailureMode, FunctionClass, ScheduleReason
from devices.models.units import Device, Site, Status

__all__ = [
    "Alias",
    "Device",
    "DeviceType",
    "FailureMode",
    "FunctionClass",
    "Import",
    "ImportRow",
    "Outcome",
    "ScheduleReason",
    "Site",
    "Status",
]
