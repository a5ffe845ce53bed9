"""Changing work orders. Pages, the API and imports share `order_faults` and `store`."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from devices.bulk_edits import Edit, tidied, write
from devices.identifiers import joining_key
from devices.models import Device, DeviceType, OrderKind, WorkOrder
from devices.models.fields import field_faults
from devices.orders.causes import cause_classes, cause_key
from devices.orders.device_lookup import DeviceLookup, DeviceReference, OrderTarget
from devices.orders.outcomes import outcome_fault, outcome_values
from devices.units.services import lock_register
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.accounts.scope import Scope

# What people and files may set, in the order of forms and exports.
EDITABLE = (
    "number", *DeviceReference._fields, "kind", "opened_on", "closed_on", "downtime_hours",
    "cost", "labour_cost", "parts_cost", "cause", "failure_mode", "description",
    "no_fault_found", "fault_found", "patient_harm", "void", "outcome",
    "labour_hours", "due_on", "cause_class", "hours_open", "person", "not_done",
)  # fmt: skip
REQUIRED = ("kind", "opened_on")


def order_faults(order: WorkOrder, values: Mapping[str, Any]) -> dict[str, str]:
    """Return what is wrong with giving the order these values, as a message for each field."""
    faults = field_faults(order, values)
    opened = values.get("opened_on", order.opened_on)
    closed = values.get("closed_on", order.closed_on)
    if not opened:
        faults["opened_on"] = _("A work order needs the date on which it was opened.")
    elif closed and closed < opened and faults.keys().isdisjoint({"opened_on", "closed_on"}):
        field = "closed_on" if "closed_on" in values else "opened_on"
        faults[field] = _("It cannot be closed before it was opened.")
    if not values.get("kind", order.kind):
        faults["kind"] = _("A work order needs its kind of work.")
    return faults


def store(actor: Actor, edits: Iterable[Edit], note: str = "") -> None:
    """Write edits of work orders, with their history, if the actor is at least an engineer."""
    actor.require(Role.ENGINEER)
    write(actor, edits, note)


@transaction.atomic
def save_order(actor: Actor, order: WorkOrder | None, values: Mapping[str, Any]) -> WorkOrder:
    """Create or change one order. Unless `device` is given, its tag or serial finds it."""
    lock_register()
    # Read again under the lock, since an import may have changed the order meanwhile.
    order = WorkOrder.objects.get(pk=order.pk) if order else WorkOrder()
    is_new = order.pk is None
    values = tidied(WorkOrder, values)
    device = values.pop("device", None)
    device_type = values.pop("device_type", None)
    if not is_new:
        actor.require_visible(order)
    if device:
        actor.require_visible(device)

    texts = [values.get(name, getattr(order, name)) for name in DeviceReference._fields]
    reference = DeviceReference(*texts)
    stored_target = OrderTarget(order.device_id, order.device_type_id)
    if device:
        target = OrderTarget(device.pk)
    elif device_type:
        target = OrderTarget(None, device_type.pk)
    elif is_new or reference != device_reference_of(order):
        target = DeviceLookup([reference], actor.scope).place(reference)
    else:
        target = stored_target

    faults = order_faults(order, values)
    if not any(reference) and not any(target):
        faults["asset_tag"] = _("Say which device, or at least which kind of device.")
    elif fault := target_fault(target, actor.scope):
        faults["asset_tag"] = fault
    mode = values.get("failure_mode")
    if mode and mode.device_type_id != _type_id_of(target):
        faults["failure_mode"] = _("This is no failure mode of the device’s type.")
    # A program may send back all that it read, with one of the outcome's fields changed. Only
    # what differs from the stored order is its word on the outcome.
    changes = {name: value for name, value in values.items() if value != getattr(order, name)}
    if fault := outcome_fault(order, changes):
        faults["outcome"] = fault
    if is_new:
        _require_unused_number(values.get("number", ""), target)
    if faults:
        raise ValidationError(faults)

    values |= outcome_values(order, changes)
    if "cause" in changes and "cause_class" not in changes:
        values["cause_class"] = cause_classes().get(cause_key(values["cause"]), "")
    if target != stored_target:
        values |= {**target._asdict(), "placed_by_person": bool(device or device_type)}
    store(actor, [Edit.correction(order, values, EDITABLE)])
    return order


@transaction.atomic
def add_recorded_order(actor: Actor, device: Device, values: Mapping[str, Any]) -> WorkOrder:
    """Create the order for what someone has recorded at a device. A viewer may report a fault."""
    is_fault_report = values["kind"] == OrderKind.CORRECTIVE
    actor.require(Role.VIEWER if is_fault_report else Role.ENGINEER)
    actor.require_visible(device)
    order = WorkOrder()
    values = tidied(WorkOrder, values)
    if faults := order_faults(order, values):
        raise ValidationError(faults)
    values |= outcome_values(order, values)
    named = DeviceReference(device.asset_tag, device.serial_number, device.name)
    write(actor, [Edit.of(order, {**values, **named._asdict(), "device_id": device.pk})])
    return order


def _require_unused_number(number: str, target: OrderTarget) -> None:
    number_key = joining_key(number)
    if number_key and WorkOrder.objects.filter(number_key=number_key, **target._asdict()).exists():
        raise ValidationError(
            _("This device already has a work order with this number."), "conflict"
        )


def target_fault(place: OrderTarget, scope: Scope) -> str:
    """Return why someone with this scope may not give an order this target, or "" if they may."""
    # An order without a device belongs to no site.
    if scope.is_limited and not place.device_id:
        return _("No device at your sites has this number.")
    return ""


def device_reference_of(order: WorkOrder) -> DeviceReference:
    return DeviceReference(order.asset_tag, order.serial_number, order.device_name)


def _type_id_of(target: OrderTarget) -> int | None:
    if target.device_id:
        return Device.objects.get(pk=target.device_id).device_type_id
    return target.device_type_id


@transaction.atomic
def settle_waiting_orders(
    actor: Actor, orders: QuerySet[WorkOrder], answer: Device | DeviceType | None
) -> int:
    """Give waiting orders their device or their type, and return how many there were.

    An answer of None makes them void.
    """
    actor.require_everywhere(Role.ENGINEER)
    lock_register()
    values: dict[str, Any]
    if answer is None:
        values = {"void": True}
    elif isinstance(answer, Device):
        values = {"device_id": answer.pk, "device_type_id": None, "placed_by_person": True}
    else:
        values = {"device_id": None, "device_type_id": answer.pk, "placed_by_person": True}
    edits = [Edit.correction(order, values, EDITABLE) for order in orders]
    store(actor, edits)
    return len(edits)


def place_waiting_orders(actor: Actor) -> None:
    """Give their device or type to the waiting orders for which one can now be found."""
    waiting = WorkOrder.objects.waiting()
    rows = waiting.values_list(*DeviceReference._fields).distinct()
    references = [DeviceReference(*row) for row in rows]
    if not references:
        return
    lookup = DeviceLookup(references)
    # This runs after every change of a number or a type, so load the orders only if it helps.
    if all(lookup.place(reference) == OrderTarget() for reference in references):
        return
    edits = []
    for order in waiting:
        target = lookup.place(device_reference_of(order))
        edits.append(Edit.of(order, target._asdict()))
    store(actor, edits)
