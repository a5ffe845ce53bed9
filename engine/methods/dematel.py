"""Which items drive the others. Fuzzy DEMATEL, as in Tavakoli et al. (2025)."""

from typing import Any

import numpy as np

from engine.errors import InputError
from engine.fuzzy import Floats, Level, Scale, graded, pool, shares
from engine.headlines import Amount, Sentence, naming, reranked, runner_up
from engine.method import (
    Chart,
    Column,
    Method,
    Result,
    Score,
    Sequel,
    Study,
    Table,
    Tables,
    labels,
    ranked,
    rows,
)
from engine.pairs import Pairing, names_of
from engine.ranks import reaches
from engine.text import gettext_noop as _
from engine.weighting import tables

_SCALE = Scale(
    0,
    9,
    (
        Level("NO", (1, 1, 1), _("Not at all")),
        Level("VL", (2, 3, 4), _("Very little")),
        Level("L", (4, 5, 6), _("Somewhat")),
        Level("H", (6, 7, 8), _("Strongly")),
        Level("VH", (8, 9, 9), _("Very strongly")),
    ),
)
_ROLES = {"cause": _("Drives the others"), "effect": _("Is driven by the others")}


def pairings(study: Study) -> tuple[Pairing]:
    """Ask how strongly each item influences each other item."""
    names = names_of(study.items, most=50)
    return (
        Pairing(
            id="influences",
            title=_("Judge the influences"),
            question=_("How strongly does “%(first)s” influence “%(second)s”?"),
            scale=_SCALE,
            rows=names,
            columns=names,
            itself=(0, 1),
        ),
    )


def total_influence(direct: Floats) -> Floats:
    """Return each row's crisp influence on each column, direct and indirect.

    `direct` is row × column × (l, m, u), with 0 on the diagonal.
    """
    highest_row_sum = direct[..., 2].sum(axis=1).max()
    scaled: Floats = np.moveaxis(direct, -1, 0) / (highest_row_sum or 1)
    # The total is X + X² + …, which has a sum only if every eigenvalue is smaller than 1.
    if np.abs(np.linalg.eigvals(scaled[2])).max() > 1 - 1e-9:
        raise InputError(
            ("pairs",),
            _(
                "items that only pass on to each other all have the same total influence, so it "
                "never fades and cannot be summed; let at least one answer differ"
            ),
        )
    total = np.linalg.solve(np.eye(len(direct)) - scaled, scaled)
    return graded(np.moveaxis(total.astype(float), 0, -1))


def compute(study: Study) -> Result:
    """Rank the items by the influence that they give and receive, once every pair is answered."""
    [pairing] = study.pairings
    direct = pool(study.pairs[pairing.id], study.weights)
    gaps = pairing.unanswered(direct)
    total = np.full(direct.shape[:2], np.nan) if gaps else total_influence(np.nan_to_num(direct))
    given = total.sum(axis=1)
    received = total.sum(axis=0)
    prominence = given + received
    relation = given - received
    roles = np.where(reaches(relation, 0), "cause", "effect").tolist()
    ranking = ranked(
        study.items,
        prominence,
        weight=shares(prominence),
        prominence=prominence,
        relation=relation,
        role=[None] * len(total) if gaps else roles,
        gives=given,
        receives=received,
    )
    influence = rows(**labels(study.items), **dict(zip(pairing.columns, total.T, strict=True)))
    return Result({"ranking": ranking, "influence": influence}, gaps)


def findings(study: Study, tables: Tables) -> list[Sentence]:
    """Name the strongest cause, the other causes, and what mostly follows from them."""
    by_relation = sorted(tables["ranking"], key=lambda row: -row["relation"])
    causes = [row for row in by_relation if round(row["relation"], 9) > 0]
    prominent = Sentence(
        _("The most entangled is “%(name)s”."), {"name": tables["ranking"][0]["name"]}
    )
    if not causes:
        return [Sentence(_("None of these drives the others more than it is driven.")), prominent]
    answer = Sentence(
        _("Work on “%(name)s” first: it drives the others most, with a net influence of %(net)s."),
        {"name": causes[0]["name"], "net": Amount(causes[0]["relation"], 2)},
    )
    as_ranking = reranked(causes, "relation")
    effects = [row for row in reversed(by_relation) if row["role"] == "effect"]
    return [
        answer,
        *runner_up(as_ranking, "relation", 2),
        *naming(_("Mostly driven by the others: %(names)s."), effects),
        prominent,
    ]


def _best_and_worst(study: Study, result: Tables) -> dict[str, Any]:
    """Return the sections of a `bwm` study, with the most and least prominent as its two ends."""
    first = result["ranking"][0]
    last = result["ranking"][-1]
    if first is last or not first["rank"]:
        return {}
    items = [{"id": item["id"], "name": item["name"], "note": item["note"]} for item in study.items]
    return {"items": items, "settings": {"best": first["id"], "worst": last["id"]}}


METHOD = Method(
    id="dematel",
    title=_("Fuzzy DEMATEL"),
    question=_("Which of these drive the others?"),
    source="Tavakoli et al. (2025)",
    findings=findings,
    score=Score("weight", 1),
    criteria=(),
    item_fields=(),
    settings=(),
    pairings=pairings,
    tables=(
        tables.ranking_table(
            Column("prominence", _("Prominence"), 2),
            Column("relation", _("Net influence"), 2),
            Column("role", _("Role"), words=_ROLES),
            Column("gives", _("Gives"), 2),
            Column("receives", _("Receives"), 2),
        ),
        Table(
            "influence",
            _("Total influence, row on column"),
            (Column("name", _("Item")),),
            by_row_of="influence",
        ),
    ),
    charts=(
        Chart(
            "sides",
            _("Causes and effects"),
            "ranking",
            {"x": "prominence", "y": "relation", "colour": "role"},
        ),
        Chart("heat", _("Total influence, row on column"), "influence", {}),
    ),
    sequel=Sequel(_("Weigh them against the best and the worst"), "bwm", _best_and_worst),
    compute=compute,
)
