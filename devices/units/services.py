"""Changing devices. From any entry point, every change passes `device_faults` and `store`."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from devices.bulk_edits import Edit, tidied, write
from devices.identifiers import is_placeholder, joining_key, tags_in
from devices.models import Device, DeviceType, Site, Status
from devices.models.fields import field_faults
from devices.signals import devices_merged, register_changed
from devices.type_names import KnownNames
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.accounts.scope import Scope
from riskweb.database.locks import hold_lock
from riskweb.text import key, tidy

# A device must have at least one of these.
IDENTIFYING = ("name", "asset_tag", "serial_number", "model", "manufacturer", "type_text")
# What people and files may set, in the order of forms and exports.
EDITABLE = (
    "asset_tag", "other_tags", "name", "device_type", "manufacturer", "model", "serial_number",
    "udi", "nomenclature_system", "nomenclature_code", "risk_class",
    "site", "department", "location", "status",
    "in_service_on", "warranty_ends_on", "support_ends_on", "retired_on",
    "replacement_cost", "purchase_cost", "ownership", "service_contract", "contract_ends_on",
    "inspection_interval_months", "manufacturer_interval_months",
    "last_inspected_on", "next_inspection_on",
    "calibration_interval_months", "last_calibrated_on", "next_calibration_on",
    "operating_hours", "hours_per_day", "patients_per_day",
    "patient_capacity", "minutes_per_patient",
    "expected_life_years", "function_class", "manufacturer_schedule", "life_support",
    "calibrated", "notes",
)  # fmt: skip
_FIELDS = {field.name: field for field in Device._meta.concrete_fields}


def lock_register() -> None:
    """Keep other writers of devices out until the transaction ends."""
    hold_lock("devices")


def new_device(scope: Scope, **values: Any) -> Device:
    """Return an unsaved device. For someone limited to just one site, it is at that site."""
    sites = scope.sites or ()
    return Device(site_id=min(sites) if len(sites) == 1 else None, **values)


def site_fault(site: Site | None, scope: Scope) -> str:
    """Return why someone with this scope may not put a device at the site, or ""."""
    site_id = site.pk if site else None
    return "" if scope.holds(site_id) else _("Name one of your own sites.")


def site_named(name: str, scope: Scope) -> Site | None:
    """Return the site of that name, creating it if it is new, or None for an empty name.

    Someone limited to sites cannot create one. They get it unsaved, and `site_fault` refuses it.
    """
    if not key(name):
        return None
    if scope.is_limited:
        return Site.objects.filter(key=key(name)).first() or Site(name=name)
    site, _created = Site.objects.get_or_create(key=key(name), defaults={"name": tidy(name)})
    return site


def device_faults(device: Device, values: Mapping[str, Any]) -> dict[str, str]:
    """Return what is wrong with giving the device these values, by field."""
    faults = field_faults(device, values)

    def value_after(name: str) -> Any:
        """Return what the field would hold, given that a faulty value is not set."""
        return values[name] if name in values and name not in faults else getattr(device, name)

    retired_on = value_after("retired_on")
    in_service_on = value_after("in_service_on")
    if retired_on and in_service_on and retired_on < in_service_on:
        blamed = "retired_on" if values.get("retired_on") else "in_service_on"
        faults[blamed] = _("It cannot be retired before it entered service.")
    new_type = values.get("device_type")
    if new_type and new_type.retired and new_type.pk != device.device_type_id:
        faults["device_type"] = _("This type is retired.")
    if not any(map(value_after, IDENTIFYING)):
        faults["name"] = _("Give the device a name, a tag, a serial number or a model.")
    return faults


def tags_added_to(device: Device, tags: Iterable[str], main_tag: str = "") -> str:
    """Return the device's `other_tags`, with those of these tags that it does not have yet."""
    known = {"", device.tag_key, joining_key(main_tag), *device.other_tag_keys.split()}
    new = {joining_key(tag): tag for tag in tags if joining_key(tag) not in known}
    return ", ".join(filter(None, [device.other_tags, *new.values()]))


def store(actor: Actor, edits: Iterable[Edit], note: str = "") -> None:
    """Write edits of devices with their history, and send `register_changed` if any changed."""
    actor.require(Role.ENGINEER)
    if written := write(actor, edits, note):
        fields = {name for edit in written for name in edit.difference}
        register_changed.send(Device, actor=actor, fields=fields)


def _correction(device: Device, values: Mapping[str, Any]) -> Edit:
    return Edit.correction(device, values, EDITABLE)


