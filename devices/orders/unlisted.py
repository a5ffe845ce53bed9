"""Taking the devices that old work orders name, and the register lacks, as retired ones."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta

from django.db import transaction
from django.db.models import Count, Max, Q
from django.utils import timezone
from django.utils.translation import gettext as _

from devices.bulk_edits import Edit
from devices.identifiers import joining_key, tags_in
from devices.models import Device, OrderKind, Status, WorkOrder
from devices.models.units import FROM_ORDERS
from devices.orders import catch_alls
from devices.orders.device_lookup import DeviceLookup, DeviceReference
from devices.type_names import KnownNames
from devices.units import services
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role

# A device that was worked on this lately may well be in use, and only missing from the register.
RECENT = timedelta(days=183)


@dataclass
class UnlistedDevice:
    """What the waiting orders say of one device. Each text is counted by its orders."""

    tags: Counter[str] = field(default_factory=Counter)
    serials: Counter[str] = field(default_factory=Counter)
    names: Counter[str] = field(default_factory=Counter)
    orders: int = 0
    repairs: int = 0
    last_seen_on: date = date.min

    def __str__(self) -> str:
        number = _commonest(self.tags) or _commonest(self.serials)
        return " · ".join(filter(None, [_commonest(self.names), number]))


@dataclass(frozen=True)
class Unlisted:
    """The devices that waiting orders name by a number that no device has."""

    gone: list[UnlistedDevice]
    recent: list[UnlistedDevice]
    catch_alls: list[UnlistedDevice]

    @property
    def orders_of_gone(self) -> int:
        return sum(device.orders for device in self.gone)


def find_unlisted() -> Unlisted:
    """Return the unlisted devices, parted into those that seem gone and those that may not be."""
    devices = _unlisted_devices()
    repairs = Counter({position: device.repairs for position, device in enumerate(devices)})
    suspects = dict(catch_alls.suspects(repairs))
    single = [device for position, device in enumerate(devices) if position not in suspects]
    recent_from = timezone.localdate() - RECENT
    return Unlisted(
        gone=[device for device in single if device.last_seen_on < recent_from],
        recent=[device for device in single if device.last_seen_on >= recent_from],
        catch_alls=[devices[position] for position in suspects],
    )


def _unlisted_devices() -> list[UnlistedDevice]:
    groups = (
        WorkOrder.objects.waiting()
        .values_list(*DeviceReference._fields)
        .annotate(
            orders=Count("pk"),
            repairs=Count("pk", filter=Q(kind=OrderKind.CORRECTIVE)),
            last_opened=Max("opened_on"),
            last_closed=Max("closed_on"),
        )
        .order_by("-asset_tag", "serial_number", "device_name")  # Those with no tag come last.
    )
    counts = {DeviceReference(*group[:3]): group[3:] for group in groups}
    lookup = DeviceLookup(counts)
    by_number: dict[tuple[str, str], UnlistedDevice] = defaultdict(UnlistedDevice)
    for reference, (orders, repairs, last_opened, last_closed) in counts.items():
        tags = [tag for tag in tags_in(reference.asset_tag) if joining_key(tag)]
        numbers = [("tag", joining_key(tag)) for tag in tags]
        serial = ("serial", joining_key(reference.serial_number))
        if not (numbers or serial[1]) or lookup.rivals(reference):
            continue
        numbers = numbers or [serial]
        device = by_number[next((each for each in numbers if each in by_number), numbers[0])]
        for number in (*numbers, serial):
            by_number.setdefault(number, device)
        device.tags.update(dict.fromkeys(tags, orders))
        device.serials[reference.serial_number if serial[1] else ""] += orders
        device.names[reference.device_name] += orders
        device.orders += orders
        device.repairs += repairs
        device.last_seen_on = max(device.last_seen_on, last_opened, last_closed or date.min)
    return list({id(device): device for device in by_number.values()}.values())


def _commonest(texts: Counter[str]) -> str:
    return next((text for text, _count in texts.most_common() if text), "")


@transaction.atomic
def retire_unlisted(actor: Actor, *, recent_too: bool = False) -> tuple[int, int]:
    """Add the unlisted devices as retired on the day of their last order, which joins their orders.

    Return how many devices were added, and how many orders no longer wait.
    """
    actor.require_everywhere(Role.ENGINEER)
    services.lock_register()
    unlisted = find_unlisted()
    devices = [*unlisted.gone, *(unlisted.recent if recent_too else ())]
    known_names = KnownNames()
    waiting = WorkOrder.objects.waiting().count()
    edits = [_retired_device(device, known_names) for device in devices]
    services.store(actor, edits, _("Known only from its work orders"))
    return len(devices), waiting - WorkOrder.objects.waiting().count()


def _retired_device(unlisted: UnlistedDevice, known_names: KnownNames) -> Edit:
    tags = [tag for tag, _count in unlisted.tags.most_common()]
    name = _commonest(unlisted.names)
    values = {
        "asset_tag": tags[0] if tags else "",
        "other_tags": ", ".join(tags[1:5]),
        "serial_number": _commonest(unlisted.serials),
        "name": name,
        "device_type": known_names.type_of(name),
        "status": Status.RETIRED,
        "retired_on": unlisted.last_seen_on,
    }
    return Edit.of(Device(source_list=FROM_ORDERS), values)
