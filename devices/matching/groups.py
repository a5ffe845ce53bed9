"""Devices that wait for a type, grouped so that one answer settles many."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from django.utils.translation import gettext as _

from devices.matching.suggestions import CLOSE, Suggester, Suggestion
from devices.models import Device, DeviceType, ScheduleReason
from devices.type_names import stem
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.text import key

_MOST_OFFERED = 3
# A suggestion that scores within this many points of the best one may still be the right one.
_PLAUSIBLE_MARGIN = 25


class UntypedDevice(NamedTuple):
    """What matching needs to know of a device that waits for a type."""

    pk: int
    name: str
    type_text: str
    manufacturer: str
    model: str
    department: str
    life_support: bool

    @property
    def make(self) -> str:
        return f"{self.manufacturer} {self.model}".strip()

    @property
    def called(self) -> str:
        """The device's name, or else the type that its file gave, without a running number."""
        return stem(self.name or self.type_text)


@dataclass(frozen=True)
class NameGroup:
    """The waiting devices that go by one name, and the types suggested for them, best first."""

    key: str
    devices: list[UntypedDevice]
    suggestions: list[Suggestion]

    @property
    def name(self) -> str:
        """The name that the devices share. It is empty if they have only a make and model."""
        return self.devices[0].called

    @property
    def label(self) -> str:
        """What a page calls the group. It is never empty."""
        return self.name or self.devices[0].make or _("Unnamed device")

    @property
    def life_support(self) -> DeviceType | None:
        """The life-support type that these may be. Until someone answers they carry its guard."""
        return next(
            (device_type for device_type in self._plausible if device_type.life_support), None
        )

    @property
    def imaging_or_laser(self) -> DeviceType | None:
        """The imaging or laser type that these may be, whose guard they likewise carry."""
        reasons = (ScheduleReason.IMAGING, ScheduleReason.LASER)
        types = (
            device_type
            for device_type in self._plausible
            if device_type.manufacturer_schedule in reasons
        )
        return next(types, None)

    @property
    def _plausible(self) -> list[DeviceType]:
        """The types that the name mentions, or that score nearly as well as the best one."""
        scored = [suggestion for suggestion in self.suggestions if suggestion.score]
        best = max((suggestion.score for suggestion in scored), default=0)
        return [
            suggestion.device_type
            for suggestion in scored
            if suggestion.named or suggestion.score >= best - _PLAUSIBLE_MARGIN
        ]

    def would_lose_a_guard_as(self, device_type: DeviceType) -> bool:
        """Return whether this type lacks a guard that the devices now carry by their name."""
        if self.life_support and not device_type.life_support:
            return True
        return bool(self.imaging_or_laser) and not device_type.manufacturer_schedule

    @property
    def is_urgent(self) -> bool:
        """Whether any of the devices is marked as life support, or may be by its name."""
        return bool(self.life_support) or any(device.life_support for device in self.devices)

    @property
    def offered(self) -> list[DeviceType]:
        """The types to choose from: the best few, and those whose guard the devices carry."""
        types = [suggestion.device_type for suggestion in self.suggestions[:_MOST_OFFERED]]
        for guarded_type in (self.life_support, self.imaging_or_laser):
            if guarded_type and guarded_type not in types:
                types.append(guarded_type)
        return types

    @property
    def close_match(self) -> DeviceType | None:
        """The one type that the name all but spells, unless that would take a guard away."""
        close = [
            suggestion.device_type for suggestion in self.suggestions if suggestion.score >= CLOSE
        ]
        if len(close) == 1 and not self.would_lose_a_guard_as(close[0]):
            return close[0]
        return None

    def departments(self) -> list[str]:
        """Return the devices' departments, the commonest first."""
        return _commonest_first([device.department for device in self.devices])

    def makes(self) -> list[str]:
        """Return the devices' makes and models, the commonest first."""
        return _commonest_first([device.make for device in self.devices])


def _commonest_first(texts: list[str]) -> list[str]:
    return [text for text, _count in Counter(filter(None, texts)).most_common()]


def name_groups(scope: Scope = EVERYWHERE) -> list[NameGroup]:
    """Return the waiting devices by name: possible life support first, then the largest group."""
    waiting = scope.narrow(Device.objects.awaiting_type()).order_by("pk")
    members: dict[str, list[UntypedDevice]] = defaultdict(list)
    for row in waiting.values_list(*UntypedDevice._fields):
        device = UntypedDevice(*row)
        # Devices without a name are grouped by make. No name's key starts with a hyphen.
        group_key = key(device.called) or f"-{key(device.make)}"
        members[group_key].append(device)
    if not members:
        return []
    suggester = Suggester()
    types_by_model = _types_by_model()
    groups = []
    for group_key, devices in members.items():
        names = {devices[0].called}
        types_of_same_model: set[int] = set()
        for device in devices:
            names.add(device.type_text)
            model = (key(device.manufacturer), key(device.model))
            types_of_same_model.update(types_by_model.get(model, ()))
        suggestions = suggester.suggest(names - {""}, types_of_same_model)
        groups.append(NameGroup(group_key, devices, suggestions))
    return sorted(groups, key=lambda group: (not group.is_urgent, -len(group.devices), group.key))


def _types_by_model() -> dict[tuple[str, str], set[int]]:
    """Return the ids of the types that devices already have, by the keys of make and model."""
    typed = Device.objects.exclude(device_type=None).exclude(model="").exclude(manufacturer="")
    rows = typed.values_list("manufacturer", "model", "device_type").distinct()
    types = defaultdict(set)
    for make, model, type_id in rows:
        types[key(make), key(model)].add(type_id)
    # A "model" that many types share is a supplier's catch-all, and tells nothing.
    return {model: ids for model, ids in types.items() if len(ids) <= 2}
