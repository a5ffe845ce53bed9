"""A study's criteria: its method's or its own, with the scales that it replaces."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from engine.errors import InputError, Place, show, unknown
from engine.fuzzy import Scale
from engine.method import Criterion, Method, OwnCriteria, criterion_named
from engine.parameters import Choice, Flag, Number, Parameter, Text, read_mapping, read_parameters
from engine.text import gettext_noop as _

MAX_CRITERIA = 100
_LONGEST_ID = 40
_ANY_AMOUNT = Scale(-1e18, 1e18)


def criterion_fields(own: OwnCriteria) -> tuple[Parameter, ...]:
    """Return the fields with which a study describes each criterion of its own."""
    fields: list[Parameter] = [Text(id="id", label=_("Code")), Text(id="name", label=_("Name"))]
    if own.factors:
        fields.append(Choice(id="factor", label=_("Factor"), options=own.factors, default=""))
    fields.append(Number(id="weight", label=_("Weight"), default=1))
    if own.has_directions:
        fields.append(Flag(id="lower_is_better", label=_("Lower is better")))
    if own.may_be_measured:
        fields.append(Number(id="worst", label=_("Worst amount"), low=-math.inf))
        fields.append(Number(id="best", label=_("Best amount"), low=-math.inf))
    return tuple(fields)


def as_entries(own: OwnCriteria, criteria: Sequence[Criterion]) -> list[dict[str, Any]]:
    """Return these criteria as the `criteria` section of a study document."""
    attribute_of = {field.id: field.id for field in criterion_fields(own)}
    attribute_of["name"] = "label"
    return [
        {
            name: value
            for name, attribute in attribute_of.items()
            if (value := getattr(criterion, attribute)) is not None
        }
        for criterion in criteria
    ]


def read_criteria(method: Method, document: Mapping[str, Any]) -> tuple[Criterion, ...]:
    """Return the document's own criteria or else the method's, with its `scales` applied."""
    criteria = method.criteria
    if method.own_criteria and document.get("criteria"):
        criteria = _read_own(method.own_criteria, document["criteria"])
    scales = document.get("scales")
    if scales is None:
        scales = {}
    by_id = {criterion.id: criterion for criterion in criteria}
    for name, terms in read_mapping(scales, ("scales",)).items():
        scale = criterion_named(criteria, name, ("scales",)).scale
        by_id[name] = replace(by_id[name], scale=scale.with_terms(terms, ("scales", name)))
    return tuple(by_id.values())


def _read_own(own: OwnCriteria, given: object) -> tuple[Criterion, ...]:
    entries = _read_entries(own, given)
    weighted = [entry for entry in entries.values() if entry["weight"]]
    for factor in own.factors:
        if not any(entry["factor"] == factor for entry in weighted):
            raise InputError(
                ("criteria",),
                _("factor %(key)s needs a criterion with a weight above 0") % {"key": factor},
            )
    if not weighted:
        raise InputError(("criteria",), _("at least one weight must be above 0"))
    return tuple(
        _measured(entry)
        if entry.get("worst") is not None
        else replace(
            _preset_or_new(own, entry, set(entries)),
            weight=entry["weight"],
            lower_is_better=entry["lower_is_better"],
        )
        for entry in entries.values()
    )


def _measured(entry: Mapping[str, Any]) -> Criterion:
    label = entry["name"] or entry["id"]
    ends = {"worst": entry["worst"], "best": entry["best"]}
    return Criterion(entry["id"], label, label, _ANY_AMOUNT, weight=entry["weight"], **ends)


def _check_ends(entry: Mapping[str, Any], place: Place) -> None:
    worst = entry.get("worst")
    best = entry.get("best")
    if (worst is None) != (best is None) or (worst is not None and worst == best):
        raise InputError(
            place, _("a measured criterion needs a worst and a best amount that differ")
        )
    if worst is not None and entry["lower_is_better"] and worst < best:
        raise InputError(place, _("lower is better, yet its best amount is above its worst"))


def _read_entries(own: OwnCriteria, given: object) -> dict[str, dict[str, Any]]:
    """Return the checked fields of each criterion in the document, by its id."""
    if not isinstance(given, list) or len(given) > MAX_CRITERIA:
        raise InputError(
            ("criteria",),
            _("expected a list of at most %(most)s criteria") % {"most": MAX_CRITERIA},
        )
    fields = criterion_fields(own)
    field_ids = [field.id for field in fields]
    entries = {}
    for position, entry in enumerate(given, start=1):
        place = ("criteria", f"#{position}")
        for name in read_mapping(entry, place).keys() - {"note", *field_ids}:
            raise unknown(place, "field", name, field_ids)
        values: dict[str, Any] = {"factor": "", "lower_is_better": False}
        values |= read_parameters(fields, entry, place)
        code = values["id"]
        if code in entries:
            raise InputError((*place, "id"), _("%(name)s is used twice") % {"name": show(code)})
        # Some tables have a column for each criterion, beside `id` and `name`.
        if not 0 < len(code.strip()) <= _LONGEST_ID or code in ("id", "name"):
            raise InputError(
                (*place, "id"),
                _("expected a code of 1 to %(most)s characters, other than id and name")
                % {"most": _LONGEST_ID},
            )
        _check_ends(values, place)
        entries[code] = values
    return entries


def _preset_or_new(own: OwnCriteria, entry: Mapping[str, Any], ids: set[str]) -> Criterion:
    """Return the preset's criterion that this entry stands for, or else a new one.

    The code and the factor must match. So must the name, unless the entry has none and the study's
    `ids` are exactly the preset's.
    """
    for preset in own.presets.values():
        is_whole_preset = not entry["name"] and ids == {criterion.id for criterion in preset}
        for criterion in preset:
            is_alike = criterion.id == entry["id"] and criterion.factor == entry["factor"]
            if is_alike and (is_whole_preset or entry["name"] == criterion.label):
                return criterion
    label = entry["name"] or entry["id"]
    return Criterion(entry["id"], label, label, own.scales[entry["factor"]], entry["factor"])
