"""The documents that a new study can start from."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from importlib.resources import files
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.models import Run
from assessments.studies.items import fields_of, with_causes
from assessments.studies.worksheet import from_worksheet
from devices.importing.options import Options
from devices.models import DeviceType
from engine.criteria import as_entries, read_criteria
from engine.document import parse_json, read_study
from engine.errors import InputError
from engine.method import Criterion, Method

Document = dict[str, Any]


def worked_examples(method: str) -> dict[str, Document]:
    """By the name of their file: the method's id, then perhaps a dot and a word."""
    found = {
        each.name.removesuffix(".json"): each
        for each in (files(__package__) / "examples").iterdir()
    }
    return {
        name: parse_json(found[name].read_bytes())
        for name in sorted(found)
        if name.split(".")[0] == method
    }


def worked_example(method: str) -> Document:
    """Its first; empty for a method that has none."""
    return next(iter(worked_examples(method).values()), {})


def first_document(method: Method, given: Mapping[str, Any]) -> tuple[Document, list[str]]:
    """From a worksheet `file`, the register's `types`, or `names`; with remarks on the file."""
    document = {"method": method.id, "title": given["title"], "note": given.get("note", "")}
    if preset := given.get("preset"):
        own = method.own_criteria
        if own is None or preset not in own.presets:
            raise ValidationError({"preset": _("This method has no such set of criteria.")})
        document["criteria"] = as_entries(own, own.presets[preset])
    if "file" in given:
        options = Options(**{name: given.get(name, "") for name in ("sheet", "dates", "decimal")})
        worded = replace(method, criteria=read_criteria(method, document))
        content, notes = from_worksheet(worded, given["file"], options)
        return document | content, notes
    if "types" in given:
        return document | from_register(method, given["types"]), []
    return document | {"items": with_causes(method, given["names"])}, []


def from_register(method: Method, types: Iterable[DeviceType]) -> Document:
    """The types' failure modes; the types too, or instead, for a method that ranks devices."""
    fields, items = fields_of(method), []
    for each in types:
        key = f"T{each.pk}"
        if not fields & {"group", "cause"}:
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
                "cause": mode.cause,
                **under,
            }
            for mode in each.modes.filter(retired=False)
            if under or "cause" in fields
        ]
    return {"items": with_causes(method, items)}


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
        if earlier.is_rated(each) and ("parent" in fields or not each.get("parent"))
    ]
    scores = scores_of(run)
    for item in items if "rpi" in fields_of(method) else ():
        if (value := scores.get(item["id"], {}).get(earlier.score.column)) is not None:
            item["rpi"] = min(value / earlier.score.top, 1)
    theirs = {(each.id, each.question): each for each in read_criteria(earlier, source)}
    shared = {
        each.id: (each, theirs[each.id, each.question])
        for each in method.criteria
        if (each.id, each.question) in theirs
    }
    ratings: dict[str, Any] = {}
    for expert, by_item in source["ratings"].items():
        for item in filter(method.is_rated, items):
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
    return {
        row["id"]: row
        for row in (run.result or {})["tables"][run.assessment.declaration.score.table]
    }


def sequel_of(run: Run) -> Document:
    """The study that its method says follows. Empty if none does."""
    method = run.assessment.declaration
    if method.sequel is None:
        return {}
    sections = method.sequel.sections(
        read_study(method, run.document or {}), (run.result or {})["tables"]
    )
    return sections and sections | {"method": method.sequel.method}
