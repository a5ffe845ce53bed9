"""Choosing a maintenance policy for each device. Jamshidi (2017), chapter 2."""

from dataclasses import replace

import numpy as np

from engine.errors import InputError, show
from engine.fleet.study import GUARD_FIELDS
from engine.fleet.zones import OFF_SCHEDULE, STRATEGIES
from engine.fmea.items import incomplete
from engine.fuzzy import Floats, Level, Scale, double_mid, pool, shares
from engine.maps import declaration as maps
from engine.maps.study import arc_rows, arcs_of, dynamics_of, unsettled
from engine.method import (
    Chart,
    Column,
    Criterion,
    Method,
    OwnCriteria,
    Result,
    Score,
    Study,
    Table,
    labels,
    rows,
)
from engine.pairs import Pairing
from engine.parameters import Names
from engine.ranks import rounded
from engine.text import gettext_noop as _

_MOST_RATINGS = 50_000
_WORDS = (
    _("Not at all"), _("Hardly"), _("Very little"), _("Little"), _("Moderately"),
    _("Fairly"), _("Quite"), _("Much"), _("Very much"), _("Entirely"),
)  # fmt: skip
_LEVELS = tuple(Level(k, (k - 1, k, min(k + 1, 10)), word) for k, word in enumerate(_WORDS, 1))
_SCALE = Scale(0, 10, _LEVELS)
_LINK_SCALE = replace(
    maps.ARC_SCALE,
    unlisted=tuple(
        signed
        for each in _LEVELS
        for signed in (replace(each, label=str(each.term)), maps.negated(each))
    ),
)
_CRITERIA = tuple(
    Criterion(key, label, question, _SCALE, weight=weight)
    for key, weight, label, question in (
        (
            "D",
            0.1162,
            _("Detecting failures"),
            _("How much does finding its failures early matter?"),
        ),
        (
            "MTBF",
            0.3158,
            _("Time between failures"),
            _("How much does it matter that it fails seldom?"),
        ),
        ("CF", 0.0286, _("Cost of failure"), _("How much does the cost of a failure matter?")),
        ("MC", 0.0609, _("Cost of maintenance"), _("How much does the cost of its upkeep matter?")),
        ("S", 0.4785, _("Safety"), _("How much does it bear on safety?")),
    )
)
# The name of each policy that is known by a code, and the fleet's strategy for it.
_POLICIES = {
    **{code: (label, code) for code, label in STRATEGIES.items()},
    "CM": (_("Corrective maintenance"), "corrective"),
    "PM": (_("Preventive maintenance"), "time-based"),
    "TBM": (_("Time-based maintenance"), "time-based"),
    "CBM": (_("Condition-based maintenance"), "condition-based"),
    "PDM": (_("Predictive maintenance"), "predictive"),
}


def check(study: Study) -> None:
    for name in sorted(
        {"id", "name", *(each.id for each in study.criteria)} & {*study.settings["policies"]}
    ):
        raise InputError(
            ("settings", "policies"), f"{show(name)} is the code of a criterion or a column"
        )
    if len(study.items) * len(study.criteria) > _MOST_RATINGS:
        raise InputError(("items",), f"items × criteria may be at most {_MOST_RATINGS:,}")


def pairings(study: Study) -> tuple[Pairing, Pairing]:
    criteria = {each.id: each.label for each in study.criteria}
    fit = Pairing(
        id="fit",
        title=_("Score the policies"),
        question=_("How well does “%(second)s” serve “%(first)s”?"),
        scale=_SCALE,
        rows=criteria,
        columns={each: _POLICIES.get(each, [each])[0] for each in study.settings["policies"]},
    )
    return fit, maps.arcs_between(criteria, _("Link the criteria"), _LINK_SCALE)


def _products(study: Study) -> Floats:
    """Item × criterion × policy, pooled over the experts who gave both operands."""
    by_policy = np.moveaxis(study.pairs["fit"], 2, 0)
    return np.stack(
        [pool(double_mid(study.ratings * each[:, None]), study.weights) for each in by_policy],
        axis=-1,
    )


def _scores(products: Floats, weights: Floats) -> Floats:
    counts = weights != 0
    return np.asarray(np.einsum("icp,c->ip", products[:, counts], weights[counts]))


def _choices(study: Study, scores: Floats) -> list[str | None]:
    """On a tie, the policy that is listed first."""
    best = rounded(np.nan_to_num(scores)).argmax(axis=1)
    return [
        None if gap else study.settings["policies"][n]
        for n, gap in zip(best, np.isnan(scores.sum(axis=1)), strict=True)
    ]


