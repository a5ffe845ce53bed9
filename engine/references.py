"""Settings and item fields that name other items of the study."""

from abc import abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from engine.errors import InputError, Place, show, unknown
from engine.parameters import Parameter, Series, read_mapping, read_name, read_number
from engine.text import gettext_noop as _

MAX_SETS = 100


@dataclass(frozen=True, kw_only=True)
class Reference(Parameter):
    """A parameter whose value names items of the study by their ids."""

    kinds: tuple[str, ...] = ()
    """If given, an item must have one of these as its `kind`."""

    def fits(self, item: Mapping[str, Any]) -> bool:
        """Return whether the item is of a kind that this parameter may name."""
        return not self.kinds or item["kind"] in self.kinds

    @abstractmethod
    def named(self, value: Any) -> Iterable[str]:
        """Return the ids in a checked value."""

    @abstractmethod
    def keeping(self, value: Any, ids: Collection[str]) -> Any:
        """Return a checked value without the items that are not among `ids`."""


@dataclass(frozen=True, kw_only=True)
class OneItem(Reference):
    """The id of one item, or "" for none."""

    default: str = ""

    def read(self, value: object, place: Place) -> str:
        if not isinstance(value, str):
            raise InputError(
                place, _("expected an item's id, not %(value)s") % {"value": show(value)}
            )
        return value

    def named(self, value: str) -> Iterable[str]:
        return [value] if value else []

    def keeping(self, value: str, ids: Collection[str]) -> str:
        return value if value in ids else ""


@dataclass(frozen=True, kw_only=True)
class ItemSets(Reference):
    """Named sets of items. A set gives each item's level, 0 to 1, or lists those at 1."""

    def read(self, value: object, place: Place) -> dict[str, Any]:
        sets = dict(read_mapping(value, place))
        if len(sets) > MAX_SETS:
            # With a placeholder, this would be too short for the pages to recognise.
            raise InputError(place, _("at most 100"))
        for name, ids in sets.items():
            read_name(name, place)
            if ids and isinstance(ids, Mapping):
                sets[name] = {
                    key: read_number(ids[key], (*place, name, key), high=1) for key in ids
                }
            elif not (ids and isinstance(ids, list) and all(isinstance(key, str) for key in ids)):
                raise InputError((*place, name), _("name at least one item, in a list of ids"))
        return sets

    def named(self, value: Mapping[str, list[str]]) -> Iterable[str]:
        return (key for ids in value.values() for key in ids)

    def keeping(self, value: Mapping[str, list[str]], ids: Collection[str]) -> Any:
        kept: dict[str, Any] = {}
        for name, members in value.items():
            levels = {key: level for key, level in levels_of(members).items() if key in ids}
            if levels:
                kept[name] = list(levels) if isinstance(members, list) else levels
        return kept


def levels_of(members: Iterable[str]) -> dict[str, float]:
    """Return the level of each item in one of ItemSets."""
    return dict(members) if isinstance(members, Mapping) else dict.fromkeys(members, 1.0)


@dataclass(frozen=True, kw_only=True)
class ItemRanges(Reference):
    """A lowest and a highest value, from 0 to 1, for each of some items."""

    def read(self, value: object, place: Place) -> dict[str, list[float]]:
        ends = Series(id=self.id, label=self.label, labels=("", ""), high=1)
        ranges = {
            key: ends.read(given, (*place, key))
            for key, given in read_mapping(value, place).items()
        }
        for key, (low, high) in ranges.items():
            if low > high:
                raise InputError(
                    (*place, key),
                    _("the range starts at %(low)s, above its end") % {"low": f"{low:g}"},
                )
        return ranges

    def named(self, value: Mapping[str, Any]) -> Iterable[str]:
        return value

    def keeping(self, value: Mapping[str, Any], ids: Collection[str]) -> Any:
        return {key: ends for key, ends in value.items() if key in ids}


def check_references(
    declared: Sequence[Parameter], values: Mapping[str, Any], items: Mapping[str, Any], place: Place
) -> None:
    """Raise InputError if a value names an item that is missing or of the wrong kind."""
    for parameter in declared:
        if not isinstance(parameter, Reference) or not values[parameter.id]:
            continue
        for key in parameter.named(values[parameter.id]):
            if key not in items:
                raise unknown((*place, parameter.id), "item", key, items)
            if not parameter.fits(items[key]):
                raise InputError(
                    (*place, parameter.id), f"{show(key)} is no {' or '.join(parameter.kinds)}"
                )
