"""Which row of a file is which device of the register.

Joining two devices loses one of them, while keeping both only leaves a pair for a person to
merge. So wherever the evidence conflicts, the row is a new device.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from rapidfuzz import fuzz

from devices.identifiers import joining_key, means_none
from devices.models import Device
from devices.type_names import KnownNames, stem
from riskweb.text import fold, key, words

FIELDS = (
    "asset_tag", "serial_number", "name", "manufacturer", "model", "site", "department", "location",
)  # fmt: skip


class Identity(NamedTuple):
    tag: str
    serial: str
    name: str
    manufacturer: str
    model: str
    site: str
    type_by_name: int | None
    description: tuple[str, ...]
    """All of FIELDS, even damaged numbers: equal for rows that read the same."""

    @classmethod
    def of(cls, values: Mapping[str, Any], names: KnownNames) -> Self:
        texts = [str(values.get(name) or "") for name in FIELDS]
        texts = ["" if means_none(text) else text for text in texts]
        tag, serial, name, manufacturer, model, site, *_place = texts
        return cls(
            joining_key(tag), joining_key(serial), name, key(manufacturer), key(model), key(site),
            getattr(names.type_of(name, stem(name)), "pk", None),
            (fold(tag), fold(serial), *map(key, texts[2:])),
        )  # fmt: skip


@dataclass(frozen=True)
class Matches:
    devices: dict[int, Device]
    """By position of the row."""
    ambiguous: set[int]
    """Rows whose tag or serial fits several devices, with nothing to choose between them."""


def match_rows(
    rows: Sequence[Mapping[str, Any]],
    devices: Sequence[Device],
    names: KnownNames,
    *,
    source_list: str,
    trust_tags: bool,
    most_conflicts: int = 3,
) -> Matches:
    """Pair rows and devices one to one, on the strongest evidence first.

    A trusted tag outweighs at most `most_conflicts` of serial, site and type.
    """
    if not devices:
        return Matches({}, set())
    current = [{name: getattr(device, name) for name in FIELDS} for device in devices]
    known = [
        (device, Identity.of(values, names))
        for device, values in zip(devices, current, strict=True)
    ]
    # A file may still describe a device as it was before someone corrected it.
    known += [
        (device, Identity.of(values | device.corrected, names))
        for device, values in zip(devices, current, strict=True)
        if device.corrected.keys() & FIELDS
    ]
    known.sort(key=lambda pair: pair[0].pk)
    pairing = _Pairing([Identity.of(row, names) for row in rows], known)

    def listed_alike(row: Identity, other: Identity, device: Device) -> bool:
        # Under other headings this is another list, whose entry a person should compare.
        same_list = device.source_list in ("", source_list)
        return trust_tags or same_list or _agree(key(row.name), key(other.name))

    def same_tag(row: Identity, other: Identity, device: Device) -> bool:
        return (
            _agree(row.serial, other.serial)
            and _alike(row, other)
            and listed_alike(row, other, device)
        )

    def same_serial(row: Identity, other: Identity, device: Device) -> bool:
        return (
            _agree(row.tag, other.tag)
            and _agree(row.manufacturer, other.manufacturer)
            and _alike(row, other._replace(site=""))
            and listed_alike(row, other, device)
        )

    pairing.by_position(lambda each: each.description)
    pairing.if_only_one(
        lambda each: each.tag and each.serial and (each.tag.lstrip("0"), each.serial), listed_alike
    )
    pairing.if_only_one(lambda each: each.tag, same_tag)
    pairing.if_only_one(lambda each: each.serial, same_serial)
    # A spreadsheet has dropped the tag's zeros; or a unit of this very list has been given a tag.
    pairing.if_only_one(
        lambda each: each.tag.lstrip("0"),
        lambda row, other, device: _same_place(row, other, start=1) or _adds_facts(row, other),
    )
    pairing.if_only_one(
        lambda each: key(each.name) and each.description[2:],
        lambda row, other, device: (
            device.source_list == source_list
            and not (other.tag or other.serial)
            and _same_place(row, other)
        ),
        or_by_position=True,
    )
    if trust_tags:
        pairing.if_only_one(
            lambda each: each.tag,
            lambda row, other, device: _conflicts(row, other) <= most_conflicts,
        )
    # With no number to go by: the description, in a file that has more or fewer columns.
    pairing.if_only_one(
        lambda each: not (each.tag or each.serial) and key(each.name),
        lambda row, other, device: _same_place(row, other),
        or_by_position=True,
    )
    return Matches(pairing.paired, pairing.ambiguous - pairing.paired.keys())


def _agree(one: str, other: str) -> bool:
    return not one or not other or one == other


def _same_place(row: Identity, other: Identity, start: int = 0) -> bool:
    """Nothing conflicts, and they agree on at least one thing besides the name."""
    pairs = list(zip(row.description, other.description, strict=True))[start:]
    return all(_agree(*pair) for pair in pairs) and sum(bool(a and b) for a, b in pairs) > 1


def _conflicts(row: Identity, other: Identity) -> int:
    pairs = [
        (row.serial, other.serial),
        (row.site, other.site),
        (row.type_by_name, other.type_by_name),
    ]
    return sum(bool(a and b and a != b) for a, b in pairs)


def _adds_facts(row: Identity, other: Identity) -> bool:
    """A row that describes no device, as in a list of prices, can only mean one that is known."""
    describes = row.name or row.serial or row.manufacturer or row.model
    return bool(other.name) and not describes and _agree(row.site, other.site)


def _alike(row: Identity, other: Identity) -> bool:
    """Whether two descriptions could be of one device."""
    if not _agree(row.site, other.site):
        return False
    if row.type_by_name and other.type_by_name and row.type_by_name != other.type_by_name:
        return False
    if row.model and row.model == other.model and _agree(row.manufacturer, other.manufacturer):
        return True
    if not _agree(row.manufacturer, other.manufacturer) and not _agree(row.model, other.model):
        return False
    names = [" ".join(words(stem(each.name))) for each in (row, other)]
    same_type = row.type_by_name and row.type_by_name == other.type_by_name
    return not all(names) or bool(same_type) or fuzz.token_sort_ratio(*names) >= 85


class _Pairing:
    def __init__(self, rows: Sequence[Identity], known: list[tuple[Device, Identity]]) -> None:
        self._rows = rows
        self._known = known
        self._taken: set[int] = set()
        self.paired: dict[int, Device] = {}
        self.ambiguous: set[int] = set()

    def by_position(self, key_of: Callable[[Identity], Hashable]) -> None:
        """The n-th of several identical rows is the n-th of the identical devices."""
        for positions, candidates in self._groups(key_of):
            free = {
                device.pk: device for device, _each in candidates if device.pk not in self._taken
            }
            for position, device in zip(positions, free.values(), strict=False):
                self._pair(position, device)

    def if_only_one(
        self,
        key_of: Callable[[Identity], Hashable],
        fits: Callable[[Identity, Identity, Device], bool],
        *,
        or_by_position: bool = False,
    ) -> None:
        for positions, candidates in self._groups(key_of):
            alike: dict[Identity, list[Device]] = defaultdict(list)
            for device, identity in candidates:
                alike[identity].append(device)
            for position in positions:
                row = self._rows[position]
                fitting = {
                    device.pk: (device, identity)
                    for identity, devices in alike.items()
                    if fits(row, identity, devices[0])
                    for device in devices
                    if device.pk not in self._taken
                }
                best = _likeliest(row, list(fitting.values()))
                if len(best) == 1 or (best and or_by_position):
                    self._pair(position, best[0])
                elif best:
                    self.ambiguous.add(position)

    def _pair(self, position: int, device: Device) -> None:
        self.paired[position] = device
        self._taken.add(device.pk)

    def _groups(
        self, key_of: Callable[[Identity], Hashable]
    ) -> list[tuple[list[int], list[tuple[Device, Identity]]]]:
        """The rows and the devices that are still free and share a key."""
        positions, candidates = defaultdict(list), defaultdict(list)
        for position, row in enumerate(self._rows):
            if position not in self.paired and (shared := key_of(row)):
                positions[shared].append(position)
        for device, identity in self._known if positions else ():
            if device.pk not in self._taken and (shared := key_of(identity)) in positions:
                candidates[shared].append((device, identity))
        return [(positions[shared], candidates[shared]) for shared in candidates]


def _likeliest(row: Identity, candidates: list[tuple[Device, Identity]]) -> list[Device]:
    """The candidates that agree with the row on the most fields; merged records come last."""
    ranked = defaultdict(list)
    for device, other in candidates:
        pairs = zip(row.description, other.description, strict=True)
        ranked[sum(bool(a) and a == b for a, b in pairs), not device.merged_into_id].append(device)
    return ranked[max(ranked)] if ranked else []
