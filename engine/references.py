"""Settings and item fields that name other items of the study."""

from abc import abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from engine.errors import InputError, Place, show, unknown
from engine.parameters import Parameter, Series, read_mapping, read_name

MAX_SETS = 100


@dataclass(frozen=True, kw_only=True)
class Reference(Parameter):
    kinds: tuple[str, ...] = ()
    """If given, an item must have one of these as its `kind`."""

    def fits(self, item: Mapping[str, Any]) -> bool:
        return not self.kinds or item["kind"] in self.kinds

    @abstractmethod
    def named(self, value: Any) -> Iterable[str]:
        """The ids in a checked value."""

    @abstractmethod
    def keeping(self, value: Any, ids: Collection[str]) -> Any:
        """A checked value without the items that are gone."""


@dataclass(frozen=True, kw_only=True)
class OneItem(Reference):
    default: str = ""

    def read(self, value: object, place: Place) -> str:
        if not isinstance(value, str):
            raise InputError(place, f"expected an item's id, not {show(value)}")
        return value

    def named(self, value: str) -> Iterable[str]:
        return filter(None, [value])

    def keeping(self, value: str, ids: Collection[str]) -> str:
        return value if value in ids else ""


@dataclass(frozen=True, kw_only=True)
class ItemSets(Reference):
    """Named lists of items."""

    def read(self, value: object, place: Place) -> dict[str, list[str]]:
        sets = dict(read_mapping(value, place))
        if len(sets) > MAX_SETS:
            raise InputError(place, f"at most {MAX_SETS}")
        for name, ids in sets.items():
            read_name(name, place)
            if not (ids and isinstance(ids, list) and all(isinstance(each, str) for each in ids)):
                raise InputError((*place, name), "name at least one item, in a list of ids")
        return sets

    def named(self, value: Mapping[str, list[str]]) -> Iterable[str]:
        return (each for ids in value.values() for each in ids)

    def keeping(self, value: Mapping[str, list[str]], ids: Collection[str]) -> Any:
        kept = {name: [each for each in own if each in ids] for name, own in value.items()}
        return {name: own for name, own in kept.items() if own}


@dataclass(frozen=True, kw_only=True)
class ItemRanges(Reference):
    """For some items, a lowest and a highest value from 0 to 1."""

    def read(self, value: object, place: Place) -> dict[str, list[float]]:
        ends = Series(id=self.id, label=self.label, labels=("", ""), high=1)
        ranges = {
            key: ends.read(each, (*place, key)) for key, each in read_mapping(value, place).items()
        }
        for key, (low, high) in ranges.items():
            if low > high:
                raise InputError((*place, key), f"the range starts at {low:g}, above its end")
        return ranges

    def named(self, value: Mapping[str, Any]) -> Iterable[str]:
        return value

    def keeping(self, value: Mapping[str, Any], ids: Collection[str]) -> Any:
        return {key: each for key, each in value.items() if key in ids}


def check_references(
    declared: Sequence[Parameter], values: Mapping[str, Any], items: Mapping[str, Any], place: Place
) -> None:
    for each in declared:
        if isinstance(each, Reference) and values[each.id]:
            for key in each.named(values[each.id]):
                if key not in items:
                    raise unknown((*place, each.id), "item", key, items)
                if not each.fits(items[key]):
                    raise InputError(
                        (*place, each.id), f"{show(key)} is no {' or '.join(each.kinds)}"
                    )
