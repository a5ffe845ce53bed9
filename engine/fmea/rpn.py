"""Occurrence × severity × detection: what the classic, fuzzy and simulated RPN share."""

from collections import Counter
from typing import Any

import numpy as np

from engine.fmea import items, marks
from engine.fmea.advice import action_on
from engine.fuzzy import Bools, Floats, centroid, pool
from engine.headlines import Amount, Sentence, Words, naming, runner_up
from engine.method import Chart, Column, Criterion, Result, Row, Study, Table, Tables
from engine.parameters import Names, Number, Text, Thresholds
from engine.text import gettext_noop as _

CATEGORIES = {
    "negligible": _("Negligible"),
    "low": _("Low"),
    "moderate": _("Moderate"),
    "critical": _("Critical"),
}
_CATEGORY_WORDS = {
    "negligible": _("a negligible risk"),
    "low": _("a low risk"),
    "moderate": _("a moderate risk"),
    "critical": _("a critical risk"),
}
THRESHOLDS = Thresholds(
    id="thresholds",
    label=_("Where each category starts"),
    default={"low": 50, "moderate": 100, "critical": 200},
    labels={name: CATEGORIES[name] for name in ("low", "moderate", "critical")},
)
PHASES = Names(
    id="phases",
    label=_("Order of the phases"),
    help=_("One on each line. Left empty, they come as the items name them."),
    words={},
    most=100,
)
ITEM_FIELDS = (
    items.GROUP,
    Text(id="phase", label=_("Phase")),
    *items.DESCRIPTIONS,
    Number(
        id="failures",
        label=_("Failures counted"),
        help=_("If given, this sets the occurrence: 10 × count / highest count."),
    ),
    *items.ACTION_FIELDS,
)


def pooled(study: Study) -> tuple[Floats, list[str]]:
    """Return the panel's ratings as item × criterion × (l, m, u), and warnings about them.

    Occurrence comes from the failure counts, for the items that have one.
    """
    triangles = pool(study.ratings, study.weights)
    is_counted = ~np.isnan(items.field(study, "failures"))
    warnings = []
    if _count_occurrences(study, triangles):
        warnings = [
            _("%(name)s has no counted failure, so it scores 0 however severe it is.")
            % {"name": item["name"] or item["id"]}
            for item in study.items
            if item["failures"] == 0
        ]
        if not is_counted.all():
            warnings.append(
                _(
                    "Some occurrences are counted and others rated. The highest count is 10 "
                    "however small it is, so they may not compare."
                )
            )
    elif is_counted.any():
        warnings = [_("Every failure count is 0, so occurrence comes from the ratings.")]
    # Only O, S and D are needed. The fuzzy RPN's fourth criterion, importance, is optional.
    needed = dict(zip(items.FACTORS, triangles[..., 1].T, strict=False))
    return triangles, warnings + items.incomplete_warnings(study, needed)


def _count_occurrences(study: Study, triangles: Floats) -> bool:
    """Set the occurrence of the items with a failure count, and return whether any was set."""
    counts = items.field(study, "failures")
    is_counted = ~np.isnan(counts)
    highest = counts[is_counted].max(initial=0)
    if highest > 0:
        triangles[..., is_counted, 0, :] = 10 * counts[is_counted, None] / highest
    return bool(highest > 0)


def own_ratings(study: Study) -> Floats:
    """Return what `pooled` does for each expert: NaN for an item that they did not rate."""
    triangles = marks.own_answers(study)
    _count_occurrences(study, triangles)
    return triangles


def _cells(triangles: Floats) -> Floats:
    cells = centroid(triangles)
    # An importance that nobody rated counts as 1.
    cells[..., 3:] = np.nan_to_num(cells[..., 3:], nan=1)
    return cells


def mark_columns(study: Study) -> dict[str, Bools]:
    own_scores = _cells(own_ratings(study)).prod(axis=2)
    return {
        "severe": marks.severe(study, items.weighted_positions(study.criteria, "S")),
        "disputed": marks.categories_apart(own_scores, study.settings["thresholds"]),
    }


def hidden_warnings(ranking: list[Row]) -> list[str]:
    return marks.hidden_warnings(ranking, "category", ("negligible", "low"))


