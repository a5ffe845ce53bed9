"""What one row of a file changes on its device. An empty cell never erases anything."""

from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from devices.bulk_edits import drop_corrected
from devices.identifiers import joining_key
from devices.importing.rows import Row
from devices.models import Device, Site, Status
from devices.type_names import KnownNames
from devices.units import services

Values = dict[str, Any]


def values_for(
    row: Row, device: Device, known: KnownNames, site: Site | None, *, own_export: bool
) -> Values:
    values = {name: value for name, value in row.values.items() if name != "quantity"}
    if site:
        values["site"] = site
    if (bought := values.pop("purchased_on", None)) and not device.in_service_on:
        values.setdefault("in_service_on", bought)
    _settle_type(row, device, values, known, own_export=own_export)
    _protect_numbers(device, values)
    row.note_kept(drop_corrected(device, values))
    for field, fault in services.device_faults(device, values).items():
        row.doubt(
            fault, field if field in row.values or field != "in_service_on" else "purchased_on"
        )
        values.pop(field, None)
    gone = values.get("retired_on") and values["retired_on"] <= timezone.localdate()
    if gone and "status" not in row.values and "status" not in device.corrected:
        values["status"] = Status.RETIRED
    if (
        device.status == Status.RETIRED != values.get("status", device.status)
        and not device.merged_into_id
    ):
        values.setdefault("retired_on", None)
    if device.site and values.get("site", device.site) != device.site:
        row.warn(_("It moves to another site."), "site")
    old, new = device.device_type, values.get("device_type")
    if old and new and old != new:
        row.warn(
            _("Its type changes from “%(old)s” to “%(new)s”.") % {"old": old, "new": new}, "name"
        )
    return values


def _settle_type(
    row: Row, device: Device, values: Values, known: KnownNames, *, own_export: bool
) -> None:
    type_text, name = values.pop("type", ""), values.get("name", device.name)
    stated, by_name = known.type_of(type_text), known.type_of(name)
    if stated and by_name and stated not in (by_name, device.device_type) and not own_export:
        # A category such as "ECG" must not take a defibrillator off its schedule.
        if by_name.life_support and not stated.life_support:
            stated = by_name
        row.warn(
            _("Its name and its type disagree. It is taken as “%(type)s”.") % {"type": stated},
            "type",
        )
    if type_text and not stated:
        values["type_text"] = type_text
    renamed = name not in (device.name, device.corrected.get("name"))
    undecided = device.device_type is None and not device.left_untyped
    if found := stated or (by_name if renamed or undecided else None):
        values["device_type"] = found
    if stated and device.pk is None and not any(map(values.get, services.IDENTIFYING)):
        values["name"] = type_text


def _protect_numbers(device: Device, values: Values) -> None:
    """What a spreadsheet has done to a number, dropping zeros or rounding, must not stick."""
    if device.tag_key.lstrip("0") == joining_key(values.get("asset_tag", "")) != device.tag_key:
        values.pop("asset_tag", None)
    for field in ("asset_tag", "serial_number"):
        if joining_key(getattr(device, field)) and not joining_key(values.get(field, "")):
            values.pop(field, None)
