"""Weights from comparing everything in pairs. Saaty's method, as in Jamshidi (2017), chapter 2."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from engine.fuzzy import Floats, Level, Scale, centroid, pool
from engine.method import Column, Method, Result, Row, Study, ranked
from engine.pairs import Consistency, Pairing, names_of
from engine.text import gettext_noop as _
from engine.weighting import tables

# Saaty's, for 3 to 15 items.
_RANDOM_INDEX = (0.58, 0.9, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49, 1.51, 1.48, 1.56, 1.57, 1.59)
_WORDS = {
    9: _("%(first)s, by far"),
    7: _("%(first)s, much more"),
    5: _("%(first)s, clearly more"),
    3: _("%(first)s, a little more"),
    1: _("They matter equally"),
    1 / 3: _("%(second)s, a little more"),
    1 / 5: _("%(second)s, clearly more"),
    1 / 7: _("%(second)s, much more"),
    1 / 9: _("%(second)s, by far"),
}


def _level(times: float, label: str) -> Level:
    term = int(times) if times >= 1 else f"1/{round(1 / times)}"
    return Level(term, (times, times, times), label)


_SCALE = Scale(
    0.11,  # Just under 1/9, so that two decimals will do.
    9,
    tuple(_level(times, label) for times, label in _WORDS.items()),
    unlisted=tuple(
        _level(times, f"%({side})s, {even} to 1")
        for even in (2, 4, 6, 8)
        for side, times in (("first", even), ("second", 1 / even))
    ),
)


def _logarithms(answers: Floats) -> Floats:
    """Return the logarithm of the whole matrix, whichever way round each pair was given."""
    given = np.log(centroid(answers))
    return pool(np.stack([given, -given.swapaxes(-1, -2)]), np.ones(2))


def _principal(logs: Floats) -> tuple[Floats, float]:
    """Return the principal eigenvector, summing to 1, and its eigenvalue.

    A gap counts as fitting the rest, after Harker. Both are NaN unless the answers link all items.
    """
    gaps = np.isnan(logs)
    components, _labels = connected_components(~gaps)
    if components > 1:
        return np.full(len(logs), np.nan), np.nan
    # The diagonal is never answered, so counting a row's gaps also supplies its 1.
    matrix = np.where(gaps, 0, np.exp(logs)) + np.diag(gaps.sum(axis=1))
    values, vectors = np.linalg.eig(matrix)
    vector = np.abs(vectors[:, values.real.argmax()])
    return vector / vector.sum(), float(values.real.max())


def _judge(answers: Floats, ids: Sequence[str]) -> tuple[Consistency, Row]:
    """Return the consistency of row × column × (l, m, u) answers, and their eigenvalue column."""
    logs = _logarithms(answers)
    weights, eigenvalue = _principal(logs)
    count = len(ids)
    # With no more answers than it takes to link the items, none can contradict another.
    if np.isnan(eigenvalue) or (count > 2 and (~np.isnan(logs)).sum() < 2 * count):
        return Consistency(np.nan), {"eigenvalue": np.nan}
    if count < 3:
        return Consistency(0), {"eigenvalue": eigenvalue}
    ratio = max(eigenvalue - count, 0) / (count - 1) / _RANDOM_INDEX[count - 3]
    first, second = _worst_fitting_pair(logs, weights, ids)
    implied = _implied_by_others(logs, ids.index(first), ids.index(second))
    return Consistency(ratio, (first, second), implied), {"eigenvalue": eigenvalue}


def _worst_fitting_pair(logs: Floats, weights: Floats, ids: Sequence[str]) -> tuple[str, str]:
    """Return the pair whose answer is furthest above the ratio of its weights."""
    # Each answer appears both ways round, so the largest misfit is 0 or more and no gap wins.
    misfits = np.nan_to_num(logs - np.log(weights[:, None] / weights), nan=-1)
    # The ids settle a tie, so that the order of the rows does not.
    _misfit, first, second = max(
        (round(misfit, 9), ids[row], ids[column])
        for (row, column), misfit in np.ndenumerate(misfits)
    )
    return first, second


def _implied_by_others(logs: Floats, row: int, column: int) -> float:
    """Return how many times `row` outweighs `column` once their own comparison is left out."""
    others = logs.copy()
    others[row, column] = np.nan
    others[column, row] = np.nan
    weights, _eigenvalue = _principal(others)
    return float(weights[row] / weights[column])


def pairings(study: Study) -> tuple[Pairing]:
    """Ask about every pair of items, one way round."""
    # The limit is the most items for which there is a random index.
    names = names_of(study.items, len(_RANDOM_INDEX) + 2)
    return (
        Pairing(
            id="comparisons",
            title=_("Compare in pairs"),
            question=_("Which matters more: %(first)s or %(second)s?"),
            scale=_SCALE,
            rows=names,
            columns=names,
            itself=(1,),
            is_reciprocal=True,
            consistency=lambda answers: _judge(answers, list(names))[0],
        ),
    )


def compute(study: Study) -> Result:
    """Weigh the items by the principal eigenvector of the experts' weighted geometric mean."""
    [pairing] = study.pairings
    pooled = np.exp(pool(_logarithms(study.pairs[pairing.id]), study.weights))
    gaps = pairing.unanswered(pooled)
    weights = np.full(len(pooled), np.nan) if gaps else _principal(np.log(pooled))[0]
    consistency, warnings = tables.consistency_rows(
        study,
        np.stack([pooled] * 3, axis=-1),
        lambda answers: _judge(answers, list(pairing.rows)),
    )
    ranking = ranked(study.items, weights, weight=weights)
    return Result({"ranking": ranking, "consistency": consistency}, gaps + warnings)


METHOD = Method(
    id="ahp",
    title=_("Analytic hierarchy process"),
    question=_("What matters most, comparing two at a time?"),
    source="Jamshidi (2017), chapter 2",
    answer=tables.ANSWER,
    score=tables.SCORE,
    criteria=(),
    item_fields=(),
    settings=(),
    pairings=pairings,
    tables=(
        tables.ranking_table(),
        tables.consistency_table(Column("eigenvalue", _("Largest eigenvalue"), 3)),
    ),
    charts=(tables.BARS,),
    compute=compute,
)
