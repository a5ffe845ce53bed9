"""The documents that a new study can start from."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from importlib.resources import files
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.models import Run
from assessments.studies.items import Item, build_items, fields_of
from assessments.studies.purchases import from_models, takes_amounts
from assessments.studies.worksheets.importing import from_worksheet
from assessments.studies.worksheets.scales import SCALE_TOPIC
from devices.importing.options import Options
from devices.models import DeviceType, FailureMode
from engine.criteria import as_entries, read_criteria
from engine.document import parse_json, read_study
from engine.errors import InputError
from engine.method import Criterion, Method
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.languages.library import library_text

Document = dict[str, Any]


def worked_examples(method: str) -> dict[str, Document]:
    """Return the method's example documents, by the name of their file without `.json`.

    That name is the method's id, then perhaps a dot and a word. The word `hospital` marks the one
    with which the gallery leads.
    """
    folder = files(__package__) / "examples"
    paths = {path.name.removesuffix(".json"): path for path in folder.iterdir()}
    return {
        name: parse_json(paths[name].read_bytes())
        for name in sorted(paths)
        if name.split(".")[0] == method
    }


def worked_example(method: str) -> Document:
    """Return the method's first example document, or an empty one if it has none."""
    return next(iter(worked_examples(method).values()), {})


def initial_document(
    method: Method, given: Mapping[str, Any], scope: Scope = EVERYWHERE
) -> tuple[Document, list[str]]:
    """Return a new study's document, and remarks on its worksheet if it has one.

    The items come from what `given` has: a worksheet `file`, the register's `types`, the
    `models_of` one type within the scope, or `names`.
    """
    document = {"method": method.id, "title": given["title"], "note": given.get("note", "")}
    if criteria := _preset_criteria(method, given):
        document["criteria"] = criteria
    if "file" in given:
        options = given.get("options") or worksheet_options(given)
        content, notes = from_worksheet(with_preset(method, given), given["file"], options)
        return document | content, notes
    if "models_of" in given:
        if not takes_amounts(method):
            raise ValidationError({"models_of": _("This method takes no measured amounts.")})
        content, notes = from_models(given["models_of"], scope)
        content["note"] = f"{document['note']} {content['note']}".strip()
        return document | content, notes
    if "types" in given:
        return document | from_register(method, given["types"]), []
    return document | {"items": build_items(method, given["names"])}, []


