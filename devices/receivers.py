"""Signal receivers that keep work orders and recall matches in step with devices and types.

`update` bypasses `save`, so `updated_at` is set by hand here: caches and the API go by it.
"""

from collections.abc import Mapping
from typing import Any

from django.dispatch import receiver
from django.utils import timezone

from devices.models import Device, DeviceType, MatchState, WorkOrder
from devices.orders.services import place_waiting_orders
from devices.recalls.services import propose_soon
from devices.signals import devices_merged, register_changed, type_split, types_merged
from riskweb.accounts.access import Actor


@receiver(register_changed)
def _after_register_changed(actor: Actor, fields: set[str], **signal: Any) -> None:
    if fields & {
        "asset_tag",
        "other_tags",
        "serial_number",
        "merged_into",
        "device_type",
        "aliases",
    }:
        place_waiting_orders(actor)
    if fields & {"manufacturer", "model", "serial_number", "status"}:
        propose_soon(actor)


@receiver(devices_merged)
def _after_devices_merged(source: Device, target: Device, **signal: Any) -> None:
    """Move the merged device's work orders and recall matches to the device that is kept."""
    source.orders.update(device=target, updated_at=timezone.now())
    # A device has one match for each recall. The target's stays, unless only the source's is
    # confirmed.
    confirmed = source.recall_matches.filter(state=MatchState.CONFIRMED)
    unconfirmed = target.recall_matches.exclude(state=MatchState.CONFIRMED)
    unconfirmed.filter(recall__in=confirmed.values("recall")).delete()
    target_recalls = target.recall_matches.values("recall")
    source.recall_matches.exclude(recall__in=target_recalls).update(device=target)


@receiver(type_split)
def _after_type_split(copy: DeviceType, modes: Mapping[int, int], **signal: Any) -> None:
    _replace_order_modes(copy, modes)


@receiver(types_merged)
def _after_types_merged(
    source: DeviceType, target: DeviceType, modes: Mapping[int, int], **signal: Any
) -> None:
    WorkOrder.objects.filter(device_type=source).update(
        device_type=target, updated_at=timezone.now()
    )
    _replace_order_modes(target, modes)


def _replace_order_modes(device_type: DeviceType, modes: Mapping[int, int]) -> None:
    """Give the type's work orders the new failure modes. `modes` maps old ids to new ones."""
    for old_id, new_id in modes.items():
        orders = WorkOrder.objects.of_type(device_type).filter(failure_mode=old_id)
        orders.update(failure_mode=new_id, updated_at=timezone.now())
