"""What a review needs to know of a file's rows and of the register."""

from typing import Any

from devices.importing.reading import Reading
from devices.importing.rows import Row
from devices.models.units import Device, Devices

MOST_IN_A_ROW = 1000


def units_in(reading: Reading, row: Row) -> int:
    """Return how many devices a row stands for: twelve for "Stethoscope, 12"."""
    quantity = reading.value(row, "quantity") or 1
    is_count = quantity % 1 == 0 and 1 < quantity <= MOST_IN_A_ROW
    return int(quantity) if is_count and not any(numbers_of(reading, row)) else 1


def numbers_of(reading: Reading, row: Row) -> tuple[str, str]:
    """Return a row's tag and serial number."""
    return reading.value(row, "asset_tag") or "", reading.value(row, "serial_number") or ""


def visible_devices(reading: Reading) -> Devices:
    """Return the devices at the sites of the person who imports."""
    devices: Any = reading.scope.narrow(Device.objects.all())
    return devices
