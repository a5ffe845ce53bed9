"""A FHIR R4 Bundle's Device resources as a sheet, for the reader that serves every import."""

import json
from collections import ChainMap
from collections.abc import Iterator, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from devices.importing.limits import check_extent
from devices.importing.sheets import Sheet
from devices.units.fhir import terms
from riskweb.text import key

Resource = dict[str, Any]
# "Inactive" does not say that a device is gone, so it stays in the ranking.
_STATUSES = {"active": "in-service", "inactive": "out-of-service", "unknown": "unknown"}
_SERIAL = "SNO"
_ROOMS = {"ro", "bd"}


def fhir_sheet(columns: list[str], content: bytes) -> Sheet | None:
    """Return the devices in a Bundle, a lone Device or lines of them, or None if not FHIR."""
    if content[:200].lstrip(b"\xef\xbb\xbf \t\r\n")[:1] != b"{" or b'"resourceType"' not in content:
        return None
    try:
        entries = [entry for document in _documents(content) for entry in _entries(document)]
    except (ValueError, RecursionError) as error:
        raise ValidationError(_("This is not valid JSON: %(cause)s.") % {"cause": error}) from error
    by_address = {}
    for address, resource in entries:
        by_address[address] = by_address[_relative_address(resource)] = resource
    # A misspelt "device " must not be left out in silence, as other kinds of resource are.
    devices = [
        found for _address, found in entries if key(_text(found, "resourceType")) == "device"
    ]
    if not devices:
        raise ValidationError(_("This FHIR file holds no Device resource."))
    check_extent(rows=len(devices))
    reasons = {index: _reason_to_skip(device) for index, device in enumerate(devices, start=1)}
    records = [_cells(device, by_address) for device in devices]
    # Only RiskWeb's own file has all the columns, by which its tags and types are trusted.
    is_own = all("status" in _own_columns(device) for device in devices)
    filled = {"name"} | {name for record in records for name in record if record[name]}
    headings = [name for name in columns if is_own or name in filled]
    rows: list[Any] = [
        headings,
        *([record.get(name, "") for name in headings] for record in records),
    ]
    skipped = {index: reason for index, reason in reasons.items() if reason}
    return Sheet("", rows, is_records=True, skipped=skipped)


def _documents(content: bytes) -> Iterator[Any]:
    """Yield each JSON value in the content: one, or one on each line as in a bulk export."""
    text = content.decode("utf-8-sig").strip()
    decoder = json.JSONDecoder()
    position = 0
    while position < len(text):
        document, position = decoder.raw_decode(text, position)
        yield document
        while text[position : position + 1].isspace():
            position += 1


def _entries(resource: Any, address: str = "") -> Iterator[tuple[str, Resource]]:
    if not isinstance(resource, dict):
        return
    if resource.get("resourceType") != "Bundle":
        yield address, resource
    for entry in _objects(resource, "entry"):
        yield from _entries(entry.get("resource"), _text(entry, "fullUrl"))


def _relative_address(resource: Resource) -> str:
    return f"{_text(resource, 'resourceType')}/{_text(resource, 'id')}"


def _objects(parent: Resource, name: str) -> list[Resource]:
    """Return the objects in an element, whether it holds a list of them, one, or anything else."""
    value = parent.get(name)
    listed = value if isinstance(value, list) else [value]
    return [entry for entry in listed if isinstance(entry, dict)]


def _text(parent: Resource, name: str) -> str:
    value = parent.get(name)
    return str(value) if isinstance(value, str | int | float) else ""


def _texts(parents: list[Resource], name: str) -> list[str]:
    return [text for parent in parents if (text := _text(parent, name))]


def _codings(parent: Resource, name: str) -> list[Resource]:
    return [coding for concept in _objects(parent, name) for coding in _objects(concept, "coding")]


def _reason_to_skip(device: Resource) -> str:
    if device.get("status") == "entered-in-error":
        return _("The other system marks it as entered in error.")
    return ""


def _cells(device: Resource, by_address: dict[str, Resource]) -> dict[str, str]:
    cells = {column: _text(device, element) for column, element in terms.TEXTS.items()}
    contained = {f"#{_text(inner, 'id')}": inner for inner in _objects(device, "contained")}
    known = ChainMap(contained, by_address)
    status = _text(device, "status")
    carriers = _objects(device, "udiCarrier")
    names = _objects(device, "deviceName")
    friendly = [name for name in names if name.get("type") == "user-friendly-name"]
    kinds = _texts(_objects(device, "type"), "text") + _texts(_codings(device, "type"), "display")
    tags, serials = _numbers(device)
    cells |= {
        "asset_tag": _first(tags),
        "other_tags": ", ".join(tags[1:]),
        "serial_number": cells["serial_number"] or _first(serials),
        "name": _first(_texts(friendly + names, "name")),
        "type": _first(kinds),
        "status": _STATUSES.get(status, status),
        "udi": _first(_texts(carriers, "carrierHRF") + _texts(carriers, "deviceIdentifier")),
        "site": _name_of(device, "owner", known),
        "notes": "\n".join(_texts(_objects(device, "note"), "text")),
    }
    for coding in _codings(device, "type"):
        for system, address in terms.NOMENCLATURES.items():
            if _text(coding, "system") == address or system in key(_text(coding, "system")):
                cells |= {"nomenclature_system": system, "nomenclature_code": _text(coding, "code")}
    return cells | _place(device, known) | _own_columns(device)


def _first(texts: list[str]) -> str:
    return texts[0] if texts else ""


def _numbers(device: Resource) -> tuple[list[str], list[str]]:
    """Return the identifiers that are tags, the likeliest asset tag first, and the serials."""
    tags = []
    serials = []
    for identifier in _objects(device, "identifier"):
        kind = " ".join(_texts(_objects(identifier, "type"), "text"))
        described = key(f"{kind} {_text(identifier, 'system')}")
        if _SERIAL in _texts(_codings(identifier, "type"), "code") or "serial" in described:
            serials.append(identifier)
        else:
            tags.append((not ("asset" in described or "inventory" in described), identifier))
    tags.sort(key=lambda tag: tag[0])
    return _texts([identifier for _is_other, identifier in tags], "value"), _texts(serials, "value")


def _referred(parent: Resource, name: str, known: Mapping[str, Resource]) -> Resource:
    """Return the resource in the file that an element refers to, or an empty one."""
    address = _first(_texts(_objects(parent, name), "reference"))
    relative = "/".join(address.split("/")[-2:])
    return (known.get(address) or known.get(relative) or {}) if address else {}


def _name_of(parent: Resource, name: str, known: Mapping[str, Resource]) -> str:
    shown = _first(_texts(_objects(parent, name), "display"))
    return _text(_referred(parent, name, known), "name") or shown


def _place(device: Resource, known: Mapping[str, Resource]) -> dict[str, str]:
    """Return the department and, where the location is a room or a bed within one, the room."""
    name = _name_of(device, "location", known)
    location = _referred(device, "location", known)
    is_room = not _ROOMS.isdisjoint(_texts(_codings(location, "physicalType"), "code"))
    if is_room and (department := _name_of(location, "partOf", known)):
        return {"department": department, "location": name}
    return {"department": name}


def _own_columns(device: Resource) -> dict[str, str]:
    """Return the columns that RiskWeb's own export keeps in `property`."""
    return {
        _text(coding, "code"): _first(_texts(_objects(entry, "valueCode"), "text"))
        for entry in _objects(device, "property")
        for coding in _codings(entry, "type")
        if coding.get("system") == terms.COLUMN
    }
