"""Weights from comparing everything in pairs. Saaty's method, as in Jamshidi (2017), chapter 2."""

from dataclasses import replace

import numpy as np

from engine.fuzzy import Floats, Level, Scale, pool
from engine.headlines import Amount, Sentence, winner_or_tie
from engine.method import (
    Chart,
    Column,
    Method,
    Result,
    Row,
    Study,
    Table,
    Tables,
    labels,
    ranked,
    rows,
)
from engine.pairs import Pairing
from engine.text import gettext_noop as _
from engine.weighting import tables
from engine.weighting.eigenvector import judge, logarithms, principal
from engine.weighting.hierarchy import FIELDS, Comparison, Hierarchy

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
    unlisted=(
        _level(2, _("%(first)s, 2 to 1")),
        _level(1 / 2, _("%(second)s, 2 to 1")),
        _level(4, _("%(first)s, 4 to 1")),
        _level(1 / 4, _("%(second)s, 4 to 1")),
        _level(6, _("%(first)s, 6 to 1")),
        _level(1 / 6, _("%(second)s, 6 to 1")),
        _level(8, _("%(first)s, 8 to 1")),
        _level(1 / 8, _("%(second)s, 8 to 1")),
    ),
)
_BETTER_WORDS = (
    _("%(first)s, by far"),
    _("%(first)s, much better"),
    _("%(first)s, clearly better"),
    _("%(first)s, a little better"),
    _("They are equally good"),
    _("%(second)s, a little better"),
    _("%(second)s, clearly better"),
    _("%(second)s, much better"),
    _("%(second)s, by far"),
)
_BETTER = replace(_SCALE, levels=tuple(map(_level, _WORDS, _BETTER_WORDS)))


def pairings(study: Study) -> tuple[Pairing, ...]:
    """Ask about every pair in each group of the hierarchy, one way round."""
    hierarchy = Hierarchy.of(study)
    return tuple(
        _pairing(number, comparison, hierarchy.names.get(comparison.under, ""))
        for number, comparison in enumerate(hierarchy.comparisons())
    )


def _pairing(number: int, comparison: Comparison, about: str) -> Pairing:
    title = _("Compare in pairs")
    question = _("Which matters more: %(first)s or %(second)s?")
    if comparison.is_of_alternatives:
        title = _("Compare on “%(about)s”")
        question = _("Which is better on “%(about)s”: %(first)s or %(second)s?")
    elif about:
        title = _("Compare the parts of “%(about)s”")
    return Pairing(
        id=f"comparisons-{number}" if number else "comparisons",
        title=title,
        question=question,
        about=about,
        scale=_BETTER if comparison.is_of_alternatives else _SCALE,
        rows=comparison.names,
        columns=comparison.names,
        itself=(1,),
        is_reciprocal=True,
        consistency=lambda answers: judge(answers, list(comparison.names))[0],
    )


def _gap_sentence(pairing: Pairing, *, is_linked: bool) -> str:
    """Return the warning that says what follows from the pairs that nobody has answered."""
    if is_linked and pairing.about:
        return _("%(name)s: %(gap_words)s The other answers fill that in.")
    if is_linked:
        return _("%(gap_words)s The other answers fill that in.")
    if pairing.about:
        return _(
            "%(name)s: %(gap_words)s The other answers do not link them all, "
            "so there are no weights."
        )
    return _("%(gap_words)s The other answers do not link them all, so there are no weights.")


def _weigh(study: Study, pairing: Pairing) -> tuple[Floats, list[Row], list[str]]:
    """Return one group's weights, its rows of consistency, and its warnings."""
    pooled = pool(logarithms(study.pairs[pairing.id]), study.weights)
    weights, _eigenvalue = principal(pooled)
    text = _gap_sentence(pairing, is_linked=not np.isnan(weights).any())
    gaps = [text % {"name": pairing.about, "gap_words": gap} for gap in pairing.unanswered(pooled)]
    consistency, warnings = tables.consistency_rows(
        study,
        np.stack([np.exp(pooled)] * 3, axis=-1),
        lambda answers: judge(answers, list(pairing.rows)),
        pairing,
    )
    return weights, consistency, gaps + warnings


