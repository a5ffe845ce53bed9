"""Which items drive the others. Fuzzy DEMATEL, as in Tavakoli et al. (2025)."""

from typing import Any

import numpy as np

from engine.errors import InputError
from engine.fuzzy import Floats, Level, Scale, graded, pool, shares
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
    names = names_of(study.items, 50)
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
    """Direct and indirect, from row × column × (l, m, u) with an empty diagonal."""
    scaled: Floats = np.moveaxis(direct, -1, 0) / (direct[..., 2].sum(axis=1).max() or 1)
    if np.abs(np.linalg.eigvals(scaled[2])).max() > 1 - 1e-9:
        raise InputError(
            ("pairs",),
            "items that only pass on to each other all have the same total influence, so it never "
            "fades and cannot be summed; let at least one answer differ",
        )
    total = np.linalg.solve(np.eye(len(direct)) - scaled, scaled)
    return graded(np.moveaxis(total.astype(float), 0, -1))


def compute(study: Study) -> Result:
    [pairing] = study.pairings
    direct = pool(study.pairs[pairing.id], study.weights)
    gaps = pairing.unanswered(direct)
    total = np.full(direct.shape[:2], np.nan) if gaps else total_influence(np.nan_to_num(direct))
    given, received = total.sum(axis=1), total.sum(axis=0)
    roles = np.where(reaches(given - received, 0), "cause", "effect").tolist()
    ranking = ranked(
        study.items,
        given + received,
        weight=shares(given + received),
        prominence=given + received,
        relation=given - received,
        role=[None] * len(total) if gaps else roles,
        gives=given,
        receives=received,
    )
    influence = rows(**labels(study.items), **dict(zip(pairing.columns, total.T, strict=True)))
    return Result({"ranking": ranking, "influence": influence}, gaps)


def _best_and_worst(study: Study, found: Tables) -> dict[str, Any]:
    first, last = found["ranking"][0], found["ranking"][-1]
    if first is last or not first["rank"]:
        return {}
    items = [{name: each[name] for name in ("id", "name", "note")} for each in study.items]
    return {"items": items, "settings": {"best": first["id"], "worst": last["id"]}}


METHOD = Method(
    id="dematel",
    title=_("Fuzzy DEMATEL"),
    question=_("Which of these drive the others?"),
    source="Tavakoli et al. (2025)",
    answer=_("The most prominent is “%(name)s”."),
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
