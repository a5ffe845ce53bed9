"""Finding a device by the GS1 UDI that a scanner reads from its maker's plate."""

import re
from typing import Any, NamedTuple

from devices.identifiers import joining_key
from devices.models import Device

_GTIN = "01"
_SERIAL = "21"
_MAY_BE_A_UDI = re.compile(r"\d{12}")
_IN_BRACKETS = re.compile(r"\s*\((\d{2,4})\)\s*")
_FIELD_END = "\x1d"


class Udi(NamedTuple):
    """What a UDI says: the model's number in 14 digits, and the unit's serial number or ""."""

    gtin: str
    serial: str


def read_udi(text: str) -> Udi | None:
    """Return the UDI in a scan, in the text printed under it or in a GS1 link, or else None."""
    if not _MAY_BE_A_UDI.search(text):
        return None
    import biip  # Slow to load, and few searches need it.

    # As printed, each field starts with its number in brackets.
    scanned = _IN_BRACKETS.sub(rf"{_FIELD_END}\1", text.strip()).lstrip(_FIELD_END)
    try:
        parsed = biip.parse(scanned)
    except (ValueError, biip.BiipException):
        return None
    message = parsed.gs1_message or parsed.gs1_digital_link_uri
    fields = {each.ai.ai: each.value for each in message.element_strings} if message else {}
    if parsed.gtin is None or (fields and _GTIN not in fields):
        return None
    return Udi(parsed.gtin.as_gtin_14(), fields.get(_SERIAL, ""))


def devices_with_udi(text: str) -> tuple[list[int], list[int]]:
    """Return the ids of the units that a UDI names, and those of every unit of its model.

    A unit is named by its serial number, unless the register gives it another model's UDI.
    """
    udi = read_udi(text)
    if udi is None:
        return [], []
    wanted = joining_key(udi.serial)
    rows: Any = Device.objects.values_list("pk", "udi", "serial_key")
    of_the_model = []
    named = []
    for pk, stored, serial in rows.filter(udi__contains=udi.gtin.lstrip("0")):
        own = read_udi(stored)
        if own is None or own.gtin != udi.gtin:
            continue
        of_the_model.append(pk)
        serials = {serial, joining_key(own.serial)} - {""}
        if wanted in serials or (not wanted and _ends_in_one_of(text, serials)):
            named.append(pk)
    if wanted and not named:
        same_serial = rows.filter(serial_key=wanted)
        named = [pk for pk, stored, _serial in same_serial if read_udi(stored) is None]
    return named, of_the_model


def _ends_in_one_of(scan: str, serials: set[str]) -> bool:
    """Return whether a scan ends in such a serial. Some scanners drop the mark after a lot."""
    return any(scan.strip().lower().endswith(_SERIAL + serial) for serial in serials)