def compute(study: Study) -> Result:
    """Weigh each group by the principal eigenvector of the experts' weighted geometric mean.

    A weight in the whole is the product of those above it. The ranking has the alternatives, or
    else the criteria that no others divide.
    """
    hierarchy = Hierarchy.of(study)
    in_group: dict[str, float] = {}
    in_whole = {"": 1.0}
    consistency = []
    warnings = []
    for comparison, pairing in zip(hierarchy.comparisons(), study.pairings, strict=True):
        weights, group_rows, group_warnings = _weigh(study, pairing)
        for key, weight in zip(comparison.names, weights.tolist(), strict=True):
            in_group[key] = weight
            in_whole[key] = weight * in_whole[comparison.under]
        consistency += group_rows
        warnings += group_warnings
    leaves = hierarchy.leaves
    # By alternative, its share of each leaf.
    shares = {
        item["id"]: [in_group[f"{leaf['id']}/{item['id']}"] for leaf in leaves]
        for item in hierarchy.alternatives
    }
    weights = np.array([in_whole[leaf["id"]] for leaf in leaves])
    if shares:
        weights = np.array(list(shares.values())) @ weights
    result = {
        "ranking": ranked(hierarchy.alternatives or leaves, weights, weight=weights),
        "consistency": consistency,
        "criteria": [],
        "shares": rows(**labels(leaves), **shares) if shares else [],
    }
    if len(study.pairings) > 1:
        result["criteria"] = rows(
            **labels(hierarchy.criteria),
            part_of=[item["part_of"] or None for item in hierarchy.criteria],
            in_group=[in_group[item["id"]] for item in hierarchy.criteria],
            weight=[in_whole[item["id"]] for item in hierarchy.criteria],
        )
    return Result(result, warnings)


def findings(study: Study, result: Tables) -> list[Sentence]:
    """Name what matters most or, among alternatives, the first choice and where it trails."""
    if not result.get("shares"):
        return tables.findings(study, result)
    first, *rest = ranking = result["ranking"]
    answer = Sentence(
        _("“%(name)s” is the first choice, with %(weight)s out of 1."),
        {"name": first["name"], "weight": Amount(first["weight"], 2)},
    )
    sentences = winner_or_tie(answer, ranking, "weight", 2)
    for second in rest[:1]:
        better = [
            leaf["name"]
            for leaf in result["shares"]
            if round(leaf[second["id"]] - leaf[first["id"]], 9) > 0
        ]
        if better:
            text = _("“%(name)s” is the better one on %(names)s.")
            sentences.append(Sentence(text, {"name": second["name"], "names": better}))
    return sentences


METHOD = Method(
    id="ahp",
    title=_("Analytic hierarchy process"),
    question=_("What matters most, comparing two at a time?"),
    source=_("Jamshidi (2017), chapter 2"),
    findings=findings,
    score=tables.SCORE,
    criteria=(),
    item_fields=FIELDS,
    settings=(),
    pairings=pairings,
    tables=(
        tables.ranking_table(),
        tables.consistency_table(Column("eigenvalue", _("Largest eigenvalue"), 3)),
        Table(
            "criteria",
            _("Weights of the criteria"),
            (
                Column("name", _("Criterion")),
                Column("part_of", _("Part of"), names_from="criteria"),
                Column("in_group", _("Weight in its group"), 3),
                Column("weight", _("Weight in the whole"), 3),
            ),
            is_key=True,
        ),
        Table(
            "shares",
            _("The alternatives on each criterion"),
            (Column("name", _("Criterion")),),
            by_row_of="ranking",
        ),
    ),
    charts=(
        tables.BARS,
        Chart("bars", _("Weights of the criteria"), "criteria", {"x": "weight", "y": "name"}),
        Chart("heat", _("The alternatives on each criterion"), "shares", {}),
    ),
    compute=compute,
)
