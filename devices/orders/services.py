"""Every change to a work order passes `faults` and `store`, from any entry point."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from devices.bulk_edits import Edit, tidied, write
from devices.identifiers import joining_key
from devices.models import Device, DeviceType, WorkOrder
from devices.models.fields import field_faults
from devices.orders.device_lookup import DeviceLookup, DeviceReference, OrderTarget
from devices.units.services import lock_register
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.accounts.scope import Scope

# What people and files may set, in the order of forms and exports.
EDITABLE = (
    "number", *DeviceReference._fields, "kind", "opened_on", "closed_on", "downtime_hours",
    "cost", "labour_cost", "parts_cost", "cause", "failure_mode", "description",
    "no_fault_found", "fault_found", "patient_harm", "void",
)  # fmt: skip
REQUIRED = ("kind", "opened_on")


def order_faults(order: WorkOrder, values: Mapping[str, Any]) -> dict[str, str]:
    """What is wrong with giving the order these values, by field."""
    found = field_faults(order, values)
    opened, closed = (values.get(name, getattr(order, name)) for name in ("opened_on", "closed_on"))
    if not opened:
        found["opened_on"] = _("A work order needs the date on which it was opened.")
    elif closed and closed < opened and found.keys().isdisjoint({"opened_on", "closed_on"}):
        found["closed_on" if "closed_on" in values else "opened_on"] = _(
            "It cannot be closed before it was opened."
        )
    if not values.get("kind", order.kind):
        found["kind"] = _("A work order needs its kind of work.")
    return found


def store(actor: Actor, edits: Iterable[Edit], note: str = "") -> None:
    actor.require(Role.ENGINEER)
    write(actor, edits, note)


@transaction.atomic
def save_order(actor: Actor, order: WorkOrder | None, values: Mapping[str, Any]) -> WorkOrder:
    """Create or change one order. Unless `device` is given, its tag or serial finds it."""
    lock_register()
    order = WorkOrder.objects.get(pk=order.pk) if order else WorkOrder()
    values = tidied(WorkOrder, values)
    device, device_type = values.pop("device", None), values.pop("device_type", None)
    for each in filter(None, [order if order.pk else None, device]):
        actor.require_visible(each)
    naming = DeviceReference(
        *(values.get(name, getattr(order, name)) for name in DeviceReference._fields)
    )
    if device or device_type:
        place = OrderTarget(device.pk) if device else OrderTarget(None, device_type.pk)
    elif order.pk is None or naming != device_reference_of(order):
        place = DeviceLookup([naming], actor.scope).place(naming)
    else:
        place = OrderTarget(order.device_id, order.device_type_id)
    found = order_faults(order, values)
    if not any(naming) and not any(place):
        found["asset_tag"] = _("Say which device, or at least which kind of device.")
    elif fault := target_fault(place, actor.scope):
        found["asset_tag"] = fault
    if (mode := values.get("failure_mode")) and mode.device_type_id != _type_at(place):
        found["failure_mode"] = _("This is no failure mode of the device’s type.")
    number = joining_key(values.get("number", ""))
    if (
        order.pk is None
        and number
        and WorkOrder.objects.filter(number_key=number, **place._asdict()).exists()
    ):
        raise ValidationError(
            _("This device already has a work order with this number."), "conflict"
        )
    if found:
        raise ValidationError(found)
    if place != (order.device_id, order.device_type_id):
        values |= {**place._asdict(), "placed_by_person": bool(device or device_type)}
    store(actor, [Edit.correction(order, values, EDITABLE)])
    return order


def target_fault(place: OrderTarget, scope: Scope) -> str:
    """An order without a device belongs to no site."""
    return (
        _("No device at your sites has this number.")
        if scope.is_limited and not place.device_id
        else ""
    )


def device_reference_of(order: WorkOrder) -> DeviceReference:
    return DeviceReference(order.asset_tag, order.serial_number, order.device_name)


def _type_at(place: OrderTarget) -> int | None:
    return (
        Device.objects.get(pk=place.device_id).device_type_id
        if place.device_id
        else place.device_type_id
    )


@transaction.atomic
def resolve(actor: Actor, orders: QuerySet[WorkOrder], answer: Device | DeviceType | None) -> int:
    """Give waiting orders their device or their type. None makes them void."""
    actor.require_everywhere(Role.ENGINEER)
    lock_register()
    values: dict[str, Any] = {"void": True}
    if answer:
        place = (
            OrderTarget(answer.pk) if isinstance(answer, Device) else OrderTarget(None, answer.pk)
        )
        values = {**place._asdict(), "placed_by_person": True}
    edits = [Edit.correction(order, values, EDITABLE) for order in orders]
    store(actor, edits)
    return len(edits)


def place_waiting_orders(actor: Actor) -> None:
    """Place the waiting orders that the register can now account for."""
    waiting = WorkOrder.objects.waiting()
    namings = [
        DeviceReference(*row) for row in waiting.values_list(*DeviceReference._fields).distinct()
    ]
    if namings:
        joiner = DeviceLookup(namings)
        if any(any(joiner.place(each)) for each in namings):
            store(
                actor,
                [
                    Edit.of(order, joiner.place(device_reference_of(order))._asdict())
                    for order in waiting
                ],
            )
