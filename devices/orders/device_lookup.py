"""Finding the device that a work order is about, from its tag, serial number or name."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from devices.identifiers import joining_key, tags_in
from devices.models import Device, WorkOrder
from devices.type_names import KnownNames
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.text import key

# With more references than this, every device is read instead of listing numbers in a query.
_MOST_LISTED_IN_QUERY = 5000


class DeviceReference(NamedTuple):
    """The texts by which a work order names its device."""

    asset_tag: str = ""
    serial_number: str = ""
    device_name: str = ""

    @property
    def keys(self) -> tuple[str, str, str]:
        """The tag, serial number and name in the form in which they are compared."""
        return joining_key(self.asset_tag), joining_key(self.serial_number), key(self.device_name)

    @property
    def tag_keys(self) -> list[str]:
        """The key of the whole tag, and of each tag in it if it lists several."""
        return list(dict.fromkeys(map(joining_key, [self.asset_tag, *tags_in(self.asset_tag)])))


class OrderTarget(NamedTuple):
    """What a work order is about: a device, or only a type. With neither, the order waits."""

    device_id: int | None = None
    device_type_id: int | None = None


_Index = dict[str, list[tuple[int, str]]]
"""The id and serial key of each device, by a tag or a serial number.

The values are lists because those take a third of the memory of dictionaries.
"""


def _serials_by_device(index: _Index, number: str) -> dict[int, str]:
    """Return the serial key of each device that the index lists under this number."""
    serials: dict[int, str] = {}
    for pk, serial in index.get(number, ()):
        # Merged devices share an id. The first of them that has a serial number gives it.
        serials[pk] = serials.get(pk) or serial
    return serials


class DeviceLookup:
    """Finds the device or the type that a work order's reference means.

    It loads only what the references given to it need, so it cannot be asked about others.
    """

    def __init__(self, namings: Iterable[DeviceReference], scope: Scope = EVERYWHERE) -> None:
        self._types = KnownNames()
        self._by_tag: _Index = defaultdict(list)
        self._by_other_tag: _Index = defaultdict(list)
        self._by_unpadded_tag: _Index = defaultdict(list)
        self._by_serial: _Index = defaultdict(list)
        self._targets: dict[DeviceReference, OrderTarget] = {}
        references = set(namings)
        self._index_devices(references, scope)
        self._index_unpadded_tags(references)
        self._chosen_by_people = _targets_chosen_by_people(scope)

    def place(self, naming: DeviceReference) -> OrderTarget:
        """Return what the reference means. The target is empty if that is unknown or ambiguous."""
        if naming not in self._targets:
            self._targets[naming] = self._find(naming)
        return self._targets[naming]

    def rivals(self, naming: DeviceReference) -> list[int]:
        """Return the ids of the devices that have the reference's tag or its serial number."""
        _tag, serial, _name = naming.keys
        return list(self._with_any_tag(naming) | _serials_by_device(self._by_serial, serial))

    def _index_devices(self, references: set[DeviceReference], scope: Scope) -> None:
        devices = scope.narrow(_candidates(references))
        wanted_serials = {joining_key(reference.serial_number) for reference in references}
        merged = dict(Device.objects.exclude(merged_into=None).values_list("pk", "merged_into"))
        numbers = devices.values_list("pk", "tag_key", "serial_key", "other_tag_keys")
        for pk, tag, serial, other_tags in numbers:
            # The numbers of a merged device lead to the device that was kept.
            while pk in merged:
                pk = merged[pk]
            entry = (pk, serial)
            if tag:
                self._by_tag[tag].append(entry)
            for other_tag in other_tags.split():
                self._by_other_tag[other_tag].append(entry)
            if serial and serial in wanted_serials:
                self._by_serial[serial].append(entry)

    def _index_unpadded_tags(self, references: set[DeviceReference]) -> None:
        """Index devices by their tags without leading zeros, which a spreadsheet may drop."""
        tags = {tag for reference in references for tag in reference.tag_keys}
        # Only for the tags that no device has as they stand, since each index is large.
        wanted = {tag.lstrip("0") for tag in tags - self._by_tag.keys()} - {""}
        for tag, entries in self._by_tag.items():
            unpadded = tag.lstrip("0")
            if unpadded in wanted:
                self._by_unpadded_tag[unpadded] += entries

    def _with_tag(self, tag: str) -> dict[int, str]:
        return (
            _serials_by_device(self._by_tag, tag)
            or _serials_by_device(self._by_other_tag, tag)
            or _serials_by_device(self._by_unpadded_tag, tag.lstrip("0"))
        )

    def _with_any_tag(self, reference: DeviceReference) -> dict[int, str]:
        whole_cell, *listed = reference.tag_keys
        devices = self._with_tag(whole_cell)
        if not devices:
            for tag in listed:
                devices |= self._with_tag(tag)
        return devices

    def _find(self, reference: DeviceReference) -> OrderTarget:
        keys = reference.keys
        tag, serial, _name = keys
        devices = self._with_any_tag(reference)
        if len(devices) > 1:
            # Only the serial number can choose among devices that share a tag.
            devices = {pk: own for pk, own in devices.items() if serial and own == serial}
        elif not devices:
            devices = _serials_by_device(self._by_serial, serial)
        if len(devices) == 1:
            return OrderTarget(next(iter(devices)))
        chosen = self._chosen_by_people.get(keys, OrderTarget())
        if tag or serial:
            return chosen
        if not reference.device_name:
            return OrderTarget()
        if device_type := self._types.type_of(reference.device_name):
            return OrderTarget(None, device_type.pk)
        # That one pump without a number was unit 7 says nothing of the next, but its type does.
        return OrderTarget(None, chosen.device_type_id)


def find_device_by_number(number: str, scope: Scope) -> Device:
    """Return the one device with this tag, or else this serial number, or raise ValidationError."""
    reference = DeviceReference(number, number)
    target = DeviceLookup([reference], scope).place(reference)
    if target.device_id:
        return Device.objects.get(pk=target.device_id)
    raise ValidationError(
        _("No single device has the tag or serial number “%(text)s”.") % {"text": number}
    )


def _candidates(references: set[DeviceReference]) -> QuerySet[Device]:
    """Return at least the devices that these references may mean."""
    if len(references) > _MOST_LISTED_IN_QUERY:
        return Device.objects.all()
    tags = [tag for reference in references for tag in reference.tag_keys]
    serials = [joining_key(reference.serial_number) for reference in references]
    return Device.objects.numbered(tags, serials)


def _targets_chosen_by_people(scope: Scope) -> dict[tuple[str, str, str], OrderTarget]:
    """Return the targets that people gave to earlier orders, by the keys of their references."""
    orders = scope.narrow(WorkOrder.objects.filter(placed_by_person=True, void=False))
    rows = orders.values_list(*DeviceReference._fields, *OrderTarget._fields).distinct()
    return {
        DeviceReference(tag, serial, name).keys: OrderTarget(device_id, type_id)
        for tag, serial, name, device_id, type_id in rows
    }
