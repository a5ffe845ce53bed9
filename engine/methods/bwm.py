"""Weights from comparing with the best and the worst. Fuzzy BWM, as in Tavakoli et al. (2025)."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.fuzzy import Floats, Level, Scale, graded, pool
from engine.method import Column, Method, Result, Row, Study, ranked
from engine.pairs import Consistency, Pairing, names_of
from engine.references import OneItem
from engine.text import gettext_noop as _
from engine.weighting import tables
from engine.weighting.best_worst import Comparisons, solve

_SCALE = Scale(
    0.5,
    10,
    (
        Level("EI", (1, 1, 1), _("No more")),
        Level("WI", (2 / 3, 1, 1.5), _("Hardly more")),
        Level("FI", (1.5, 2, 2.5), _("Clearly more")),
        Level("VI", (2.5, 3, 3.5), _("Much more")),
        Level("AI", (3.5, 4, 4.5), _("By far more")),
    ),
)


def _judged(
    answers: Floats, ids: Sequence[str], settings: Mapping[str, Any]
) -> tuple[Consistency, Row, Floats]:
    """With the weights. Nothing is known until every comparison is there."""
    best, worst = ids.index(settings["best"]), ids.index(settings["worst"])
    first, second = np.nonzero(~np.isnan(answers[..., 0]))
    if len(first) < 2 * len(ids) - 3:
        return Consistency(np.nan), {"xi": np.nan}, np.full((len(ids), 3), np.nan)
    weights, xi = solve(Comparisons(len(ids), first, second, answers[first, second]))
    top, middles = answers[best, worst, 2], answers[..., 1]
    ratio = xi / ((1 + 2 * top + math.sqrt(1 + 8 * top)) / 2)
    # Best over an item, times that item over worst, should be best over worst.
    misfit = np.nan_to_num(
        np.abs(np.log(middles[best] * middles[:, worst] / middles[best, worst])), nan=-1
    )
    _misfit, key = max(zip(misfit.round(9).tolist(), ids, strict=True))
    odd = ids.index(key)
    implied = middles[best, worst] / middles[odd, worst] if len(ids) > 2 else middles[best, worst]
    pair = (ids[best], key if len(ids) > 2 else ids[worst])
    return Consistency(ratio, pair, float(implied)), {"xi": xi}, weights


def check(study: Study) -> None:
    if study.settings["best"] and study.settings["best"] == study.settings["worst"]:
        raise InputError(("settings", "worst"), "the best cannot also be the worst")


def pairings(study: Study) -> tuple[Pairing, ...]:
    names, best, worst = names_of(study.items, 30), study.settings["best"], study.settings["worst"]
    if not (best and worst):
        return ()
    return (
        Pairing(
            id="comparisons",
            title=_("Compare in pairs"),
            question=_("How much more does “%(first)s” matter than “%(second)s”?"),
            scale=_SCALE,
            rows=names,
            columns=names,
            only=lambda first, second: first == best or second == worst,
            itself=(1,),
            consistency=lambda answers: _judged(answers, list(names), study.settings)[0],
        ),
    )


def compute(study: Study) -> Result:
    if not study.pairings:
        unknown = {
            "ranking": _ranking(study, np.full((len(study.items), 3), np.nan)),
            "consistency": [],
        }
        return Result(unknown, ["Name the items that matter most and least, in the settings."])
    [pairing] = study.pairings
    pooled, ids = pool(study.pairs[pairing.id], study.weights), list(pairing.rows)
    panel = _judged(pooled, ids, study.settings)
    consistency, warnings = tables.consistency_rows(
        study,
        pooled,
        lambda own: (panel if own is pooled else _judged(own, ids, study.settings))[:2],
    )
    ranking = _ranking(study, panel[2])
    weights = {row["id"]: row["weight"] or 0 for row in ranking}
    for end, sign in (("best", 1), ("worst", -1)):
        if (
            max(sign * each for each in weights.values())
            > sign * weights[study.settings[end]] + 1e-4
        ):
            name = pairing.rows[study.settings[end]]
            warnings.append(f"{name} was named the {end}, but the answers put another item there.")
    return Result(
        {"ranking": ranking, "consistency": consistency},
        pairing.unanswered(pooled) + warnings,
    )


def _ranking(study: Study, weights: Floats) -> list[Row]:
    crisp = graded(weights)
    return ranked(study.items, crisp, weight=crisp, **dict(zip("lmu", weights.T, strict=True)))


METHOD = Method(
    id="bwm",
    title=_("Fuzzy best-worst method"),
    question=_("What matters most, with the fewest comparisons?"),
    source="Tavakoli et al. (2025)",
    answer=tables.ANSWER,
    score=tables.SCORE,
    criteria=(),
    item_fields=(),
    settings=(
        OneItem(id="best", label=_("What matters most")),
        OneItem(id="worst", label=_("What matters least")),
    ),
    pairings=pairings,
    tables=(
        tables.ranking_table(
            Column("l", _("At least"), 3),
            Column("m", _("Most likely"), 3),
            Column("u", _("At most"), 3),
        ),
        tables.consistency_table(Column("xi", _("Largest deviation"), 3)),
    ),
    charts=(tables.BARS,),
    check=check,
    compute=compute,
)