def _preset_criteria(method: Method, given: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Return the `criteria` section for the `preset` that is given, if one is."""
    preset = given.get("preset")
    if not preset:
        return []
    own_criteria = method.own_criteria
    if own_criteria is None or preset not in own_criteria.presets:
        raise ValidationError({"preset": _("This method has no such set of criteria.")})
    return as_entries(own_criteria, own_criteria.presets[preset])


def with_preset(method: Method, given: Mapping[str, Any]) -> Method:
    """Return the method with the criteria of the given `preset`, for matching a file's columns."""
    criteria = read_criteria(method, {"criteria": _preset_criteria(method, given)})
    return replace(method, criteria=criteria)


def worksheet_options(given: Mapping[str, Any]) -> Options:
    """Return how to read a worksheet, from the given `sheet`, `dates`, `decimal` and `scale`."""
    return Options(
        sheet=given.get("sheet", ""),
        dates=given.get("dates", ""),
        decimal=given.get("decimal", ""),
        answers={SCALE_TOPIC: {"": str(given["scale"])}} if given.get("scale") else {},
    )


def from_register(method: Method, types: Iterable[DeviceType]) -> Document:
    """Return a document whose items are these types' failure modes, the types, or both.

    The method's item fields decide: with `group` or `cause` it takes the modes, with `parent`
    the types and their modes, and otherwise the types alone.
    """
    fields = fields_of(method)
    takes_types = fields.isdisjoint({"group", "cause"})
    takes_modes = not fields.isdisjoint({"group", "cause", "parent"})
    items = []
    for device_type in types:
        type_item = _type_item(device_type, fields)
        if takes_types:
            items.append(type_item)
        if takes_modes:
            for mode in device_type.modes.filter(retired=False):
                items.append(_mode_item(mode, type_item, fields))
    return {"items": build_items(method, items)}


def _type_item(device_type: DeviceType, fields: set[str]) -> Item:
    item: Item = {"id": f"T{device_type.pk}", "name": library_text(device_type.name)}
    if "life_support" in fields:
        item["life_support"] = device_type.life_support
    if "manufacturer_schedule" in fields:
        item["manufacturer_schedule"] = device_type.manufacturer_schedule
    if "calibration" in fields:
        item["calibration"] = device_type.calibrated
    if "manufacturer_months" in fields:
        figures = {
            "hours": device_type.inspection_hours,
            "current_months": device_type.inspection_interval_months,
            "manufacturer_months": device_type.manufacturer_interval_months,
        }
        item |= {name: float(value) for name, value in figures.items() if value}
        item["fixed"] = device_type.has_a_mark_beyond(DeviceType())
    return item


def _mode_item(mode: FailureMode, type_item: Item, fields: set[str]) -> Item:
    cause = library_text(mode.cause)
    effect = library_text(mode.effect)
    item = {"id": f"M{mode.pk}", "name": library_text(mode.name), "cause": cause}
    if "effect" in fields:
        item["effect"] = effect
    else:
        item["note"] = " → ".join(filter(None, [cause, effect]))
    if "group" in fields:
        item["group"] = type_item["name"]
    if "parent" in fields:
        item["parent"] = type_item["id"]
    return item


def from_run(method: Method, run: Run) -> Document:
    """Return a document for `method` with a finished run's items, and its ratings that still fit.

    Where the method takes a priority (`rpi`) for each item, that is the run's score.
    """
    source = run.document or {}
    earlier = run.assessment.declaration
    if method == earlier:
        return source
    items = _carried_items(method, earlier, source)
    scores = scores_of(run)
    if "rpi" in fields_of(method):
        for item in items:
            score = scores.get(item["id"], {}).get(earlier.score.column)
            if score is not None:
                item["rpi"] = min(score / earlier.score.top, 1)
    if "classic_rpn" in fields_of(method) and earlier.score.column == "rpn":
        for item in items:
            if (score := scores.get(item["id"], {}).get("rpn")) is not None:
                item["classic_rpn"] = score
    ratings = _carried_ratings(method, earlier, source, items)
    if not ratings:
        return {"items": items}
    return {"items": items, "experts": source["experts"], "ratings": ratings}


def _carried_items(method: Method, earlier: Method, source: Mapping[str, Any]) -> list[Item]:
    """Return the earlier study's rated items, with only the fields that both methods have."""
    # The same code can mean something else in another method, so the declarations must agree.
    shared = [field.id for field in method.item_fields if field in earlier.item_fields]
    fields = {"id", "name", "note", *shared}
    items = []
    for item in source["items"]:
        would_lose_parent = item.get("parent") and "parent" not in fields
        if earlier.is_rated(item) and not would_lose_parent:
            items.append({name: value for name, value in item.items() if name in fields})
    return items


def _carried_ratings(
    method: Method, earlier: Method, source: Mapping[str, Any], items: list[Item]
) -> dict[str, Any]:
    """Return the earlier study's ratings of these items, on the questions that both methods ask."""
    old_criteria = {(old.id, old.question): old for old in read_criteria(earlier, source)}
    shared = {
        new.id: (new, old_criteria[new.id, new.question])
        for new in method.criteria
        if (new.id, new.question) in old_criteria
    }
    rated_ids = [item["id"] for item in items if method.is_rated(item)]
    ratings: dict[str, Any] = {}
    for expert, by_item in source["ratings"].items():
        for item_id in rated_ids:
            for criterion_id, value in by_item.get(item_id, {}).items():
                if criterion_id not in shared:
                    continue
                new, old = shared[criterion_id]
                answer = _equivalent_answer(new, old, value)
                if answer is not None:
                    ratings.setdefault(expert, {}).setdefault(item_id, {})[criterion_id] = answer
    return ratings


def _equivalent_answer(new: Criterion, old: Criterion, value: Any) -> Any:
    """Return an answer that means on the new scale what `value` did on the old, or None.

    That is the value itself if possible, and otherwise its triangle.
    """
    triangle = old.scale.read(value, ())
    for candidate in (value, list(triangle)):
        with suppress(InputError):
            if new.scale.read(candidate, ()) == triangle:
                return candidate
    return None


def scores_of(run: Run) -> dict[str, dict[str, Any]]:
    """Return the rows of the table that holds a finished run's scores, by item id."""
    tables = (run.result or {})["tables"]
    score_table = run.assessment.declaration.score.table
    return {row["id"]: row for row in tables[score_table]}


def sequel_of(run: Run) -> Document:
    """Return the document of the study that usually follows this run; empty if none does."""
    method = run.assessment.declaration
    if method.sequel is None:
        return {}
    study = read_study(method, run.document or {})
    sections = method.sequel.sections(study, (run.result or {})["tables"])
    if not sections:
        return {}
    return sections | {"method": method.sequel.method}
