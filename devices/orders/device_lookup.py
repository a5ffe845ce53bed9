"""Which device a work order is about."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from devices.identifiers import joining_key
from devices.models import Device, WorkOrder
from devices.type_names import KnownNames
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.text import key

_FEW = 5000


class DeviceReference(NamedTuple):
    """How an order names its device."""

    asset_tag: str = ""
    serial_number: str = ""
    device_name: str = ""

    @property
    def keys(self) -> tuple[str, str, str]:
        return joining_key(self.asset_tag), joining_key(self.serial_number), key(self.device_name)


class OrderTarget(NamedTuple):
    """A device, or only a type, or with neither an order that waits."""

    device_id: int | None = None
    device_type_id: int | None = None


_Index = dict[str, list[tuple[int, str]]]
"""Devices and their serials, by a number. Lists take a third of the memory of dictionaries."""


def _serials(index: _Index, number: str) -> dict[int, str]:
    found: dict[int, str] = {}
    for pk, serial in index.get(number, ()):
        found[pk] = found.get(pk) or serial
    return found


class DeviceLookup:
    """Finds the devices of the namings that it was made for."""

    def __init__(self, namings: Iterable[DeviceReference], scope: Scope = EVERYWHERE) -> None:
        self._types = KnownNames()
        self._by_tag: _Index = defaultdict(list)
        self._by_bare_tag: _Index = defaultdict(list)
        self._by_serial: _Index = defaultdict(list)
        self._places: dict[DeviceReference, OrderTarget] = {}
        namings = set(namings)
        devices, serials = scope.narrow(_candidates(namings)), {each.keys[1] for each in namings}
        merged = dict(Device.objects.exclude(merged_into=None).values_list("pk", "merged_into"))
        for pk, tag, serial in devices.values_list("pk", "tag_key", "serial_key"):
            while pk in merged:
                pk = merged[pk]
            unit = pk, serial
            for index, number in (
                (self._by_tag, tag),
                (self._by_serial, serial if serial in serials else ""),
            ):
                if number:
                    index[number].append(unit)
        # Only for the tags that no device has as they stand, since each index is large.
        tags = {each.keys[0] for each in namings} - self._by_tag.keys()
        wanted = {each.lstrip("0") for each in tags} - {""}
        for tag, units in self._by_tag.items():
            if tag.lstrip("0") in wanted:
                self._by_bare_tag[tag.lstrip("0")] += units
        answered = scope.narrow(WorkOrder.objects.filter(placed_by_person=True, void=False))
        self._answers = {
            DeviceReference(*row[:3]).keys: OrderTarget(*row[3:])
            for row in answered.values_list(
                *DeviceReference._fields, *OrderTarget._fields
            ).distinct()
        }

    def place(self, naming: DeviceReference) -> OrderTarget:
        if naming not in self._places:
            self._places[naming] = self._find(naming)
        return self._places[naming]

    def rivals(self, naming: DeviceReference) -> list[int]:
        """The devices that share the tag or the serial number."""
        tag, serial, _name = naming.keys
        return list(self._tagged(tag) | _serials(self._by_serial, serial))

    def _tagged(self, tag: str) -> dict[int, str]:
        # A spreadsheet may have dropped the leading zeros.
        return _serials(self._by_tag, tag) or _serials(self._by_bare_tag, tag.lstrip("0"))

    def _find(self, naming: DeviceReference) -> OrderTarget:
        tag, serial, _name = naming.keys
        found = self._tagged(tag)
        if len(found) > 1:
            found = {pk: own for pk, own in found.items() if serial and own == serial}
        elif not found:
            found = _serials(self._by_serial, serial)
        if len(found) == 1:
            return OrderTarget(next(iter(found)))
        if tag or serial:
            return self._answers.get(naming.keys, OrderTarget())
        if device_type := self._types.type_of(naming.device_name):
            return OrderTarget(None, device_type.pk)
        # That one nameless pump was unit 7 says nothing of the next, but its type does.
        return (
            self._answers.get(naming.keys, OrderTarget())._replace(device_id=None)
            if naming.device_name
            else OrderTarget()
        )


def find_device_by_number(number: str, scope: Scope) -> Device:
    """The one device that has this tag, or else this serial number."""
    naming = DeviceReference(number, number)
    if pk := DeviceLookup([naming], scope).place(naming).device_id:
        return Device.objects.get(pk=pk)
    raise ValidationError(
        _("No single device has the tag or serial number “%(text)s”.") % {"text": number}
    )


def _candidates(namings: set[DeviceReference]) -> QuerySet[Device]:
    if len(namings) > _FEW:
        return Device.objects.all()
    keys = [each.keys for each in namings]
    return Device.objects.numbered((each[0] for each in keys), (each[1] for each in keys))
