"""Risks that feed each other. Jamshidi (2017), chapter 4."""

from dataclasses import replace

import numpy as np

from engine.fmea import rpn
from engine.fmea.items import GROUP, LEAD, incomplete, ranking
from engine.fuzzy import Floats, double_mid, pool, shares
from engine.maps import declaration as maps
from engine.maps.study import Explored, explore
from engine.method import Chart, Column, Method, Result, Row, Score, Study, Table, plain
from engine.pairs import Pairing, names_of
from engine.parameters import Choice
from engine.ranks import rank
from engine.references import ItemSets
from engine.text import gettext_noop as _

_KINDS = {"risk": _("Risk"), "consequence": _("Consequence, which nobody rates")}
_SHIFTS = {"lower": 0.8, "higher": 1.2}


def pairings(study: Study) -> tuple[Pairing]:
    return (maps.arcs_between(names_of(study.items, maps.MAX_CONCEPTS)),)


def _groups(study: Study, found: Explored, score: Floats, steady: Floats) -> list[Row]:
    of_item, table = np.array([each["group"] for each in study.items]), []
    for name in sorted(set(of_item.tolist()) - {""}):
        own = of_item == name
        row = {"score": _mean(score[own]), "steady": _mean(steady[own])}
        for shift, factor in _SHIFTS.items():
            start = np.where(
                own, np.minimum(factor * found.dynamics.start, 1), found.dynamics.start
            )
            shifted = np.where(
                np.isnan(steady),
                np.nan,
                replace(found.dynamics, start=start).run(found.arcs).steady,
            )
            row[f"steady_{shift}"] = _mean(shifted[own])
            row[f"moves_{shift}"] = (
                np.nan if np.isnan(shifted).all() else int((rank(shifted) != rank(steady)).sum())
            )
        table.append({"id": name, "name": name, **dict(zip(row, plain(row.values()), strict=True))})
    return table


def _mean(values: Floats) -> float:
    return float(pool(values, np.ones(len(values))))


def compute(study: Study) -> Result:
    score = double_mid(pool(study.ratings.prod(axis=2), study.weights))
    scenarios = {(name, name): held for name, held in (study.settings["scenarios"] or {}).items()}
    found = explore(study, study.items, score / 100, scenarios)
    known = np.where([each["kind"] == "risk" for each in study.items], score, 0)
    steady = np.where(np.isnan(known), np.nan, found.steady)
    table = ranking(
        study,
        steady,
        score=score,
        share=shares(score),
        steady=found.steady,
        rank_by_score=[each or None for each in rank(score).tolist()],
    )
    warnings = [
        f"{line} It starts at 0 in the map. If nobody is to rate it, make it a consequence."
        for line in incomplete(study, {"an expert’s occurrence and severity": known})
    ]
    groups = _groups(study, found, score, steady)
    return Result({"ranking": table, "groups": groups, **found.tables}, found.warnings + warnings)


METHOD = Method(
    id="risk-map",
    title=_("Risk map"),
    question=_("Which risks feed the others, and what if one strikes?"),
    source="Jamshidi (2017), chapter 4",
    answer=_("%(name)s comes first: with all that feeds it, it rests at %(steady).2f out of 1."),
    score=Score("steady", 1),
    criteria=rpn.criteria(rpn.FIVE_STEPS)[:2],
    item_fields=(GROUP, Choice(id="kind", label=_("Kind"), options=_KINDS, default="risk")),
    is_rated=lambda item: item.get("kind") != "consequence",
    settings=(
        ItemSets(
            id="scenarios",
            label=_("Scenarios"),
            help=_("A scenario holds its concepts at 1, as if they had struck in full."),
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
