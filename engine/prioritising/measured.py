"""Measured criteria, such as a price, on the same scale of 0 to 10 as the rated ones."""

from typing import NamedTuple

import numpy as np

from engine.errors import InputError
from engine.fuzzy import Floats
from engine.method import Column, Criterion, Row, Study, Table
from engine.prioritising.closeness import pooled
from engine.text import gettext_noop as _

TABLE = Table(
    "amounts",
    _("Measured amounts"),
    (
        Column("name", _("Item")),
        Column("criterion", _("Criterion")),
        Column("amount", _("Amount"), 2),
        Column("worst", _("Worst"), 2),
        Column("best", _("Best"), 2),
        Column("points", _("From 0 to 10"), 1),
    ),
    is_key=True,
)
_BEYOND = {
    "best": _(
        "%(name)s: %(amount)s for “%(criterion_words)s” lies beyond the best amount, "
        "and counts only as %(end)s."
    ),
    "worst": _(
        "%(name)s: %(amount)s for “%(criterion_words)s” lies beyond the worst amount, "
        "and counts only as %(end)s."
    ),
}


class OnOneScale(NamedTuple):
    cells: Floats
    """Item × criterion × (l, m, u), from 0 to 10. An unknown amount is NaN."""
    amounts: list[Row]
    warnings: list[str]


def check(study: Study) -> None:
    """Refuse an amount that is given both by the item and in an expert's ratings."""
    for column, criterion in enumerate(study.criteria):
        is_rated = np.asarray(~np.isnan(study.ratings[:, :, column, 1]).all(axis=0))
        for item, rated in zip(study.items, is_rated, strict=True):
            if criterion.is_measured and rated and criterion.id in (item["amounts"] or ()):
                place = ("items", item["id"], "amounts", criterion.id)
                raise InputError(place, _("it is in the ratings too; give it in one place"))


def onto_the_scale(study: Study) -> OnOneScale:
    """Return the panel's cells, with each amount mapped between its criterion's worst and best.

    An amount is the item's own, or else what the experts gave for it.
    """
    cells = pooled(study.ratings, study.weights)
    table = []
    for column, criterion in enumerate(study.criteria):
        if criterion.worst is None or criterion.best is None:
            continue
        own = np.array([(item["amounts"] or {}).get(criterion.id) for item in study.items], float)
        amounts = np.where(np.isnan(own)[:, None], cells[:, column], own[:, None])
        with np.errstate(over="ignore"):
            points = 10 * (amounts - criterion.worst) / (criterion.best - criterion.worst)
        # Where lower is better, the highest amount gives the lowest corner.
        cells[:, column] = np.sort(points.clip(0, 10), axis=1)
        table += _rows(study, criterion, amounts[:, 1], cells[:, column, 1])
    return OnOneScale(cells, table, _beyond_the_ends(table) + _unused(study))


def _rows(study: Study, criterion: Criterion, amounts: Floats, points: Floats) -> list[Row]:
    return [
        {
            "id": f"{item['id']}/{criterion.id}",
            "name": item["name"] or item["id"],
            "criterion": criterion.label,
            "amount": amount,
            "worst": criterion.worst,
            "best": criterion.best,
            "points": point,
        }
        for item, amount, point in zip(study.items, amounts.tolist(), points.tolist(), strict=True)
        if not np.isnan(amount)
    ]


def _beyond_the_ends(table: list[Row]) -> list[str]:
    warnings = []
    for row in table:
        low, high = sorted([row["worst"], row["best"]])
        if not low <= row["amount"] <= high:
            end = "best" if row["points"] else "worst"
            values = {
                "name": row["name"],
                "amount": f"{row['amount']:,.10g}",
                "criterion_words": row["criterion"],
                "end": f"{row[end]:,.10g}",
            }
            warnings.append(_BEYOND[end] % values)
    return warnings


def _unused(study: Study) -> list[str]:
    given = {name for item in study.items for name in item["amounts"] or ()}
    measured = {criterion.id for criterion in study.criteria if criterion.is_measured}
    text = _(
        "The amounts for %(name)s are not used: no criterion of that code has a worst and a best."
    )
    return [text % {"name": repr(name)} for name in sorted(given - measured)]
