"""Checking a study document against its method's declaration."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.criteria import read_criteria
from engine.errors import InputError, closest, show, unknown
from engine.fuzzy import Floats
from engine.method import Criterion, Method, Row, Study, criterion_named
from engine.pairs import read_pairs
from engine.parameters import Text, read_mapping, read_number, read_parameters
from engine.references import check_references
from engine.text import gettext_noop as _

FORMAT = 1
# Ratings are held in one dense array, so without limits a short document could exhaust memory.
MAX_EXPERTS = 200
MAX_EXPERT_ITEMS = 500_000
MAX_CELLS = 10_000_000

_SECTIONS = (
    "format",
    "method",
    "title",
    "note",
    "experts",
    "items",
    "scales",
    "ratings",
    "settings",
)
_METHOD_SPECIFIC_SECTIONS = ("criteria", "pairs")
COMMON_ITEM_FIELDS = (Text(id="name", label=_("Name")), Text(id="note", label=_("Note")))


def parse_json(data: bytes | str) -> Any:
    """Parse JSON, or raise InputError. A key given twice is refused, as one would be lost."""
    try:
        return json.loads(data, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError((), _("not valid JSON: %(error)s") % {"error": error}) from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        [(repeated, _count)] = Counter(name for name, _value in pairs).most_common(1)
        raise InputError(
            (), _("the key %(key)s is given twice in one object") % {"key": show(repeated)}
        )
    return entries


def read_study(method: Method, document: Mapping[str, Any], *, draft: bool = False) -> Study:
    """Check a study document and return it as a Study, or raise InputError.

    A draft may still lack its items or its experts.
    """
    _check_sections(method, document)
    criteria = read_criteria(method, document)
    experts = _read_experts(document.get("experts"), needed=method.has_panel and not draft)
    items, warnings = _read_items(method, document.get("items"), needed=not draft)
    if len(experts) * len(items) > MAX_EXPERT_ITEMS:
        raise InputError(
            ("items",),
            _("experts × items may be at most %(most)s") % {"most": f"{MAX_EXPERT_ITEMS:,}"},
        )
    if len(experts) * len(items) * len(criteria) > MAX_CELLS:
        raise InputError(
            ("items",),
            _("experts × items × criteria may be at most %(most)s") % {"most": f"{MAX_CELLS:,}"},
        )
    weights = np.array(list(experts.values()))
    study = Study(
        experts=tuple(experts),
        weights=weights / (weights.sum() or 1),
        items=tuple(items),
        criteria=criteria,
        ratings=_read_ratings(method, criteria, document, list(experts), items),
        settings=method.read_settings(_optional_section(document, "settings")),
        warnings=tuple(warnings),
    )
    by_id = {item["id"]: item for item in items}
    check_references(method.settings, study.settings, by_id, ("settings",))
    for key, item in by_id.items():
        check_references(method.item_fields, item, by_id, ("items", key))
    method.check(study)
    if method.pairings is None:
        return study
    pairings = method.pairings(study)
    given = _optional_section(document, "pairs")
    if not pairings and any(given.values()):
        raise InputError(
            ("pairs",),
            _("%(id)s asks about no pair until its settings name the items to start from")
            % {"id": method.id},
        )
    return replace(study, pairings=pairings, pairs=read_pairs(pairings, given, study.experts))


def _optional_section(document: Mapping[str, Any], section: str) -> Mapping[str, Any]:
    given = document.get(section)
    return {} if given is None else read_mapping(given, (section,))


def _check_sections(method: Method, document: Mapping[str, Any]) -> None:
    version = document.get("format", FORMAT)
    if isinstance(version, bool) or version != FORMAT:
        raise InputError(
            ("format",),
            _("this version reads format %(format)s, not %(value)s")
            % {"format": FORMAT, "value": show(version)},
        )
    for name, content in document.items():
        if name in _METHOD_SPECIFIC_SECTIONS:
            is_taken = method.own_criteria if name == "criteria" else method.pairings
            if content and not is_taken:
                raise InputError(
                    (name,),
                    _("%(id)s takes no %(key)s from the document") % {"id": method.id, "key": name},
                )
        elif name not in _SECTIONS:
            raise unknown((), "section", name, _SECTIONS)


def _read_experts(given: object, *, needed: bool) -> dict[str, float]:
    place = ("experts",)
    if not given and not needed:
        return {}
    if not given:
        raise InputError(place, _('name at least one expert with a weight, as in {"E1": 1}'))
    # Sorted, so that sums are taken in one order however the document lists the experts.
    experts = {
        name: read_number(weight, (*place, name))
        for name, weight in sorted(read_mapping(given, place).items())
    }
    if len(experts) > MAX_EXPERTS:
        raise InputError(place, _("at most %(most)s experts") % {"most": MAX_EXPERTS})
    if needed and not any(experts.values()):
        raise InputError(place, _("at least one weight must be above 0"))
    return experts


def _read_items(method: Method, given: object, *, needed: bool) -> tuple[list[Row], list[str]]:
    """Return the checked items, and a warning for each field that the method does not use."""
    if not isinstance(given, list) or (needed and not given):
        raise InputError(("items",), _("expected a list with at least one item"))
    fields = (*COMMON_ITEM_FIELDS, *method.item_fields)
    known = ["id", *(field.id for field in fields)]
    to_spell_right = ["id", *(field.id for field in fields if field.guards_spelling)]
    items: dict[str, Row] = {}
    ignored: set[str] = set()
    for position, entry in enumerate(given, start=1):
        entry = read_mapping(entry, ("items", f"#{position}"))
        key = entry.get("id")
        if not isinstance(key, str) or not key.strip():
            raise InputError(
                ("items", f"#{position}", "id"),
                _("expected text, not %(value)s") % {"value": show(key)},
            )
        if key in items:
            raise InputError(
                ("items", f"#{position}", "id"), _("%(name)s is used twice") % {"name": show(key)}
            )
        for name in entry.keys() - known - ignored:
            # A misspelt `life_support` would otherwise drop a guard with only a warning.
            if closest(name, to_spell_right):
                raise unknown(("items", key), "field", name, to_spell_right)
            ignored.add(name)
        items[key] = {"id": key, **read_parameters(fields, entry, ("items", key))}
    _check_parents(items)
    warnings = [
        _("The item field %(name)s is not used by %(id)s.") % {"name": show(name), "id": method.id}
        for name in ignored
    ]
    return list(items.values()), sorted(warnings)


def _check_parents(items: Mapping[str, Row]) -> None:
    for key, item in items.items():
        parent = item.get("parent")
        if parent:
            place = ("items", key, "parent")
            if parent not in items:
                raise unknown(place, "item", parent, items)
            if items[parent].get("parent"):
                raise InputError(place, _("%(id)s has a parent of its own") % {"id": show(parent)})


def _read_ratings(
    method: Method,
    criteria: Sequence[Criterion],
    document: Mapping[str, Any],
    experts: list[str],
    items: list[Row],
) -> Floats:
    """Return expert × item × criterion × (l, m, u), with NaN where an expert gave nothing."""
    scales = {criterion.id: criterion.scale for criterion in criteria}
    row_of = {item["id"]: row for row, item in enumerate(items)}
    column_of = {name: column for column, name in enumerate(scales)}
    ratings = np.full((len(experts), len(items), len(scales), 3), np.nan)
    for expert, by_item in _optional_section(document, "ratings").items():
        if expert not in experts:
            raise unknown(("ratings",), "expert", expert, experts)
        sheet = ratings[experts.index(expert)]
        for key, cells in read_mapping(by_item, ("ratings", expert)).items():
            if key not in row_of:
                raise unknown(("ratings", expert), "item", key, row_of)
            place = ("ratings", expert, key)
            row = row_of[key]
            is_child = bool(items[row].get("parent"))
            for name, value in read_mapping(cells, place).items():
                if criterion_named(criteria, name, place).of_child != is_child:
                    if is_child:
                        raise InputError((*place, name), _("is rated on items without a parent"))
                    raise InputError((*place, name), _("is rated on items with a parent"))
                if value is None:
                    continue
                if not method.is_rated(items[row]):
                    raise InputError((*place, name), _("an item of this kind is not rated"))
                sheet[row, column_of[name]] = scales[name].read(value, (*place, name))
    return ratings
