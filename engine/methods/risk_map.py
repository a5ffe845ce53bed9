"""Risks that feed each other. Jamshidi (2017), chapter 4."""

from dataclasses import replace

import numpy as np

from engine.fmea import scales
from engine.fmea.items import GROUP, LEAD, ranking
from engine.fuzzy import Bools, Floats, double_mid, pool, shares
from engine.headlines import Sentence
from engine.maps import declaration as maps
from engine.maps.findings import driver, most_fed, scenario_findings
from engine.maps.study import MapResult, run_map
from engine.method import Chart, Column, Method, Result, Row, Score, Study, Table, Tables, plain
from engine.pairs import Pairing, names_of
from engine.parameters import Choice
from engine.ranks import rank
from engine.references import ItemSets
from engine.text import gettext_noop as _

_KINDS = {"risk": _("Risk"), "consequence": _("Consequence, which nobody rates")}
_SHIFTS = {"lower": 0.8, "higher": 1.2}


def pairings(study: Study) -> tuple[Pairing]:
    """Ask for the arcs between all the items."""
    return (maps.arcs_between(names_of(study.items, maps.MAX_CONCEPTS)),)


def _group_rows(study: Study, explored: MapResult, score: Floats, steady: Floats) -> list[Row]:
    """Return each group's means, and what changes when its risks start 20% lower or higher."""
    groups = np.array([item["group"] for item in study.items])
    table = []
    for name in sorted(set(groups.tolist()) - {""}):
        in_group = groups == name
        row = {"score": _mean(score[in_group]), "steady": _mean(steady[in_group])}
        for shift, factor in _SHIFTS.items():
            shifted = _steady_with_scaled_start(explored, in_group, factor)
            # An item that has no rank must not gain one here.
            shifted = np.where(np.isnan(steady), np.nan, shifted)
            row[f"steady_{shift}"] = _mean(shifted[in_group])
            row[f"moves_{shift}"] = _changed_ranks(steady, shifted)
        table.append({"id": name, "name": name, **dict(zip(row, plain(row.values()), strict=True))})
    return table


def _steady_with_scaled_start(explored: MapResult, chosen: Bools, factor: float) -> Floats:
    """Return the steady state when the chosen concepts start `factor` times as high, up to 1."""
    start = explored.dynamics.start
    scaled = np.where(chosen, np.minimum(factor * start, 1), start)
    return replace(explored.dynamics, start=scaled).run(explored.arcs).steady


def _changed_ranks(before: Floats, after: Floats) -> float:
    """Count the items whose rank differs; NaN if none has a rank afterwards."""
    if np.isnan(after).all():
        return np.nan
    return int((rank(after) != rank(before)).sum())


def _mean(values: Floats) -> float:
    """Return the mean of the known values, or NaN, without the warning that nanmean would give."""
    return float(pool(values, np.ones(len(values))))


def compute(study: Study) -> Result:
    """Rank the risks by where they rest in the map, each starting from its own O × S."""
    score = double_mid(pool(study.ratings.prod(axis=2), study.weights))
    scenarios = {(name, name): held for name, held in (study.settings["scenarios"] or {}).items()}
    explored = run_map(study, study.items, score / 100, scenarios, score)
    # A consequence is never rated, so only a risk can lack its score.
    known = np.where([item["kind"] == "risk" for item in study.items], score, 0)
    steady = np.where(np.isnan(known), np.nan, explored.steady)
    table = ranking(
        study,
        steady,
        score=score,
        share=shares(score),
        steady=explored.steady,
        reach=[concept["reach"] for concept in explored.tables["concepts"]],
        rank_by_score=[position or None for position in rank(score).tolist()],
    )
    unrated = _(
        "%(name)s has no rank: it lacks an expert’s occurrence and severity. It starts at 0 in "
        "the map. If nobody is to rate it, make it a consequence."
    )
    warnings = [
        unrated % {"name": item["name"] or item["id"]}
        for item, value in zip(study.items, known, strict=True)
        if np.isnan(value)
    ]
    groups = _group_rows(study, explored, score, steady)
    return Result(
        {"ranking": table, "groups": groups, **explored.tables}, explored.warnings + warnings
    )


def findings(study: Study, tables: Tables) -> list[Sentence]:
    """Name the risk that drives the others, the one that is fed most, and what scenarios do."""
    risks = {item["id"] for item in study.items if item["kind"] == "risk"}
    return [*driver(tables, risks), most_fed(tables), *scenario_findings(tables)]


METHOD = Method(
    id="risk-map",
    title=_("Risk map"),
    question=_("Which risks feed the others, and what if one strikes?"),
    source=_("Jamshidi (2017), chapter 4"),
    findings=findings,
    score=Score("steady", 1),
    criteria=scales.criteria(scales.FIVE_STEPS)[:2],
    item_fields=(GROUP, Choice(id="kind", label=_("Kind"), options=_KINDS, default="risk")),
    is_rated=lambda item: item.get("kind") != "consequence",
    settings=(
        ItemSets(
            id="scenarios",
            label=_("Scenarios"),
            help=_(
                "A scenario holds its concepts at a level: 1 strikes in full, and 0 removes. To "
                "lower one, go below its level at rest, which the result shows."
            ),
        ),
        *maps.map_settings(),
    ),
    pairings=pairings,
    tables=(
        Table(
            "ranking",
            _("Ranking"),
            (
                *LEAD,
                Column("score", _("Score by itself"), 1),
                Column("share", _("Share of all scores"), 3),
                Column("rank_by_score", _("Rank by itself")),
                maps.STEADY,
                maps.REACH,
            ),
        ),
        Table(
            "groups",
            _("Groups"),
            (
                Column("name", _("Group")),
                Column("score", _("Mean score"), 1),
                Column("steady", _("Mean at rest"), 3),
                Column("steady_lower", _("If it starts 20% lower"), 3),
                Column("moves_lower", _("Ranks that then change"), 0),
                Column("steady_higher", _("If it starts 20% higher"), 3),
                Column("moves_higher", _("Ranks that then change"), 0),
            ),
        ),
        *maps.TABLES,
    ),
    charts=(
        Chart("bars", _("The highest risks"), "ranking", {"x": "steady", "y": "name"}),
        *maps.CHARTS,
    ),
    compute=compute,
)
