"""Which row of a file is which device of the register.

Joining two devices loses one of them, while keeping both only leaves a pair for a person to
merge. So wherever the evidence conflicts, the row is a new device.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, NamedTuple, Self

from rapidfuzz import fuzz

from devices.identifiers import joining_key, means_none, tags_in
from devices.models import Device
from devices.models.units import FROM_ORDERS
from devices.type_names import KnownNames, stem
from riskweb.text import fold, key, words

FIELDS = (
    "asset_tag", "serial_number", "name", "manufacturer", "model", "site", "department", "location",
)  # fmt: skip


class Identity(NamedTuple):
    """What a row or a device is recognised by. Its texts, but for the name, are comparison keys."""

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
        texts = [str(values.get(field) or "") for field in FIELDS]
        tag, serial, *others = ["" if means_none(text) else text for text in texts]
        name, manufacturer, model, site, _department, _location = others
        device_type = names.type_of(name, stem(name))
        return cls(
            tag=joining_key(tag),
            serial=joining_key(serial),
            name=name,
            manufacturer=key(manufacturer),
            model=key(model),
            site=key(site),
            type_by_name=device_type.pk if device_type else None,
            description=(fold(tag), fold(serial), *map(key, others)),
        )


_NO_IDENTITY = Identity("", "", "", "", "", "", None, ())


@dataclass(frozen=True)
class Matches:
    """Which rows are known devices. A row that is neither paired nor ambiguous is a new one."""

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
    row_identities = [Identity.of(row, names) for row in rows]
    known = _identities(devices, names)
    pairing = _Pairing(row_identities, known)

    def listed_alike(row: Identity, other: Identity, device: Device) -> bool:
        # Under other headings this is another list, whose entry a person should compare.
        same_list = device.source_list in ("", FROM_ORDERS, source_list)
        return trust_tags or same_list or _agree(key(row.name), key(other.name))

    def fits_by_tag(row: Identity, other: Identity, device: Device) -> bool:
        return (
            _agree(row.serial, other.serial)
            and _alike(row, other)
            and listed_alike(row, other, device)
        )

    def fits_by_serial(row: Identity, other: Identity, device: Device) -> bool:
        # A serial stays with a device that moves to another site.
        return (
            _agree(row.tag, other.tag)
            and _agree(row.manufacturer, other.manufacturer)
            and _alike(row, other._replace(site=""))
            and listed_alike(row, other, device)
        )

    def fits_by_unpadded_tag(row: Identity, other: Identity, device: Device) -> bool:
        return _descriptions_agree(row, other, ignore_tag=True) or _only_adds_facts(row, other)

    def is_newly_numbered(row: Identity, other: Identity, device: Device) -> bool:
        had_number = other.tag or other.serial
        same_list = device.source_list == source_list
        return same_list and not had_number and _descriptions_agree(row, other)

    def was_read_in_part(row: Identity, other: Identity, device: Device) -> bool:
        if device.source_list != source_list or other.tag:
            return False
        *_what, department, location = other.description
        # With no column for the department, the room stood in for it.
        places = set(row.description[-2:])
        is_in_place = department in ("", *places) and location in ("", *places)
        lacks_more = bool(row.tag) or not other.name or (all(places) and not location)
        return lacks_more and is_in_place and _agree(key(row.name), key(other.name))

    def fits_by_trusted_tag(row: Identity, other: Identity, device: Device) -> bool:
        return _count_conflicts(row, other) <= most_conflicts

    def fits_by_description(row: Identity, other: Identity, device: Device) -> bool:
        return _descriptions_agree(row, other)

    pairing.by_position(attrgetter("description"))
    pairing.if_only_one(_tag_and_serial, listed_alike)
    pairing.if_only_one(attrgetter("tag"), fits_by_tag)
    pairing.if_only_one(attrgetter("serial"), fits_by_serial)
    # The row's tag is another of the device's, or the device's is another of the row's.
    by_other_tag = pairing.under(row_identities, _by_other_tags(known))
    by_other_tag.by_position(attrgetter("description"))
    by_other_tag.if_only_one(attrgetter("tag"), fits_by_tag)
    by_second_tag = pairing.under(list(map(_by_second_tag, row_identities, rows)), known)
    by_second_tag.if_only_one(attrgetter("tag"), fits_by_tag)
    # A spreadsheet has dropped the tag's zeros.
    pairing.if_only_one(_unpadded_tag, fits_by_unpadded_tag)
    # A unit of this very list has been given a tag.
    pairing.if_only_one(_description_without_numbers, is_newly_numbered, or_by_position=True)
    # More of this very file's columns are read than when it was first imported.
    pairing.if_only_one(_make_and_serial, was_read_in_part, or_by_position=True)
    if trust_tags:
        pairing.if_only_one(attrgetter("tag"), fits_by_trusted_tag)
    # With no number to go by: the description, in a file that has more or fewer columns.
    pairing.if_only_one(_name_if_unnumbered, fits_by_description, or_by_position=True)
    return Matches(pairing.paired, pairing.ambiguous - pairing.paired.keys())


def _identities(devices: Sequence[Device], names: KnownNames) -> list[tuple[Device, Identity]]:
    """Return each device with its identity, in order of id. A corrected device comes twice."""
    identities = []
    for device in sorted(devices, key=attrgetter("pk")):
        values = {field: getattr(device, field) for field in FIELDS}
        identities.append((device, Identity.of(values, names)))
        # A file may still describe a device as it was before someone corrected it.
        if device.corrected.keys() & FIELDS:
            identities.append((device, Identity.of(values | device.corrected, names)))
    return identities


def _with_tag(identity: Identity, tag: str) -> Identity:
    return identity._replace(
        tag=joining_key(tag), description=(fold(tag), *identity.description[1:])
    )


def _by_other_tags(known: list[tuple[Device, Identity]]) -> list[tuple[Device, Identity]]:
    return [
        (device, _with_tag(identity, tag))
        for device, identity in known
        for tag in device.other_tag_keys.split()
    ]


def _by_second_tag(identity: Identity, row: Mapping[str, Any]) -> Identity:
    others = tags_in(row["other_tags"]) if "other_tags" in row else []
    return _with_tag(identity, others[0]) if others else _NO_IDENTITY


def _make_and_serial(identity: Identity) -> tuple[str, ...]:
    return identity.manufacturer, identity.model, identity.site, identity.description[1]


def _unpadded_tag(identity: Identity) -> str:
    return identity.tag.lstrip("0")


def _tag_and_serial(identity: Identity) -> tuple[str, str] | None:
    if identity.tag and identity.serial:
        return _unpadded_tag(identity), identity.serial
    return None


def _description_without_numbers(identity: Identity) -> tuple[str, ...] | None:
    return identity.description[2:] if key(identity.name) else None


def _name_if_unnumbered(identity: Identity) -> str | None:
    return None if identity.tag or identity.serial else key(identity.name)


def _agree(one: str | int | None, other: str | int | None) -> bool:
    """Return whether two values are equal, or either is unknown."""
    return not one or not other or one == other


def _descriptions_agree(row: Identity, other: Identity, *, ignore_tag: bool = False) -> bool:
    """Return whether no field conflicts, and at least two are filled in both."""
    pairs = list(zip(row.description, other.description, strict=True))
    if ignore_tag:
        pairs = pairs[1:]
    if not all(_agree(in_row, in_other) for in_row, in_other in pairs):
        return False
    return sum(1 for in_row, in_other in pairs if in_row and in_other) >= 2


def _count_conflicts(row: Identity, other: Identity) -> int:
    agreements = [
        _agree(row.serial, other.serial),
        _agree(row.site, other.site),
        _agree(row.type_by_name, other.type_by_name),
    ]
    return agreements.count(False)


def _only_adds_facts(row: Identity, other: Identity) -> bool:
    """Return whether the row describes no device, as in a price list, so must mean a known one."""
    describes = row.name or row.serial or row.manufacturer or row.model
    return bool(other.name) and not describes and _agree(row.site, other.site)


def _alike(row: Identity, other: Identity) -> bool:
    """Return whether two descriptions could be of one device."""
    if not _agree(row.site, other.site) or not _agree(row.type_by_name, other.type_by_name):
        return False
    makes_agree = _agree(row.manufacturer, other.manufacturer)
    if makes_agree and row.model and row.model == other.model:
        return True
    if not makes_agree and not _agree(row.model, other.model):
        return False
    if row.type_by_name and row.type_by_name == other.type_by_name:
        return True
    row_name = " ".join(words(stem(row.name)))
    other_name = " ".join(words(stem(other.name)))
    return not row_name or not other_name or fuzz.token_sort_ratio(row_name, other_name) >= 85


class _Pairing:
    """Pairs rows with devices in rounds. What one round has paired, later ones leave alone.

    Each round compares only rows and devices for which `key_of` gives the same key. An empty key
    keeps a row or a device out of the round.
    """

    def __init__(self, rows: Sequence[Identity], known: list[tuple[Device, Identity]]) -> None:
        self._rows = rows
        self._known = known
        self._taken: set[int] = set()
        self.paired: dict[int, Device] = {}
        self.ambiguous: set[int] = set()

    def under(self, rows: Sequence[Identity], known: list[tuple[Device, Identity]]) -> Self:
        """Return a view that compares other identities, and adds its pairs to this pairing's."""
        view = copy(self)
        view._rows = rows
        view._known = known
        return view

    def by_position(self, key_of: Callable[[Identity], Hashable]) -> None:
        """Pair the n-th row of each key with the n-th device of that key."""
        for positions, candidates in self._groups(key_of):
            free = {
                device.pk: device
                for device, _identity in candidates
                if device.pk not in self._taken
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
        """Pair each row with the one device that fits it best.

        If several fit equally well the row is ambiguous, or with `or_by_position` takes the first.
        """
        for positions, candidates in self._groups(key_of):
            # Hundreds of devices may be identical, and `fits` is asked once for them all.
            by_identity: dict[Identity, list[Device]] = defaultdict(list)
            for device, identity in candidates:
                by_identity[identity].append(device)
            for position in positions:
                row = self._rows[position]
                fitting = {
                    device.pk: (device, identity)
                    for identity, devices in by_identity.items()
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
        """Return, for each key, the positions of its free rows, and its free devices."""
        positions = defaultdict(list)
        for position, row in enumerate(self._rows):
            if position not in self.paired and (group := key_of(row)):
                positions[group].append(position)
        if not positions:
            return []
        candidates = defaultdict(list)
        for device, identity in self._known:
            if device.pk not in self._taken and (group := key_of(identity)) in positions:
                candidates[group].append((device, identity))
        return [(positions[group], candidates[group]) for group in candidates]


def _likeliest(row: Identity, candidates: list[tuple[Device, Identity]]) -> list[Device]:
    """Return the candidates that equal the row in the most fields. A merged record loses a tie."""
    by_rank = defaultdict(list)
    for device, other in candidates:
        pairs = zip(row.description, other.description, strict=True)
        equal_fields = sum(1 for in_row, in_other in pairs if in_row and in_row == in_other)
        by_rank[equal_fields, not device.merged_into_id].append(device)
    return by_rank[max(by_rank)] if by_rank else []
