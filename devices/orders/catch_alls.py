"""Tags that collect far more repairs than one device can have had.

Systems that want a tag on every order get one that stands for, say, all oximeter sensors.
"""

from collections import Counter
from collections.abc import Hashable
from statistics import median_low
from typing import TypeVar

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Count
from django.utils.translation import gettext as _

from devices.bulk_edits import Edit
from devices.models import Device, OrderKind, WorkOrder
from devices.orders import services
from devices.size import state_of
from devices.units.services import lock_register
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.jobs.prepared import prepared_if_large

FEWEST_REPAIRS = 100
TIMES_THE_USUAL = 10

K = TypeVar("K", bound=Hashable)


def suspects(repairs: Counter[K]) -> list[tuple[K, int]]:
    """Return the tags with very many repairs, and far more than is usual, the most first."""
    ranked = repairs.most_common()
    usual = median_low(count for _tag, count in ranked[1:]) if len(ranked) > 1 else 0
    fewest = max(FEWEST_REPAIRS, TIMES_THE_USUAL * usual)
    return [(tag, count) for tag, count in ranked if count >= fewest]


def suspect_devices() -> list[tuple[Device, int]]:
    """Return the devices whose tag may be a catch-all, each with its number of repairs."""
    repairs = WorkOrder.objects.counted().filter(kind=OrderKind.CORRECTIVE).exclude(device=None)
    counts = repairs.values_list("device").annotate(Count("pk")).order_by("device")
    found = prepared_if_large(
        ("catch-alls",),
        lambda: suspects(Counter(dict(counts)))[:20],
        version=state_of(WorkOrder),
        may_lag=True,
    )
    devices = Device.objects.select_related("device_type").in_bulk([pk for pk, _count in found])
    return [(devices[pk], count) for pk, count in found]


@transaction.atomic
def count_for_type(actor: Actor, device: Device) -> int:
    """Make a device's repairs count for its type and for no one unit. Return how many they are."""
    actor.require_everywhere(Role.ENGINEER)
    if device.device_type_id is None:
        raise ValidationError(_("Give the device a type first."))
    lock_register()
    values = {"device_id": None, "device_type_id": device.device_type_id, "placed_by_person": True}
    repairs = device.orders.filter(kind=OrderKind.CORRECTIVE)
    edits = [Edit.correction(order, values, services.EDITABLE) for order in repairs]
    services.store(actor, edits)
    return len(edits)
