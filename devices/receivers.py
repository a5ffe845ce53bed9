"""Work orders and recalls follow what happens in the register."""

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
def _after_change(actor: Actor, fields: set[str], **signal: Any) -> None:
    if fields & {"asset_tag", "serial_number", "merged_into", "device_type", "aliases"}:
        place_waiting_orders(actor)
    if fields & {"manufacturer", "model", "serial_number", "status"}:
        propose_soon(actor)


@receiver(devices_merged)
def _after_devices_merged(source: Device, target: Device, **signal: Any) -> None:
    source.orders.update(device=target, updated_at=timezone.now())
    confirmed = source.recall_matches.filter(state=MatchState.CONFIRMED)
    undecided = target.recall_matches.exclude(state=MatchState.CONFIRMED)
    undecided.filter(recall__in=confirmed.values("recall")).delete()
    source.recall_matches.exclude(recall__in=target.recall_matches.values("recall")).update(
        device=target
    )


@receiver(type_split)
def _after_split(copy: DeviceType, modes: Mapping[int, int], **signal: Any) -> None:
    _follow_modes(copy, modes)


@receiver(types_merged)
def _after_merge(
    source: DeviceType, target: DeviceType, modes: Mapping[int, int], **signal: Any
) -> None:
    WorkOrder.objects.filter(device_type=source).update(
        device_type=target, updated_at=timezone.now()
    )
    _follow_modes(target, modes)


def _follow_modes(device_type: DeviceType, modes: Mapping[int, int]) -> None:
    for old, new in modes.items():
        WorkOrder.objects.of_type(device_type).filter(failure_mode=old).update(
            failure_mode=new, updated_at=timezone.now()
        )
