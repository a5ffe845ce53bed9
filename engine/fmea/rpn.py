"""Occurrence × severity × detection: what the classic, fuzzy and simulated RPN share."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from engine.fmea import items, marks
from engine.fuzzy import Bools, Floats, Scale, centroid, five_levels, grades, pool
from engine.method import Chart, Column, Criterion, Result, Row, Study, Table
from engine.parameters import Number, Text, Thresholds
from engine.text import gettext_noop as _

CATEGORIES = {
    "negligible": _("Negligible"),
    "low": _("Low"),
    "moderate": _("Moderate"),
    "critical": _("Critical"),
}
THRESHOLDS = Thresholds(
    id="thresholds",
    label=_("Where each category starts"),
    default={"low": 50, "moderate": 100, "critical": 200},
    labels={name: CATEGORIES[name] for name in ("low", "moderate", "critical")},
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
_QUESTIONS = {
    "O": _("How often does it happen?"),
    "S": _("How bad is it?"),
    "D": _("How hard is it to catch in time?"),
}
TEN_STEPS = {
    "O": grades(
        _("Almost never"),
        _("Very rarely"),
        _("Rarely"),
        _("Seldom"),
        _("Now and then"),
        _("Fairly often"),
        _("Often"),
        _("Very often"),
        _("Most of the time"),
        _("Nearly always"),
    ),
    "S": grades(
        _("No effect"),
        _("Barely noticed"),
        _("A nuisance"),
        _("Minor disruption"),
        _("Clear disruption"),
        _("Serious disruption"),
        _("Function lost"),
        _("Injury"),
        _("Lasting harm"),
        _("Death or ruin"),
    ),
    "D": grades(
        _("Always caught"),
        _("Nearly always caught"),
        _("Mostly caught"),
        _("Often caught"),
        _("Caught half the time"),
        _("Often missed"),
        _("Mostly missed"),
        _("Rarely caught"),
        _("Hardly ever caught"),
        _("Never caught"),
    ),
}
FIVE_STEPS = {
    factor: five_levels(*(scale.levels[step].label for step in (0, 2, 4, 7, 9)))
    for factor, scale in TEN_STEPS.items()
}


def criteria(scales: Mapping[str, Scale]) -> tuple[Criterion, ...]:
    """Return the criteria O, S and D, each on its scale in `scales`."""
    return tuple(
        Criterion(name, label, _QUESTIONS[name], scales[name], name)
        for name, label in items.FACTORS.items()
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
            f"{item['name'] or item['id']} has no counted failure, so it scores 0 however "
            "severe it is."
            for item in study.items
            if item["failures"] == 0
        ]
        if not is_counted.all():
            warnings.append(
                "Some occurrences are counted and others rated. The highest count is 10 "
                "however small it is, so they may not compare."
            )
    elif is_counted.any():
        warnings = ["Every failure count is 0, so occurrence comes from the ratings."]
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
        residual_rpn=[items.residual_rpn(item) for item in study.items],
    )
    return Result(
        {"ranking": ranking, "phases": _phase_rows(ranking)}, warnings + hidden_warnings(ranking)
    )


def _phase_rows(ranking: list[Row]) -> list[Row]:
    counts = Counter(
        (row["phase"], row["category"]) for row in ranking if row["phase"] and row["rank"]
    )
    return [
        {
            "id": f"{phase}/{category}",
            "phase": phase,
            "category": category,
            "count": counts[phase, category],
        }
        for phase in sorted({phase for phase, _category in counts})
        for category in reversed(CATEGORIES)
        if counts[phase, category]
    ]


def tables(rated: tuple[Criterion, ...]) -> tuple[Table, ...]:
    """Declare the result's tables, with a column in the ranking for each rated criterion."""
    phase = Column("phase", _("Phase"))
    category = Column("category", _("Category"), words=CATEGORIES)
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
        Column("residual_rpn", _("RPN afterwards"), 0),
    )
    return (
        Table("ranking", _("Ranking"), ranking),
        Table(
            "phases", _("Categories by phase"), (phase, category, Column("count", _("Risks"), 0))
        ),
    )


CHARTS = (
    Chart(
        "bars", _("The highest risks"), "ranking", {"x": "rpn", "y": "name", "colour": "category"}
    ),
    Chart("matrix", _("Likelihood and severity"), "ranking", {"x": "S", "y": "O"}),
    Chart(
        "bars",
        _("Categories by phase"),
        "phases",
        {"x": "count", "y": "phase", "colour": "category"},
    ),
)
ANSWER = _("%(name)s comes first, with an RPN of %(rpn).0f.")
