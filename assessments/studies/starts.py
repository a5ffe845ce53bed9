"""The documents that a new study can start from."""

from collections.abc import Iterable
from contextlib import suppress
from importlib.resources import files
from typing import Any

from assessments.models import Run
from devices.models import DeviceType
from engine.criteria import read_criteria
from engine.document import parse_json
from engine.errors import InputError
from engine.method import Criterion, Method

Document = dict[str, Any]


def fields_of(method: Method) -> set[str]:
    return {each.id for each in method.item_fields}


def worked_example(method: str) -> Document:
    """Empty for a method that has none."""
    file = files(__package__) / "examples" / f"{method}.json"
    return parse_json(file.read_bytes()) if file.is_file() else {}


def from_register(method: Method, types: Iterable[DeviceType]) -> Document:
    """The types' failure modes; the types too, or instead, for a method that ranks devices."""
    fields, items = fields_of(method), []
    for each in types:
        key = f"T{each.pk}"
        if "group" not in fields:
            guards = {
                "life_support": each.life_support,
                "manufacturer_schedule": each.manufacturer_schedule,
            }
            items.append(
                {
                    "id": key,
                    "name": each.name,
                    **{name: guards[name] for name in fields & guards.keys()},
                }
            )
        under = {
            name: value for name, value in (("group", each.name), ("parent", key)) if name in fields
        }
        items += [
            {
                "id": f"M{mode.pk}",
                "name": mode.name,
                "note": " → ".join(filter(None, [mode.cause, mode.effect])),
                **under,
            }
            for mode in each.modes.filter(retired=False)
            if under
        ]
    return {"items": items}


def from_run(method: Method, run: Run) -> Document:
    """A finished study's items, with the ratings that fit, and its scores as their priorities."""
    source, earlier = run.document or {}, run.assessment.declaration
    if method == earlier:
        return source
    # The same code can mean something else in another method, so the declarations must agree.
    fields = {
        "id",
        "name",
        "note",
        *(each.id for each in method.item_fields if each in earlier.item_fields),
    }
    items = [
        {name: value for name, value in each.items() if name in fields}
        for each in source["items"]
        if "parent" in fields or not each.get("parent")
    ]
    scores = scores_of(run)
    for item in items if "rpi" in fields_of(method) else ():
        if (value := scores[item["id"]][earlier.score.column]) is not None:
            item["rpi"] = min(value / earlier.score.top, 1)
    theirs = {(each.id, each.question): each for each in read_criteria(earlier, source)}
    shared = {
        each.id: (each, theirs[each.id, each.question])
        for each in method.criteria
        if (each.id, each.question) in theirs
    }
    ratings: dict[str, Any] = {}
    for expert, by_item in source["ratings"].items():
        for item in items:
            for name, value in by_item.get(item["id"], {}).items():
                if name in shared and (fitting := _fitting(*shared[name], value)):
                    ratings.setdefault(expert, {}).setdefault(item["id"], {})[name] = fitting[0]
    return {
        "items": items,
        **({"experts": source["experts"], "ratings": ratings} if ratings else {}),
    }


def _fitting(criterion: Criterion, was: Criterion, value: Any) -> list[Any]:
    """The answer itself, or else its triangle, if this criterion reads it alike."""
    triangle = was.scale.read(value, ())
    for each in (value, list(triangle)):
        with suppress(InputError):
            if criterion.scale.read(each, ()) == triangle:
                return [each]
    return []


def scores_of(run: Run) -> dict[str, dict[str, Any]]:
    return {row["id"]: row for row in (run.result or {})["tables"]["ranking"]}