def compute(study: Study) -> Result:
    fit, ids = study.pairings[0], [each.id for each in study.criteria]
    given = shares(np.array([each.weight for each in study.criteria]))
    links, products = arcs_of(study.pairs["arcs"], study.weights), _products(study)

    def linked(weights: Floats) -> Floats:
        start = shares(weights)
        return shares(dynamics_of(study, start).run(links).steady) if links.any() else start

    weights = linked(given)
    scores = _scores(products, weights)
    chosen, ordered = _choices(study, scores), np.sort(scores, axis=1)
    margin = ordered[:, -1] - ordered[:, -min(2, len(fit.columns))]
    shifted = [
        [
            _choices(study, _scores(products, linked(given * (1 + shift * own))))
            for shift in (-0.25, 0.25)
        ]
        for own in np.eye(len(ids))
    ]
    sensitivity = [
        {
            "id": f"{item['id']}/{key}",
            "name": item["name"] or item["id"],
            "criterion": key,
            "lower": lower[n],
            "higher": higher[n],
        }
        for n, item in enumerate(study.items)
        for key, (lower, higher) in zip(ids, shifted, strict=True)
        if chosen[n]
    ]
    choice = rows(
        **labels(study.items),
        policy=chosen,
        policy_name=[each and fit.columns[each] for each in chosen],
        strategy=[_POLICIES[each][1] if each in _POLICIES else None for each in chosen],
        score=ordered[:, -1],
        margin=margin,
        holds=[
            each and all(side[n] == each for both in shifted for side in both)
            for n, each in enumerate(chosen)
        ],
        without_links=_choices(study, _scores(products, given))
        if links.any()
        else [None] * len(chosen),
    )
    tables = {
        "choice": sorted(choice, key=lambda row: (row["policy"] is None, row["id"])),
        "scores": rows(**labels(study.items), **dict(zip(fit.columns, scores.T, strict=True))),
        "weights": rows(id=ids, name=list(fit.rows.values()), given=given, weight=weights),
        "sensitivity": sensitivity,
        "links": arc_rows(ids, weight=links),
        "policies": rows(id=list(fit.columns), name=list(fit.columns.values())),
    }
    needed = {ids[n]: products[:, n].sum(axis=1) for n in np.flatnonzero(weights > 0)}
    warnings = fit.unanswered(pool(study.pairs["fit"], study.weights)) or incomplete(study, needed)
    if links.any():
        warnings += unsettled("The map of the criteria", dynamics_of(study, given).run(links))
        warnings.append(
            "Running through the links also evens the weights out, even where the links are weak. "
            "Compare the weights as given and as used, and the choice without the links."
        )
    for item, row in zip(study.items, choice, strict=True):
        if row["policy"] and len(fit.columns) > 1 and round(row["margin"], 9) == 0:
            warnings.append(f"{row['name']}: two policies tie, and the one listed first is shown.")
        if row["strategy"] == OFF_SCHEDULE:
            guarded = any(item[each.id] for each in GUARD_FIELDS)
            why = (
                "is guarded, so"
                if guarded
                else "may be left to fail only if that harms no patient. Otherwise"
            )
            warnings.append(f"{row['name']} {why} it keeps its scheduled inspection.")
    return Result(tables, warnings)


_DEVICE = Column("name", _("Device"))
METHOD = Method(
    id="policy-selection",
    title=_("Maintenance policy selection"),
    question=_("Which maintenance policy suits this device?"),
    source="Jamshidi (2017), chapter 2",
    answer=_(
        "%(name)s: “%(policy_name)s” suits it best, with a score of %(score).1f, ahead by "
        "%(margin).1f."
    ),
    score=Score("score", 100, "choice"),
    criteria=_CRITERIA,
    own_criteria=OwnCriteria({}, {"": _SCALE}, {_("The five of Jamshidi (2017)"): _CRITERIA}),
    item_fields=GUARD_FIELDS,
    settings=(
        Names(
            id="policies",
            label=_("Policies"),
            help=_(
                "One on each line. The fleet’s four strategies are known by their codes, as are "
                "CM, PM, "
                "TBM, CBM and PDM."
            ),
            default=list(STRATEGIES),
            words={code: label for code, (label, _strategy) in _POLICIES.items()},
            most=20,
        ),
        *maps.DYNAMICS,
    ),
    pairings=pairings,
    tables=(
        Table(
            "choice",
            _("Choice"),
            (
                _DEVICE,
                Column("policy_name", _("Policy")),
                Column("policy", _("Code")),
                Column("strategy", _("As a strategy of the fleet"), words=STRATEGIES),
                Column("score", _("Score"), 1),
                Column("margin", _("Ahead by"), 1),
                Column("holds", _("Holds with any weight ±25%")),
                Column("without_links", _("Without the links"), names_from="policies"),
            ),
        ),
        Table("scores", _("Scores"), (_DEVICE,), by_row_of="policies"),
        Table(
            "weights",
            _("Weights"),
            (
                Column("name", _("Criterion")),
                Column("given", _("As given"), 3),
                Column("weight", _("As used"), 3),
            ),
            offers_weights=True,
        ),
        Table(
            "sensitivity",
            _("The choice with other weights"),
            (
                _DEVICE,
                Column("criterion", _("Criterion"), names_from="weights"),
                Column("lower", _("Its weight 25% lower"), names_from="policies"),
                Column("higher", _("Its weight 25% higher"), names_from="policies"),
            ),
        ),
        Table(
            "links",
            _("Links between the criteria"),
            tuple(
                replace(each, names_from=each.names_from and "weights") for each in maps.ARC_COLUMNS
            ),
        ),
        Table("policies", _("Policies"), (Column("id", _("Code")), Column("name", _("Policy")))),
    ),
    charts=(
        Chart("heat", _("The score of each policy"), "scores", {}),
        Chart("bars", _("The weights"), "weights", {"x": "weight", "y": "name"}),
        replace(maps.GRAPH, title=_("Links between the criteria"), table="links"),
    ),
    check=check,
    compute=compute,
)