def _lock_and_fetch(pk: int) -> Device:
    """Lock the register and return the device as it is stored now.

    The caller's copy may be stale, or a form may have written on it.
    """
    lock_register()
    return Device.objects.get(pk=pk)


@transaction.atomic
def save_device(actor: Actor, device: Device | None, values: Mapping[str, Any]) -> Device:
    """Create or change one device. `site` is given by name."""
    actor.require(Role.ENGINEER)
    if device:
        device = _lock_and_fetch(device.pk)
        actor.require_visible(device)
    else:
        device = new_device(actor.scope)
    values = tidied(Device, values)
    for name in ("asset_tag", "serial_number"):
        if name in values and is_placeholder(values[name]):
            values[name] = ""
    if "site" in values:
        values["site"] = site_named(values["site"] or "", actor.scope)
    if fault := site_fault(values.get("site", device.site), actor.scope):
        raise ValidationError({"site": fault})
    if device.pk is None and not values.get("device_type"):
        values["device_type"] = KnownNames().type_of(values.get("name", ""))
    if values.get("device_type"):
        values["left_untyped"] = False
    values |= _implied_by_status(device, values)
    if faults := device_faults(device, values):
        raise ValidationError(faults)
    store(actor, [_correction(device, values)])
    return device


def _implied_by_status(device: Device, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the further values that a change of status brings with it."""
    status = values.get("status", device.status)
    if status == device.status:
        return {}
    if status != Status.RETIRED:
        return {"retired_on": None, "merged_into": None}
    # Of a device that is entered as already retired, the day stays unknown.
    if device.pk and not values.get("retired_on"):
        today = timezone.localdate()
        return {"retired_on": max(today, device.in_service_on or today)}
    return {}


@transaction.atomic
def set_type(actor: Actor, ids: Sequence[int], device_type: DeviceType | None) -> int:
    """Give many devices one type, and return how many. None says that they are to stay without."""
    if device_type and device_type.retired:
        raise ValidationError(_("This type is retired."))
    lock_register()
    devices = actor.scope.narrow(Device.objects.select_related("device_type")).in_bulk(ids).values()
    values = {"device_type": device_type, "left_untyped": device_type is None}
    store(actor, [_correction(device, values) for device in devices])
    return len(devices)


@transaction.atomic
def mark_as_distinct(actor: Actor, ids: Sequence[int]) -> None:
    """Record that these are separate devices, although they share a tag or serial."""
    lock_register()
    devices = actor.scope.narrow(Device.objects.all()).in_bulk(ids).values()
    store(actor, [Edit.of(device, {"told_apart": True}) for device in devices])


@transaction.atomic
def merge_devices(actor: Actor, sources: Sequence[Device], target: Device) -> None:
    """Merge records of one device: the target fills its gaps from the sources, which retire."""
    for source in sources:
        _merge(actor, source, target)


def _merge(actor: Actor, source: Device, target: Device) -> None:
    source = _lock_and_fetch(source.pk)
    target = _lock_and_fetch(target.pk)
    actor.require_visible(source)
    actor.require_visible(target)
    if source == target or Status.RETIRED in (source.status, target.status):
        raise ValidationError(_("Choose two different devices that are not retired."))
    if source.device_type and target.device_type and source.device_type != target.device_type:
        message = _(
            "Their types differ (%(one)s, %(other)s). If they are one device, correct that first."
        )
        raise ValidationError(message % {"one": source.device_type, "other": target.device_type})
    gaps = _values_for_gaps(source, target)
    retired = {"status": Status.RETIRED, "merged_into": target}
    note = gettext_noop("Merged %(source)s into %(target)s") % {"source": source, "target": target}
    store(actor, [_correction(target, gaps), _correction(source, retired)], note)
    devices_merged.send(Device, source=source, target=target)


def _values_for_gaps(source: Device, target: Device) -> dict[str, Any]:
    """Return the source's values for the fields that the target lacks, where it can take them."""
    values = {}
    for name in EDITABLE:
        default = _FIELDS[name].get_default()
        if getattr(target, name) == default and getattr(source, name) != default:
            values[name] = getattr(source, name)
    # Orders that name the source's tags must go on finding the device.
    tags = [source.asset_tag, *tags_in(source.other_tags)]
    values["other_tags"] = tags_added_to(target, tags, values.get("asset_tag", ""))
    if source.kept_columns:
        values["kept_columns"] = source.kept_columns | (target.kept_columns or {})
    faults = device_faults(target, values)
    return {name: value for name, value in values.items() if name not in faults}
