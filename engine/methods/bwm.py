"""Weights from comparing with the best and the worst. Fuzzy BWM, as in Tavakoli et al. (2025)."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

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


class _Solution(NamedTuple):
    consistency: Consistency
    xi: float
    weights: Floats
    """Item × (l, m, u)."""


_CONTRADICTED = {
    "best": _("%(name)s was named the best, but the answers put another item there."),
    "worst": _("%(name)s was named the worst, but the answers put another item there."),
}


def _solve_answers(answers: Floats, ids: Sequence[str], settings: Mapping[str, Any]) -> _Solution:
    """Solve row × column × (l, m, u) answers. All is NaN until every comparison is there."""
    best = ids.index(settings["best"])
    worst = ids.index(settings["worst"])
    first, second = np.nonzero(~np.isnan(answers[..., 0]))
    # The best against each other item, and each of the rest against the worst.
    if len(first) < 2 * len(ids) - 3:
        return _Solution(Consistency(np.nan), np.nan, np.full((len(ids), 3), np.nan))
    weights, xi = solve(Comparisons(len(ids), first, second, answers[first, second]))
    upper = answers[best, worst, 2]
    consistency_index = (1 + 2 * upper + math.sqrt(1 + 8 * upper)) / 2
    pair, implied = _answer_to_revisit(answers[..., 1], ids, best, worst)
    return _Solution(Consistency(xi / consistency_index, pair, implied), xi, weights)


def _answer_to_revisit(
    middles: Floats, ids: Sequence[str], best: int, worst: int
) -> tuple[tuple[str, str], float]:
    """Return the comparison with the best that fits least, and what the others imply for it."""
    best_over_worst = middles[best, worst]
    if len(ids) == 2:
        return (ids[best], ids[worst]), float(best_over_worst)
    # Best over an item, times that item over worst, should be best over worst.
    through_item = middles[best] * middles[:, worst]
    misfits = np.nan_to_num(np.abs(np.log(through_item / best_over_worst)), nan=-1)
    # The ids settle a tie, so that the order of the rows does not.
    _misfit, key = max(zip(misfits.round(9).tolist(), ids, strict=True))
    return (ids[best], key), float(best_over_worst / middles[ids.index(key), worst])


def check(study: Study) -> None:
    """Refuse one item as both the best and the worst."""
    if study.settings["best"] and study.settings["best"] == study.settings["worst"]:
        raise InputError(("settings", "worst"), _("the best cannot also be the worst"))


def pairings(study: Study) -> tuple[Pairing, ...]:
    """Ask about the best against each item and each against the worst, once both are named."""
    names = names_of(study.items, most=30)
    best = study.settings["best"]
    worst = study.settings["worst"]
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
            consistency=lambda answers: (
                _solve_answers(answers, list(names), study.settings).consistency
            ),
        ),
    )


def compute(study: Study) -> Result:
    """Weigh the items by the panel's pooled comparisons, and check everyone's consistency."""
    if not study.pairings:
        ranking = _ranking(study, np.full((len(study.items), 3), np.nan))
        return Result(
            {"ranking": ranking, "consistency": []},
            [_("Name the items that matter most and least, in the settings.")],
        )
    [pairing] = study.pairings
    ids = list(pairing.rows)
    pooled = pool(study.pairs[pairing.id], study.weights)
    panel = _solve_answers(pooled, ids, study.settings)

    def judge(answers: Floats) -> tuple[Consistency, Row]:
        # Solving is slow, so the panel's solution is used again.
        solution = panel if answers is pooled else _solve_answers(answers, ids, study.settings)
        return solution.consistency, {"xi": solution.xi}

    consistency, warnings = tables.consistency_rows(study, pooled, judge)
    ranking = _ranking(study, panel.weights)
    for end in _contradicted_ends(ranking, study.settings):
        name = pairing.rows[study.settings[end]]
        warnings.append(_CONTRADICTED[end] % {"name": name})
    return Result(
        {"ranking": ranking, "consistency": consistency},
        pairing.unanswered(pooled) + warnings,
    )


def _contradicted_ends(ranking: list[Row], settings: Mapping[str, Any]) -> list[str]:
    """Return "best" if another item outweighs the best, and "worst" if another weighs less."""
    weights = {row["id"]: row["weight"] or 0 for row in ranking}
    # Items that were judged equal differ a little, as the solver is not exact.
    tolerance = 1e-4
    ends = []
    if max(weights.values()) > weights[settings["best"]] + tolerance:
        ends.append("best")
    if min(weights.values()) < weights[settings["worst"]] - tolerance:
        ends.append("worst")
    return ends


def _ranking(study: Study, weights: Floats) -> list[Row]:
    crisp = graded(weights)
    low, mid, high = weights.T
    return ranked(study.items, crisp, weight=crisp, l=low, m=mid, u=high)


METHOD = Method(
    id="bwm",
    title=_("Fuzzy best-worst method"),
    question=_("What matters most, with the fewest comparisons?"),
    source="Tavakoli et al. (2025)",
    findings=tables.findings,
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
