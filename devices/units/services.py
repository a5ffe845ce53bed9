"""Every change to a device passes `faults` and `store`, from any entry point."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from devices.bulk_edits import Edit, tidied, write
from devices.identifiers import is_placeholder
from devices.models import Device, DeviceType, Site, Status
from devices.models.fields import field_faults
from devices.signals import devices_merged, register_changed
from devices.type_names import KnownNames
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.accounts.scope import Scope
from riskweb.database.locks import hold_lock
from riskweb.text import key, tidy

IDENTIFYING = ("name", "asset_tag", "serial_number", "model", "manufacturer", "type_text")
# What people and files may set, in the order of forms and exports.
EDITABLE = (
    "asset_tag", "name", "device_type", "manufacturer", "model", "serial_number",
    "site", "department", "location", "status",
    "in_service_on", "warranty_ends_on", "support_ends_on", "retired_on",
    "replacement_cost", "purchase_cost",
    "inspection_interval_months", "operating_hours", "hours_per_day", "patients_per_day",
    "patient_capacity", "minutes_per_patient",
    "expected_life_years", "function_class", "manufacturer_schedule", "life_support", "notes",
)  # fmt: skip
_FIELDS = {field.name: field for field in Device._meta.concrete_fields}


def lock_register() -> None:
    """Keep other writers of devices out until the transaction ends."""
    hold_lock("devices")


def new_device(scope: Scope, **values: Any) -> Device:
    """For someone with just one site, at that site."""
    sites = scope.sites or ()
    return Device(site_id=min(sites) if len(sites) == 1 else None, **values)


def site_fault(site: Site | None, scope: Scope) -> str:
    return "" if scope.holds(site.pk if site else None) else _("Name one of your own sites.")


def site_named(name: str, scope: Scope) -> Site | None:
    """A new name makes a site; but for someone limited to sites, only an unsaved one."""
    if not key(name):
        return None
    if scope.is_limited:
        return Site.objects.filter(key=key(name)).first() or Site(name=name)
    return Site.objects.get_or_create(key=key(name), defaults={"name": tidy(name)})[0]


def device_faults(device: Device, values: Mapping[str, Any]) -> dict[str, str]:
    """What is wrong with giving the device these values, by field."""
    found = field_faults(device, values)

    def after(name: str) -> Any:
        return values[name] if name in values and name not in found else getattr(device, name)

    if (
        after("retired_on")
        and after("in_service_on")
        and after("retired_on") < after("in_service_on")
    ):
        blamed = "retired_on" if values.get("retired_on") else "in_service_on"
        found[blamed] = _("It cannot be retired before it entered service.")
    chosen = values.get("device_type")
    if chosen and chosen.retired and chosen.pk != device.device_type_id:
        found["device_type"] = _("This type is retired.")
    if not any(map(after, IDENTIFYING)):
        found["name"] = _("Give the device a name, a tag, a serial number or a model.")
    return found


def store(actor: Actor, edits: Iterable[Edit], note: str = "") -> None:
    actor.require(Role.ENGINEER)
    if written := write(actor, edits, note):
        fields = {name for edit in written for name in edit.difference}
        register_changed.send(Device, actor=actor, fields=fields)


def _correction(device: Device, values: Mapping[str, Any]) -> Edit:
    return Edit.correction(device, values, EDITABLE)


def _stored(pk: int) -> Device:
    lock_register()
    return Device.objects.get(pk=pk)


@transaction.atomic
def save_device(actor: Actor, device: Device | None, values: Mapping[str, Any]) -> Device:
    """Create or change one device. `site` is given by name."""
    actor.require(Role.ENGINEER)
    device = _stored(device.pk) if device else new_device(actor.scope)
    if device.pk:
        actor.require_visible(device)
    values = tidied(Device, values)
    values |= {
        name: ""
        for name in ("asset_tag", "serial_number")
        if name in values and is_placeholder(values[name])
    }
    if "site" in values:
        values["site"] = site_named(values["site"] or "", actor.scope)
    if fault := site_fault(values.get("site", device.site), actor.scope):
        raise ValidationError({"site": fault})
    if device.pk is None and not values.get("device_type"):
        values["device_type"] = KnownNames().type_of(values.get("name", ""))
    if values.get("device_type"):
        values["left_untyped"] = False
    if (status := values.get("status", device.status)) != device.status:
        if status != Status.RETIRED:
            values |= {"retired_on": None, "merged_into": None}
        elif device.pk and not values.get("retired_on"):
            today = timezone.localdate()
            values["retired_on"] = max(today, device.in_service_on or today)
    if found := device_faults(device, values):
        raise ValidationError(found)
    store(actor, [_correction(device, values)])
    return device


@transaction.atomic
def set_type(actor: Actor, ids: Sequence[int], device_type: DeviceType | None) -> int:
    """Give many devices one type. None says that they are to stay without."""
    if device_type and device_type.retired:
        raise ValidationError(_("This type is retired."))
    lock_register()
    devices = actor.scope.narrow(Device.objects.select_related("device_type")).in_bulk(ids).values()
    values = {"device_type": device_type, "left_untyped": device_type is None}
    store(actor, [_correction(device, values) for device in devices])
    return len(devices)


@transaction.atomic
def mark_as_distinct(actor: Actor, ids: Sequence[int]) -> None:
    lock_register()
    devices = actor.scope.narrow(Device.objects.all()).in_bulk(ids).values()
    store(actor, [Edit.of(device, {"told_apart": True}) for device in devices])


@transaction.atomic
def merge_devices(actor: Actor, sources: Sequence[Device], target: Device) -> None:
    """These are one device. The target fills its gaps from the others, which are retired."""
    for source in sources:
        _merge(actor, source, target)


def _merge(actor: Actor, source: Device, target: Device) -> None:
    source, target = _stored(source.pk), _stored(target.pk)
    for each in (source, target):
        actor.require_visible(each)
    if source == target or Status.RETIRED in (source.status, target.status):
        raise ValidationError(_("Choose two different devices that are not retired."))
    if source.device_type and target.device_type and source.device_type != target.device_type:
        message = _(
            "Their types differ (%(one)s, %(other)s). If they are one device, correct that first."
        )
        raise ValidationError(message % {"one": source.device_type, "other": target.device_type})
    gaps = {
        name: getattr(source, name)
        for name in EDITABLE
        if getattr(target, name) == _FIELDS[name].get_default()
        and getattr(source, name) != _FIELDS[name].get_default()
    }
    gaps = {name: value for name, value in gaps.items() if name not in device_faults(target, gaps)}
    retired = {"status": Status.RETIRED, "merged_into": target}
    note = _("Merged %(source)s into %(target)s") % {"source": source, "target": target}
    store(actor, [_correction(target, gaps), _correction(source, retired)], note)
    devices_merged.send(Device, source=source, target=target)
