"""Making a study's items from what people list."""

from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any

from engine.method import Method
from riskweb.text import key

# An `id`, and any of the item fields that the study's method declares.
Item = dict[str, Any]


def fields_of(method: Method) -> set[str]:
    """Return the ids of the item fields that the method declares."""
    return {field.id for field in method.item_fields}


def maps_causes(method: Method) -> bool:
    """Return whether the method makes each cause an item of its own, paired with its modes."""
    return "mode" in fields_of(method)


def _free_ids(used: Iterable[str]) -> Iterator[str]:
    """Return an endless run of numbers, starting after the highest among the used ids."""
    # A long number is a code of the user's own, and no place to count on from.
    numbers = [int(item_id) for item_id in used if item_id.isdecimal() and len(item_id) < 10]
    return map(str, count(max(numbers, default=0) + 1))


def numbered(items: Iterable[Item], taken: Iterable[str] = ()) -> list[Item]:
    """Return the items, with a running number that is not `taken` as the id of each without one."""
    items = list(items)
    own_ids = [item.get("id", "") for item in items]
    ids = _free_ids([*taken, *own_ids])
    return [{"id": next(ids), **item} for item in items]


def build_items(
    method: Method, listed: Iterable[Item], present: Iterable[Item] = (), taken: Iterable[str] = ()
) -> list[Item]:
    """Return the numbered items to add to a study for the `listed` failures.

    A listed failure may give its `cause` in words. Where the method maps causes, that makes a pair
    to rate, and also an item for its mode and for its cause unless these are `present` already.
    A method that has no field for the cause drops it. No new id is one of those `taken`.
    """
    failures = numbered(listed, taken)
    if not maps_causes(method):
        for failure in failures:
            if "cause" not in fields_of(method) or not failure.get("cause"):
                failure.pop("cause", None)
        return failures
    listed_ids = [failure["id"] for failure in failures]
    free_ids = _free_ids([*taken, *listed_ids])
    known_ids = {
        (item.get("kind", "mode"), key(item.get("name") or item["id"])): item["id"]
        for item in present
    }
    new_items: list[Item] = []

    def find_or_add(kind: str, name: str) -> str:
        """Return the id of the mode or cause with this name, adding it if it is new."""
        identity = (kind, key(name))
        if identity not in known_ids:
            known_ids[identity] = next(free_ids)
            new_items.append({"id": known_ids[identity], "name": name, "kind": kind})
        return known_ids[identity]

    for failure in failures:
        failure.setdefault("name", failure["id"])
        mode_id = find_or_add("mode", failure["name"])
        if cause := failure.get("cause"):
            cause_id = find_or_add("cause", cause)
            name = f"{failure['name']}: {cause}"
            new_items.append(
                failure | {"kind": "pair", "mode": mode_id, "cause": cause_id, "name": name}
            )
    return new_items
