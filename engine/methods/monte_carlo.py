"""The spread of a risk priority number, by simulation, as in Ismail et al."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.fmea import items, marks, rpn, scales
from engine.fuzzy import Floats, centroid, triangular_quantile
from engine.headlines import Amount, Sentence, naming
from engine.method import Chart, Column, Method, Result, Row, Score, Study, Table, Tables
from engine.parameters import Choice, Flag, Number
from engine.text import gettext_noop as _

MAX_DRAWS = 50_000_000
_BINS = 20
_FIGURES = (
    Column("mean", _("Mean RPN"), 1),
    Column("p5", _("5% point"), 1),
    Column("p95", _("95% point"), 1),
    Column("min", _("Lowest"), 1),
    Column("max", _("Highest"), 1),
    Column("converged", _("Mean within 3%")),
    Column("sensitivity_O", _("Sensitivity to O"), 2),
    Column("sensitivity_S", _("Sensitivity to S"), 2),
    Column("sensitivity_D", _("Sensitivity to D"), 2),
)


def check(study: Study) -> None:
    """Refuse a simulation that would take too many draws."""
    if len(study.items) * study.settings["iterations"] > MAX_DRAWS:
        raise InputError(
            ("settings", "iterations"),
            _("items × iterations may be at most %(most)s") % {"most": f"{MAX_DRAWS:,}"},
        )


def compute(study: Study) -> Result:
    """Rank the items by their mean simulated RPN, and describe the spread of each."""
    triangles, warnings = rpn.pooled(study)
    figures = _simulate(study, triangles)
    item_figures = [figures.get(item["id"], {}) for item in study.items]
    columns: dict[str, Any] = {
        column.id: [row.get(column.id) for row in item_figures] for column in _FIGURES
    }
    means = np.array(columns["mean"], dtype=float)
    category = items.band_names(means, study.settings["thresholds"], list(rpn.CATEGORIES))
    cells = centroid(triangles)
    columns |= dict(zip(items.FACTORS, cells.T, strict=True))
    columns |= rpn.mark_columns(study) | rpn.action_columns(study, cells)
    ranking = items.ranking(study, means, category=category, **columns)
    warnings += rpn.hidden_warnings(ranking)
    warnings += [
        _("The mean of %(name)s has not converged; use more iterations.") % {"name": row["name"]}
        for row in ranking
        if row["converged"] is False
    ]
    tables = {"ranking": ranking}
    for table in ("chances", "sensitivity", "histogram"):
        tables[table] = _detail_rows(ranking, figures, table)
    return Result(tables, warnings)


def _simulate(study: Study, triangles: Floats) -> dict[str, Row]:
    """Return the figures of each fully rated item by its id, from item × factor × (l, m, u)."""
    settings = study.settings
    random = np.random.default_rng(settings["seed"])
    shape = (3, settings["iterations"])
    is_normal = settings["distribution"] == "normal"
    # Every item gets the same draws, so that its place in the list cannot change its result.
    noise = random.standard_normal(shape) if is_normal else random.random(shape)
    lots = random.random(settings["iterations"])
    # By name, so that the order in which the experts are listed cannot change it either.
    by_name = np.argsort(study.experts)
    own = rpn.own_ratings(study)[by_name]
    figures = {}
    for row, item in enumerate(study.items):
        if np.isnan(triangles[row]).any():
            continue
        ratings = triangles[row, :, None]
        if settings["disagreement"]:
            ratings = _of_drawn_experts(own[:, row], study.weights[by_name], lots)
        if is_normal:
            factors = np.maximum(centroid(ratings) + settings["sd"] * noise, 0)
        else:
            factors = triangular_quantile(noise, *np.moveaxis(ratings, -1, 0))
        figures[item["id"]] = _figures(factors, settings["thresholds"])
    return figures


def _of_drawn_experts(own: Floats, weights: Floats, lots: Floats) -> Floats:
    """Return factor × iteration × (l, m, u), of an expert drawn by weight among those who rated."""
    has_rated = ~np.isnan(own).any(axis=(1, 2))
    cumulative = np.cumsum(weights[has_rated])
    drawn = np.searchsorted(cumulative, lots * cumulative[-1])
    return own[has_rated][drawn].swapaxes(0, 1)


def _detail_rows(ranking: list[Row], figures: Mapping[str, Row], table: str) -> list[Row]:
    """Return every ranked item's rows of one table of details, in the order of rank."""
    details = []
    for row in ranking:
        if not row["rank"]:
            continue
        for number, detail in enumerate(figures[row["id"]][table], start=1):
            details.append(
                {"id": f"{row['id']}/{number}", "item": row["id"], "name": row["name"], **detail}
            )
    return details


def _figures(factors: Floats, thresholds: Mapping[str, float]) -> Row:
    """Summarise one item's factor × iteration draws: its columns, and its rows of details."""
    scores = factors.prod(axis=0)
    count = len(scores)
    mean = float(scores.mean())
    low, p5, p95, high = np.percentile(scores, [0, 5, 95, 100]).tolist()
    # Half the width of the mean's 95% confidence interval.
    margin = 1.96 * scores.std() / count**0.5
    chances = np.bincount(items.band(scores, thresholds), minlength=len(rpn.CATEGORIES)) / count
    coefficients = _standardised_regression(factors, scores).tolist()
    sensitivity = dict(zip(items.FACTORS, coefficients, strict=True))
    return {
        "mean": mean,
        "min": low,
        "p5": p5,
        "p95": p95,
        "max": high,
        "converged": bool(margin <= 0.03 * mean),
        **{f"sensitivity_{name}": coefficient for name, coefficient in sensitivity.items()},
        "sensitivity": [
            {"factor": name, "coefficient": sensitivity[name]} for name in items.FACTORS
        ],
        "chances": [
            {"category": name, "percent": 100 * chance}
            for name, chance in zip(rpn.CATEGORIES, chances.tolist(), strict=True)
        ],
        "histogram": _histogram(scores, low, high),
    }


