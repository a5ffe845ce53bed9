"""The fields and columns that every risk has, whatever the method."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from engine.fuzzy import Floats, Ints, pool
from engine.method import Column, Criterion, Method, Row, Study, labels, ranked, rows
from engine.parameters import Choice, Day, Description, Number, Text
from engine.ranks import reaches
from engine.text import gettext_noop as _

FACTORS = {"O": _("Occurrence"), "S": _("Severity"), "D": _("Detection")}
FACTOR_NAMES = {"O": "occurrence", "S": "severity", "D": "detection"}
STATUSES = {
    "open": _("Open"),
    "under-way": _("Under way"),
    "done": _("Done"),
    "dropped": _("Dropped"),
    "elsewhere": _("In another study"),
}
OPEN_STATUSES = ("open", "under-way")
GROUP = Text(id="group", label=_("Group"), help=_("A device type, a process or a kind of risk."))
DESCRIPTIONS = (
    Description(id="effect", label=_("Effect")),
    Description(id="cause", label=_("Cause")),
    Description(id="controls", label=_("Controls"), help=_("What prevents or catches it today.")),
)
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
    """Return a numeric field of every item, with NaN where an item does not give it."""
    return np.array([item[name] for item in study.items], dtype=float)


def residual_rpn(item: Mapping[str, Any]) -> float | None:
    """Return the item's O × S × D after treatment, or None unless all three are given."""
    ratings = [item.get(f"residual_{factor}") for factor in FACTORS]
    return None if None in ratings else float(np.prod(np.array(ratings)))


def ranking(study: Study, score: Floats, /, **columns: Any) -> list[Row]:
    """Return the study's items ranked by score, with their group and these columns."""
    return ranked(study.items, score, group=[item["group"] for item in study.items], **columns)


def incomplete_warnings(study: Study, needed: Mapping[str, Floats]) -> list[str]:
    """Return a warning for each item that has NaN in any of the named arrays."""
    warnings = []
    for row, item in enumerate(study.items):
        lacking = [name for name, values in needed.items() if np.isnan(values[row])]
        if lacking:
            warnings.append(
                _("%(name)s has no rank: it lacks %(codes)s.")
                % {"name": item["name"] or item["id"], "codes": ", ".join(lacking)}
            )
    return warnings


def band(scores: Floats, starts: Mapping[str, float]) -> Ints:
    """Return the number of each score's band: how many of the `starts` it reaches."""
    return np.sum([reaches(scores, start) for start in starts.values()], axis=0)


def band_names(
    scores: Floats, starts: Mapping[str, float], names: Sequence[str]
) -> list[str | None]:
    """Return the name of each score's band, or None for NaN.

    `names` has one more entry than `starts`: the first is the band below them all.
    """
    bands = zip(scores.tolist(), band(scores, starts).tolist(), strict=True)
    return [None if np.isnan(score) else names[index] for score, index in bands]


def weighted_positions(criteria: Sequence[Criterion], factor: str = "") -> list[int]:
    """Return the positions of the criteria that have a weight: all, or those of one factor."""
    return [
        position
        for position, criterion in enumerate(criteria)
        if criterion.weight and factor in ("", criterion.factor)
    ]


def factor_mean(criteria: Sequence[Criterion], cells: Floats, factor: str) -> Floats:
    """Return each item's weighted mean on one factor, from item × criterion cells.

    It is NaN unless every criterion of the factor that has a weight is rated.
    """
    columns = weighted_positions(criteria, factor)
    weights = np.array([criteria[column].weight for column in columns])
    mean = pool(cells[:, columns].T, weights)
    return np.where(np.isnan(cells[:, columns]).any(axis=1), np.nan, mean)


def by_criterion(study: Study, cells: Floats) -> tuple[list[Row], list[str]]:
    """Return item × criterion cells as a table, and a warning for each item that has a gap."""
    columns = {
        criterion.id: column for criterion, column in zip(study.criteria, cells.T, strict=True)
    }
    needed = {
        study.criteria[position].id: cells[:, position]
        for position in weighted_positions(study.criteria)
    }
    return rows(**labels(study.items), **columns), incomplete_warnings(study, needed)


def has_actions(method: Method) -> bool:
    """Return whether the method's items have the fields for following up a treatment."""
    return all(action_field in method.item_fields for action_field in ACTION_FIELDS)
