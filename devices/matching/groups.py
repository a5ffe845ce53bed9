"""Devices that wait for a type, grouped so that one answer settles many."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from django.utils.translation import gettext as _

from devices.matching.suggestions import CLOSE, Suggester, Suggestion
from devices.models import Device, DeviceType
from devices.type_names import stem
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.text import key

_SHOWN = 3
_NEAR = 25


class UntypedDevice(NamedTuple):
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
        return stem(self.name or self.type_text)


@dataclass(frozen=True)
class NameGroup:
    key: str
    devices: list[UntypedDevice]
    suggestions: list[Suggestion]

    @property
    def name(self) -> str:
        """Empty for devices that have only a make and model."""
        return self.devices[0].called

    @property
    def label(self) -> str:
        return self.name or self.devices[0].make or _("Unnamed device")

    @property
    def life_support(self) -> DeviceType | None:
        """The life-support type that these may be. Until someone answers they carry its guard."""
        near = (
            each
            for each in self.suggestions
            if each.named or each.score >= self.suggestions[0].score - _NEAR
        )
        types = (each.device_type for each in near)
        return next((each for each in types if each.life_support), None)

    @property
    def is_urgent(self) -> bool:
        return bool(self.life_support) or any(each.life_support for each in self.devices)

    @property
    def offered(self) -> list[DeviceType]:
        types = [each.device_type for each in self.suggestions[:_SHOWN]]
        feared = self.life_support
        return [*types, feared] if feared and feared not in types else types

    @property
    def close_match(self) -> DeviceType | None:
        """The one type that the name all but spells, unless it might be life support instead."""
        close = [each.device_type for each in self.suggestions if each.score >= CLOSE]
        if len(close) == 1 and (close[0].life_support or not self.life_support):
            return close[0]
        return None

    def departments(self) -> list[str]:
        return _commonest([each.department for each in self.devices])

    def makes(self) -> list[str]:
        return _commonest([each.make for each in self.devices])


def _commonest(texts: list[str]) -> list[str]:
    return [text for text, _count in Counter(filter(None, texts)).most_common()]


def name_groups(scope: Scope = EVERYWHERE) -> list[NameGroup]:
    """Possible life support first, then most devices first."""
    members: dict[str, list[UntypedDevice]] = defaultdict(list)
    for row in (
        scope.narrow(Device.objects.awaiting_type())
        .order_by("pk")
        .values_list(*UntypedDevice._fields)
    ):
        device = UntypedDevice(*row)
        members[key(device.called) or f"-{key(device.make)}"].append(device)
    if not members:
        return []
    suggester, types_by_model = Suggester(), _types_by_model()
    groups = []
    for group_key, devices in members.items():
        names = {devices[0].called, *(each.type_text for each in devices)} - {""}
        siblings = {
            type_id
            for each in devices
            for type_id in types_by_model.get((key(each.manufacturer), key(each.model)), ())
        }
        groups.append(NameGroup(group_key, devices, suggester.suggest(names, siblings)))
    return sorted(groups, key=lambda group: (not group.is_urgent, -len(group.devices), group.key))


def _types_by_model() -> dict[tuple[str, str], set[int]]:
    typed = Device.objects.exclude(device_type=None).exclude(model="").exclude(manufacturer="")
    types = defaultdict(set)
    for make, model, type_id in typed.values_list(
        "manufacturer", "model", "device_type"
    ).distinct():
        types[key(make), key(model)].add(type_id)
    # A "model" that many types share is a supplier's catch-all, and tells nothing.
    return {model: ids for model, ids in types.items() if len(ids) <= 2}
