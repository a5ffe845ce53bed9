"""What one row of a file changes on its device. An empty cell never erases anything."""

from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from devices.bulk_edits import drop_corrected
from devices.identifiers import joining_key, tags_in
from devices.importing.kept_columns import merge_kept
from devices.importing.rows import Row
from devices.models import Device, Site, Status
from devices.models.fields import field_faults
from devices.models.units import FROM_ORDERS
from devices.type_names import KnownNames
from devices.units import services
from devices.units.moves import MOVED_DEVICE
from devices.units.schedules import VISITS, settle_schedule

Values = dict[str, Any]
_NOT_STORED = ("quantity", "is_retired", MOVED_DEVICE)
_SIGNS_OF_CALIBRATION = ("calibration_interval_months", "last_calibrated_on", "next_calibration_on")


def values_for(
    row: Row, device: Device, known: KnownNames, site: Site | None, *, own_export: bool
) -> Values:
    """Return the values to set on the device for this row, and give the row its warnings.

    `own_export` says that the file is RiskWeb's own, whose stated types need no second look.
    """
    values = {name: value for name, value in row.values.items() if name not in _NOT_STORED}
    if site:
        values["site"] = site
    purchased_on = values.pop("purchased_on", None)
    if purchased_on and not device.in_service_on:
        values.setdefault("in_service_on", purchased_on)
    _settle_type(row, device, values, known, own_export=own_export)
    _protect_numbers(device, values)
    if not own_export:
        _settle_tags(device, values)
    _drop_faulty_visits(row, device, values)
    settle_schedule(device, values)
    if not own_export and any(map(values.get, _SIGNS_OF_CALIBRATION)):
        values.setdefault("calibrated", True)
    merge_kept(device, values)
    row.note_kept(drop_corrected(device, values))
    _drop_faulty(row, device, values)
    _settle_retirement(row, device, values)
    _warn_of_new_site_or_type(row, device, values)
    return values


def _settle_type(
    row: Row, device: Device, values: Values, known: KnownNames, *, own_export: bool
) -> None:
    """Replace the "type" text in the values with the type that it or the name stands for."""
    type_text = values.pop("type", "")
    name = values.get("name", device.name)
    stated = known.type_of(type_text)
    by_name = known.type_of(name)
    if stated and by_name and stated not in (by_name, device.device_type) and not own_export:
        # A category such as "ECG" must not take a defibrillator off its schedule.
        is_more_vital = by_name.life_support and not stated.life_support
        is_more_guarded = by_name.has_a_mark_beyond(stated) and not stated.has_a_mark_beyond(
            by_name
        )
        if is_more_vital or is_more_guarded:
            stated = by_name
        message = _("Its name and its type disagree. It is taken as “%(type)s”.")
        row.warn(message % {"type": stated}, "type")
    if stated:
        values["device_type"] = stated
        if device.pk is None and not any(map(values.get, services.IDENTIFYING)):
            values["name"] = type_text
        return
    if type_text:
        values["type_text"] = type_text
    # An unchanged name must not overrule a type that someone chose, or their choice of none.
    renamed = name not in (device.name, device.corrected.get("name"))
    undecided = device.device_type is None and not device.left_untyped
    if by_name and (renamed or undecided):
        values["device_type"] = by_name


def _protect_numbers(device: Device, values: Values) -> None:
    """Drop a tag or serial that a spreadsheet has damaged, by dropping its zeros or rounding it."""
    new_tag_key = joining_key(values.get("asset_tag", ""))
    if new_tag_key != device.tag_key and new_tag_key == device.tag_key.lstrip("0"):
        values.pop("asset_tag", None)
    for field in ("asset_tag", "serial_number"):
        if joining_key(getattr(device, field)) and not joining_key(values.get(field, "")):
            values.pop(field, None)


def _settle_tags(device: Device, values: Values) -> None:
    """Add the row's tags to the device's. One that it has as another tag does not become main."""
    others = tags_in(values.pop("other_tags", ""))
    main = values.get("asset_tag", "")
    if main and joining_key(main) in device.other_tag_keys.split():
        del values["asset_tag"]
    elif device.tag_key and device.tag_key in map(joining_key, others):
        others.append(values.pop("asset_tag", ""))
    elif not main and others and not device.asset_tag:
        values["asset_tag"] = others[0]
    if others:
        values["other_tags"] = services.tags_added_to(device, others, values.get("asset_tag", ""))


def _drop_faulty_visits(row: Row, device: Device, values: Values) -> None:
    """Drop an impossible date of a last visit, before a due date is worked out from it."""
    last_visits = {
        visit.last: values[visit.last] for visit in VISITS.values() if visit.last in values
    }
    for field, fault in field_faults(device, last_visits).items():
        row.doubt(fault, field)
        del values[field]


def _drop_faulty(row: Row, device: Device, values: Values) -> None:
    """Drop each value that the device cannot take, with a warning on the cell that it came from."""
    for field, fault in services.device_faults(device, values).items():
        from_purchase_date = field == "in_service_on" and field not in row.values
        row.doubt(fault, "purchased_on" if from_purchase_date else field)
        values.pop(field, None)


def _settle_retirement(row: Row, device: Device, values: Values) -> None:
    """Retire a device whose day of retirement has come, and clear that day if one comes back."""
    retired_on = values.get("retired_on")
    status_is_stated = "status" in row.values or "status" in device.corrected
    is_retired = row.values.get("is_retired")
    only_assumed = device.source_list == FROM_ORDERS and device.status == Status.RETIRED
    if only_assumed and not (status_is_stated or retired_on or is_retired):
        row.warn(_("It was taken to be retired, since no list had it. It is ranked again."))
        values["status"] = Status.UNKNOWN
    elif is_retired and "status" not in device.corrected:
        values["status"] = Status.RETIRED
    elif retired_on and retired_on <= timezone.localdate() and is_retired is False:
        row.doubt(_("Another column says that it is not retired."), "retired_on")
        del values["retired_on"]
    elif retired_on and retired_on <= timezone.localdate() and not status_is_stated:
        values["status"] = Status.RETIRED
    new_status = values.get("status", device.status)
    comes_back = device.status == Status.RETIRED and new_status != Status.RETIRED
    if comes_back and not device.merged_into_id:
        values.setdefault("retired_on", None)


def _warn_of_new_site_or_type(row: Row, device: Device, values: Values) -> None:
    if device.site and values.get("site", device.site) != device.site:
        row.warn(_("It moves to another site."), "site")
    old_type = device.device_type
    new_type = values.get("device_type")
    if old_type and new_type and old_type != new_type:
        message = _("Its type changes from “%(old)s” to “%(new)s”.")
        row.warn(message % {"old": old_type, "new": new_type}, "name")
