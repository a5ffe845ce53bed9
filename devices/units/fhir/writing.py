"""Devices as a FHIR R4 Bundle, which imports back unchanged."""

import json
import uuid
from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.http import StreamingHttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header

from devices.models import Device, Status
from devices.units.exchange import export_devices
from devices.units.fhir import terms
from devices.units.fields import COLUMNS

CONTENT_TYPE = "application/fhir+json"
_STATUSES = {Status.IN_SERVICE: "active", Status.IN_STORAGE: "active", Status.UNKNOWN: "unknown"}


def bundle_pieces(devices: QuerySet[Device]) -> Iterator[str]:
    """Yield the JSON of a collection of these devices, a piece at a time."""
    stamp = timezone.now().isoformat(timespec="seconds")
    yield f'{{"resourceType": "Bundle", "type": "collection", "timestamp": "{stamp}"'
    # FHIR allows no empty list.
    before_entry = ', "entry": [\n'
    closing = "}\n"
    for *cells, pk in export_devices(devices, "pk"):
        resource = _resource(pk, dict(zip(COLUMNS, cells, strict=True)))
        entry = {"fullUrl": uuid.uuid4().urn, "resource": resource}
        yield before_entry + json.dumps(entry, ensure_ascii=False)
        before_entry = ",\n"
        closing = "\n]}\n"
    yield closing


def bundle_download(devices: QuerySet[Device]) -> StreamingHttpResponse:
    disposition = content_disposition_header(True, "devices.fhir.json")
    return StreamingHttpResponse(
        bundle_pieces(devices), CONTENT_TYPE, headers={"Content-Disposition": str(disposition)}
    )


def _resource(pk: int, cells: dict[str, Any]) -> dict[str, Any]:
    """Return a Device. Each column that has no element of its own becomes a `property`."""
    texts = {name: _text(cell) for name, cell in cells.items() if cell not in (None, "")}
    device: dict[str, Any] = {"resourceType": "Device", "id": str(pk)}
    device["status"] = _STATUSES.get(cells["status"], "inactive")
    if tag := texts.pop("asset_tag", ""):
        device["identifier"] = [
            {"type": {"text": "Asset tag"}, "system": terms.ASSET_TAG, "value": tag}
        ]
    if udi := texts.pop("udi", ""):
        device["udiCarrier"] = [{"carrierHRF": udi}]
    for column, element in terms.TEXTS.items():
        if column in texts:
            device[element] = texts.pop(column)
    if name := texts.pop("name", ""):
        device["deviceName"] = [{"name": name, "type": "user-friendly-name"}]
    if kind := _type(texts):
        device["type"] = kind
    for column, element in (("site", "owner"), ("department", "location")):
        if column in texts:
            device[element] = {"display": texts.pop(column)}
    if notes := texts.pop("notes", ""):
        device["note"] = [{"text": notes}]
    device["property"] = [
        {
            "type": {"coding": [{"system": terms.COLUMN, "code": name}]},
            "valueCode": [{"text": text}],
        }
        for name, text in texts.items()
    ]
    return device


def _type(texts: dict[str, str]) -> dict[str, Any]:
    """Return the Device's `type`, taking what goes into it out of the texts."""
    kind: dict[str, Any] = {"text": texts.pop("type")} if "type" in texts else {}
    system = terms.NOMENCLATURES.get(texts.get("nomenclature_system", ""))
    if system and texts.get("nomenclature_code", "").isdecimal():
        kind["coding"] = [{"system": system, "code": texts.pop("nomenclature_code")}]
        del texts["nomenclature_system"]
    return kind


def _text(cell: Any) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return str(cell)
