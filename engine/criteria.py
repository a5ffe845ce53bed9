"""A study's criteria: its method's or its own, with the scales that it replaces."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from engine.errors import InputError, show, unknown
from engine.method import Criterion, Method, OwnCriteria, criterion_named
from engine.parameters import Choice, Flag, Number, Parameter, Text, read_mapping, read_parameters
from engine.text import gettext_noop as _

MAX_CRITERIA = 100
_LONGEST_ID = 40


def criterion_fields(own: OwnCriteria) -> tuple[Parameter, ...]:
    factor = Choice(id="factor", label=_("Factor"), options=own.factors, default="")
    direction = Flag(id="lower_is_better", label=_("Lower is better"))
    return (
        Text(id="id", label=_("Code")),
        Text(id="name", label=_("Name")),
        *[factor] * bool(own.factors),
        Number(id="weight", label=_("Weight"), default=1),
        *[direction] * own.has_directions,
    )


def as_entries(own: OwnCriteria, criteria: Sequence[Criterion]) -> list[dict[str, Any]]:
    """As a document's `criteria`."""
    names = [each.id for each in criterion_fields(own)]
    return [
        {name: getattr(each, "label" if name == "name" else name) for name in names}
        for each in criteria
    ]


def read_criteria(method: Method, document: Mapping[str, Any]) -> tuple[Criterion, ...]:
    criteria = method.criteria
    if method.own_criteria and document.get("criteria"):
        criteria = _read_own(method.own_criteria, document["criteria"])
    by_id = {each.id: each for each in criteria}
    scales = document.get("scales")
    for name, terms in read_mapping({} if scales is None else scales, ("scales",)).items():
        scale = criterion_named(criteria, name, ("scales",)).scale
        by_id[name] = replace(by_id[name], scale=scale.with_terms(terms, ("scales", name)))
    return tuple(by_id.values())


def _read_own(own: OwnCriteria, given: object) -> tuple[Criterion, ...]:
    if not isinstance(given, list) or len(given) > MAX_CRITERIA:
        raise InputError(("criteria",), f"expected a list of at most {MAX_CRITERIA} criteria")
    fields, entries = criterion_fields(own), {}
    for position, entry in enumerate(given, start=1):
        place = ("criteria", f"#{position}")
        for name in read_mapping(entry, place).keys() - {"note", *(each.id for each in fields)}:
            raise unknown(place, "field", name, (each.id for each in fields))
        values: dict[str, Any] = {"factor": "", "lower_is_better": False} | read_parameters(
            fields, entry, place
        )
        if values["id"] in entries:
            raise InputError((*place, "id"), f"{show(values['id'])} is used twice")
        if not 0 < len(values["id"].strip()) <= _LONGEST_ID or values["id"] in ("id", "name"):
            raise InputError(
                (*place, "id"),
                f"expected a code of 1 to {_LONGEST_ID} characters, other than id and name",
            )
        entries[values["id"]] = values
    for factor in own.factors:
        if not any(each["weight"] for each in entries.values() if each["factor"] == factor):
            raise InputError(
                ("criteria",), f"factor {factor} needs a criterion with a weight above 0"
            )
    if not any(each["weight"] for each in entries.values()):
        raise InputError(("criteria",), "at least one weight must be above 0")
    return tuple(
        replace(
            _described(own, each, set(entries)),
            weight=each["weight"],
            lower_is_better=each["lower_is_better"],
        )
        for each in entries.values()
    )


def _described(own: OwnCriteria, entry: Mapping[str, Any], ids: set[str]) -> Criterion:
    """A preset lends its words to a criterion of its name, or to a set with its codes."""
    for preset in own.presets.values():
        is_whole = not entry["name"] and ids == {each.id for each in preset}
        for each in preset:
            if (each.id, each.factor) == (entry["id"], entry["factor"]) and (
                is_whole or entry["name"] == each.label
            ):
                return each
    label = entry["name"] or entry["id"]
    return Criterion(entry["id"], label, label, own.scales[entry["factor"]], entry["factor"])
