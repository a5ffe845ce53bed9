"""Making a study's items from what people list."""

from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any

from engine.method import Method
from riskweb.text import key

Item = dict[str, Any]


def fields_of(method: Method) -> set[str]:
    return {each.id for each in method.item_fields}


def _free_ids(used: Iterable[str]) -> Iterator[str]:
    last = max((int(each) for each in used if each.isdecimal() and len(each) < 10), default=0)
    return map(str, count(last + 1))


def numbered(items: Iterable[Item], taken: Iterable[str] = ()) -> list[Item]:
    """The items, with a running number as the id of each that has none."""
    items = list(items)
    ids = _free_ids([*taken, *(each.get("id", "") for each in items)])
    return [{"id": next(ids), **each} for each in items]


def with_causes(
    method: Method, listed: Iterable[Item], present: Iterable[Item] = (), taken: Iterable[str] = ()
) -> list[Item]:
    """Numbered items. A listed failure may give its `cause` in words.

    Where the method maps causes, that makes a pair to rate, and its mode and cause if they are new.
    """
    items, taken = numbered(listed, taken), list(taken)
    if "cause" not in fields_of(method):
        return [{name: value for name, value in each.items() if name != "cause"} for each in items]
    ids = _free_ids([*taken, *(each["id"] for each in items)])
    known = {
        (each.get("kind", "mode"), key(each.get("name") or each["id"])): each["id"]
        for each in present
    }
    made: list[Item] = []

    def concept(kind: str, name: str) -> str:
        if (kind, key(name)) not in known:
            made.append({"id": next(ids), "name": name, "kind": kind})
            known[kind, key(name)] = made[-1]["id"]
        return known[kind, key(name)]

    for each in items:
        mode = concept("mode", each["name"])
        if cause := each.get("cause"):
            pair = {"kind": "pair", "mode": mode, "cause": concept("cause", cause)}
            made.append(each | pair | {"name": f"{each['name']}: {cause}"})
    return made