def compute(study: Study) -> Result:
    """Rank the items by the product of their pooled ratings, and count categories by phase."""
    triangles, warnings = pooled(study)
    cells = _cells(triangles)
    rpn = cells.prod(axis=1)
    ranking = items.ranking(
        study,
        rpn,
        phase=[item["phase"] for item in study.items],
        **{criterion.id: column for criterion, column in zip(study.criteria, cells.T, strict=True)},
        rpn=rpn,
        category=items.band_names(rpn, study.settings["thresholds"], list(CATEGORIES)),
        **mark_columns(study),
        **action_columns(study, cells),
    )
    phases = [*(study.settings.get("phases") or ()), *(item["phase"] for item in study.items)]
    tables = {
        "ranking": ranking,
        "phases": _category_counts(ranking, "phase", phases),
        "groups": _category_counts(ranking, "group", [item["group"] for item in study.items]),
    }
    return Result(tables, warnings + hidden_warnings(ranking))


def action_columns(study: Study, cells: Floats) -> dict[str, Any]:
    """Return O × S × D before and after its action, for each item that is rated afterwards."""
    afterwards = np.array([items.residual_rpn(item) for item in study.items], dtype=float)
    # Without the importance, which the ratings afterwards lack.
    before = np.where(np.isnan(afterwards), np.nan, cells[:, :3].prod(axis=1))
    return {"rpn_before": before, "residual_rpn": afterwards}


def findings(study: Study, tables: Tables, column: str = "rpn") -> list[Sentence]:
    """Name the failure to deal with first, its action, the runner-up, and others that need one."""
    ranking = tables["ranking"]
    first = ranking[0]
    answer = Sentence(
        _("Deal with “%(name)s” first. Its RPN is %(rpn)s: %(category)s."),
        {
            "name": first["name"],
            "rpn": Amount(first[column]),
            "category": Words(_CATEGORY_WORDS[first["category"]]),
        },
    )
    treated = {
        item["id"] for item in study.items if item["treatment"] and item["status"] != "dropped"
    }
    untreated = [
        row for row in ranking[1:] if row["category"] == "critical" and row["id"] not in treated
    ]
    return [
        answer,
        action_on(study, first),
        *runner_up(ranking, column, 0),
        *naming(_("Also critical, and without an action: %(names)s."), untreated),
    ]


def _category_counts(ranking: list[Row], column: str, order: list[str]) -> list[Row]:
    """Count each category in each phase or group. They come as `order` first names them."""
    counts = Counter((row[column], row["category"]) for row in ranking if row[column])
    return [
        {
            "id": f"{name}/{category}",
            column: name,
            "category": category,
            "count": counts[name, category],
        }
        for name in dict.fromkeys(order)
        for category in reversed(CATEGORIES)
        if counts[name, category]
    ]


ACTION_COLUMNS = (
    Column("rpn_before", _("RPN before the action"), 0),
    Column("residual_rpn", _("RPN afterwards"), 0),
)


def tables(rated: tuple[Criterion, ...], *more: Column) -> tuple[Table, ...]:
    """Declare the result's tables, with a column in the ranking for each rated criterion."""
    phase = Column("phase", _("Phase"))
    category = Column("category", _("Category"), words=CATEGORIES)
    count = Column("count", _("Risks"), 0)
    ratings = [
        Column(criterion.id, criterion.label, digits=1 if criterion.scale.high > 1 else 2)
        for criterion in rated
    ]
    ranking = (
        *items.LEAD,
        phase,
        *ratings,
        Column("rpn", _("RPN"), 0),
        category,
        *marks.COLUMNS,
        *more,
        *ACTION_COLUMNS,
    )
    return (
        Table("ranking", _("Ranking"), ranking),
        Table("phases", _("Categories by phase"), (phase, category, count)),
        Table("groups", _("Categories by step or group"), (items.LEAD[2], category, count)),
    )


MATRIX = Chart("matrix", _("Likelihood and severity"), "ranking", {"x": "S", "y": "O"})
BEFORE_AND_AFTER = Chart(
    "before-after",
    _("Before and after the actions"),
    "ranking",
    {"x": "rpn_before", "x2": "residual_rpn", "y": "name"},
)
CHARTS = (
    Chart(
        "bars", _("The highest risks"), "ranking", {"x": "rpn", "y": "name", "colour": "category"}
    ),
    BEFORE_AND_AFTER,
    MATRIX,
    Chart(
        "bars",
        _("Categories by phase"),
        "phases",
        {"x": "count", "y": "phase", "colour": "category"},
    ),
    Chart(
        "bars",
        _("Categories by step or group"),
        "groups",
        {"x": "count", "y": "group", "colour": "category"},
    ),
)
# An `answer` for a method that ranks by RPN and has no `findings`.
ANSWER = _("%(name)s comes first, with an RPN of %(rpn).0f.")
