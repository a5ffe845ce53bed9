"""The fields and columns that every risk has, whatever the method."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from engine.fuzzy import Floats, Ints, pool
from engine.method import Column, Criterion, Method, Row, Study, labels, ranked, rows
from engine.parameters import Choice, Day, Number, Text
from engine.ranks import reaches
from engine.text import gettext_noop as _

FACTORS = {"O": _("Occurrence"), "S": _("Severity"), "D": _("Detection")}
FACTOR_NAMES = {"O": "occurrence", "S": "severity", "D": "detection"}
STATUSES = {
    "open": _("Open"),
    "under-way": _("Under way"),
    "done": _("Done"),
    "dropped": _("Dropped"),
}
GROUP = Text(id="group", label=_("Group"), help=_("A device type, a process or a kind of risk."))
ACTION_FIELDS = (
    Text(id="treatment", label=_("Treatment")),
    Text(id="owner", label=_("Owner")),
    Day(id="due", label=_("Due")),
    Choice(id="status", label=_("Status"), options=STATUSES, default="open"),
    Number(id="residual_O", label=_("Occurrence afterwards"), help=_("1 to 10"), low=1, high=10),
    Number(id="residual_S", label=_("Severity afterwards"), help=_("1 to 10"), low=1, high=10),
    Number(id="residual_D", label=_("Detection afterwards"), help=_("1 to 10"), low=1, high=10),
)
LEAD = (Column("rank", _("Rank")), Column("name", _("Item")), Column("group", _("Group")))


def field(study: Study, name: str) -> Floats:
    """NaN where an item does not give it."""
    return np.array([item[name] for item in study.items], dtype=float)


def residual_rpn(item: Mapping[str, Any]) -> float | None:
    ratings = [item.get(f"residual_{factor}") for factor in FACTORS]
    return None if None in ratings else float(np.prod(np.array(ratings)))


def ranking(study: Study, score: Floats, /, **columns: Any) -> list[Row]:
    return ranked(study.items, score, group=[item["group"] for item in study.items], **columns)


def incomplete(study: Study, needed: Mapping[str, Floats]) -> list[str]:
    """A warning for each item that lacks one of these."""
    return [
        f"{item['name'] or item['id']} has no rank: it lacks {', '.join(lacking)}."
        for row, item in enumerate(study.items)
        if (lacking := [name for name, values in needed.items() if np.isnan(values[row])])
    ]


def band(scores: Floats, starts: Mapping[str, float]) -> Ints:
    """0 below the first start."""
    return np.sum([reaches(scores, start) for start in starts.values()], axis=0)


def band_names(
    scores: Floats, starts: Mapping[str, float], names: Sequence[str]
) -> list[str | None]:
    bands = zip(scores.tolist(), band(scores, starts).tolist(), strict=True)
    return [None if np.isnan(score) else names[index] for score, index in bands]


def counted(criteria: Sequence[Criterion], factor: str = "") -> list[int]:
    """The positions of the criteria that have a weight: all, or those of one factor."""
    return [n for n, each in enumerate(criteria) if each.weight and factor in ("", each.factor)]


def factor_mean(criteria: Sequence[Criterion], cells: Floats, factor: str) -> Floats:
    """By item. NaN unless every criterion that counts is rated."""
    own = counted(criteria, factor)
    mean = pool(cells[:, own].T, np.array([criteria[n].weight for n in own]))
    return np.where(np.isnan(cells[:, own]).any(axis=1), np.nan, mean)


def by_criterion(study: Study, cells: Floats) -> tuple[list[Row], list[str]]:
    """The table of pooled ratings, and the warnings for what it lacks."""
    columns = {each.id: column for each, column in zip(study.criteria, cells.T, strict=True)}
    needed = {study.criteria[n].id: cells[:, n] for n in counted(study.criteria)}
    return rows(**labels(study.items), **columns), incomplete(study, needed)


def has_actions(method: Method) -> bool:
    return all(each in method.item_fields for each in ACTION_FIELDS)