def _histogram(scores: Floats, low: float, high: float) -> list[Row]:
    # The bins need some width even when every draw is the same.
    counts, edges = np.histogram(scores, _BINS, (low, max(high, low + 1e-3)))
    bins = zip(edges[:-1].tolist(), edges[1:].tolist(), counts.tolist(), strict=True)
    return [
        {"from": start, "to": end, "percent": 100 * count / len(scores)}
        for start, end, count in bins
    ]


def _standardised_regression(factors: Floats, scores: Floats) -> Floats:
    """Return each factor's standardised regression coefficient; 0 for one that does not vary."""
    varies = np.ptp(factors, axis=1) > 1e-9
    coefficients = np.zeros(len(factors))
    if varies.any() and np.ptp(scores) > 1e-12:
        correlation = np.corrcoef(factors[varies], scores)
        coefficients[varies] = np.linalg.lstsq(correlation[:-1, :-1], correlation[:-1, -1])[0]
    return coefficients


def findings(study: Study, tables: Tables) -> list[Sentence]:
    """Say what the RPN's headline says, and how sure the first failure's score and place are."""
    answer, *others = rpn.findings(study, tables, "mean")
    first, *rest = [row for row in tables["ranking"] if row["rank"]]
    spread = Sentence(
        _("Nine times in ten it lies between %(low)s and %(high)s."),
        {"low": Amount(first["p5"]), "high": Amount(first["p95"])},
    )
    rivals = [row for row in rest if row["p95"] >= first["p5"]]
    doubt = naming(_("Its first place is not sure: its range overlaps that of %(names)s."), rivals)
    return [answer, spread, *(doubt or [Sentence(_("No other range reaches it."))]), *others]


_ITEM_COLUMNS = (Column("item", _("Code")), Column("name", _("Item")))
_CATEGORY = Column("category", _("Category"), words=rpn.CATEGORIES)
METHOD = Method(
    id="monte-carlo",
    title=_("Monte Carlo FMEA"),
    question=_("How sure are we?"),
    source="Ismail et al.",
    findings=findings,
    score=Score("mean", 1000),
    criteria=scales.criteria(scales.FIVE_STEPS),
    item_fields=rpn.ITEM_FIELDS,
    settings=(
        Choice(
            id="distribution",
            label=_("Draw each rating"),
            default="normal",
            options={
                "normal": _("Normally, around the panel’s value"),
                "triangular": _("From the panel’s triangle"),
            },
        ),
        Flag(
            id="disagreement",
            label=_("Draw an expert first"),
            help=_("Each draw uses one expert’s ratings, so that disagreement widens the spread."),
        ),
        Number(
            id="sd",
            label=_("Standard deviation"),
            help=_("Of normal draws, in points of the scale."),
            default=0.1,
            high=10,
        ),
        Number(
            id="iterations",
            label=_("Iterations"),
            default=5000,
            low=100,
            high=1_000_000,
            whole=True,
        ),
        Number(id="seed", label=_("Seed"), default=0, high=2**32, whole=True),
        rpn.THRESHOLDS,
    ),
    tables=(
        Table(
            "ranking",
            _("Ranking"),
            (
                *items.LEAD,
                *(Column(name, label, 1) for name, label in items.FACTORS.items()),
                _CATEGORY,
                *marks.COLUMNS,
                *_FIGURES,
                *rpn.ACTION_COLUMNS,
            ),
        ),
        Table(
            "chances",
            _("Chance of each category"),
            (*_ITEM_COLUMNS, _CATEGORY, Column("percent", _("Chance, %"), 1)),
        ),
        Table(
            "sensitivity",
            _("Sensitivity"),
            (
                *_ITEM_COLUMNS,
                Column("factor", _("Factor"), words=items.FACTORS),
                Column("coefficient", _("Standardised coefficient"), 2),
            ),
        ),
        Table(
            "histogram",
            _("Histogram"),
            (
                *_ITEM_COLUMNS,
                Column("from", _("RPN from"), 1),
                Column("to", _("RPN to"), 1),
                Column("percent", _("Share of draws, %"), 1),
            ),
        ),
    ),
    charts=(
        Chart(
            "bars",
            _("Mean RPN, with the range of nine draws in ten"),
            "ranking",
            {"x": "mean", "y": "name", "colour": "category", "low": "p5", "high": "p95"},
        ),
        Chart(
            "bars",
            _("Chance of each category"),
            "chances",
            {"x": "percent", "y": "name", "colour": "category"},
        ),
        Chart(
            "histogram",
            _("The spread of the highest risks"),
            "histogram",
            {"x": "from", "x2": "to", "y": "percent", "colour": "name"},
        ),
        Chart(
            "tornado",
            _("Which rating moves the result most"),
            "sensitivity",
            {"x": "coefficient", "y": "name", "colour": "factor"},
        ),
        rpn.MATRIX,
        rpn.BEFORE_AND_AFTER,
    ),
    advised_settings={"disagreement": True},
    check=check,
    compute=compute,
)
