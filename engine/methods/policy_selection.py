"""Choosing a maintenance policy for each device. Jamshidi (2017), chapter 2."""

from dataclasses import replace

import numpy as np

from engine.errors import InputError, show
from engine.fleet.study import GUARD_FIELDS
from engine.fleet.zones import OFF_SCHEDULE, STRATEGIES
from engine.fmea.items import incomplete_warnings
from engine.fuzzy import Floats, Level, Scale, double_mid, pool, shares
from engine.maps import declaration as maps
from engine.maps.study import arc_rows, arcs_of, convergence_warnings, dynamics_of
from engine.method import (
    Chart,
    Column,
    Criterion,
    Method,
    OwnCriteria,
    Result,
    Row,
    Score,
    Study,
    Table,
    labels,
    rows,
)
from engine.pairs import Pairing
from engine.parameters import Names
from engine.prioritising.findings import policy_findings
from engine.ranks import rounded
from engine.text import gettext_noop as _

_MOST_RATINGS = 50_000
CRITERIA_MAP = _("The map of the criteria")
_WORDS = (
    _("Not at all"), _("Hardly"), _("Very little"), _("Little"), _("Moderately"),
    _("Fairly"), _("Quite"), _("Much"), _("Very much"), _("Entirely"),
)  # fmt: skip
_LEVELS = tuple(
    Level(grade, (grade - 1, grade, min(grade + 1, 10)), word)
    for grade, word in enumerate(_WORDS, 1)
)
_SCALE = Scale(0, 10, _LEVELS)
# A link may also be given as one of these grades, with either sign.
_LINK_SCALE = replace(
    maps.ARC_SCALE,
    unlisted=tuple(
        signed
        for level in _LEVELS
        for signed in (replace(level, label=str(level.term)), maps.negated(level))
    ),
)
_CRITERIA = (
    Criterion(
        "D",
        _("Detecting failures"),
        _("How much does finding its failures early matter?"),
        _SCALE,
        weight=0.1162,
    ),
    Criterion(
        "MTBF",
        _("Time between failures"),
        _("How much does it matter that it fails seldom?"),
        _SCALE,
        weight=0.3158,
    ),
    Criterion(
        "CF",
        _("Cost of failure"),
        _("How much does the cost of a failure matter?"),
        _SCALE,
        weight=0.0286,
    ),
    Criterion(
        "MC",
        _("Cost of maintenance"),
        _("How much does the cost of its upkeep matter?"),
        _SCALE,
        weight=0.0609,
    ),
    Criterion("S", _("Safety"), _("How much does it bear on safety?"), _SCALE, weight=0.4785),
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
_POLICY_NAMES = {code: name for code, (name, _strategy) in _POLICIES.items()}
_POLICY_STRATEGIES = {code: strategy for code, (_name, strategy) in _POLICIES.items()}


def check(study: Study) -> None:
    """Refuse a policy with the code of a criterion or a column, and too large a study."""
    reserved = {"id", "name", *(criterion.id for criterion in study.criteria)}
    clashes = reserved & set(study.settings["policies"])
    if clashes:
        raise InputError(
            ("settings", "policies"),
            _("%(name)s is the code of a criterion or a column") % {"name": show(min(clashes))},
        )
    if len(study.items) * len(study.criteria) > _MOST_RATINGS:
        raise InputError(
            ("items",),
            _("items × criteria may be at most %(most)s") % {"most": f"{_MOST_RATINGS:,}"},
        )


def pairings(study: Study) -> tuple[Pairing, Pairing]:
    """Ask how well each policy serves each criterion, and how the criteria act on each other."""
    criteria = {criterion.id: criterion.label for criterion in study.criteria}
    policies = {code: _POLICY_NAMES.get(code, code) for code in study.settings["policies"]}
    fit = Pairing(
        id="fit",
        title=_("Score the policies"),
        question=_("How well does “%(second)s” serve “%(first)s”?"),
        scale=_SCALE,
        rows=criteria,
        columns=policies,
    )
    return fit, maps.arcs_between(criteria, _("Link the criteria"), _LINK_SCALE)


def _products(study: Study) -> Floats:
    """Return rating × fit as item × criterion × policy, pooled over the experts who gave both."""
    by_policy = np.moveaxis(study.pairs["fit"], 2, 0)
    return np.stack(
        [pool(double_mid(study.ratings * fit[:, None]), study.weights) for fit in by_policy],
        axis=-1,
    )


def _scores(products: Floats, weights: Floats) -> Floats:
    """Return item × policy scores. A criterion of no weight may be left unrated."""
    has_weight = weights != 0
    return np.asarray(np.einsum("icp,c->ip", products[:, has_weight], weights[has_weight]))


def _choices(study: Study, scores: Floats) -> list[str | None]:
    """Return each item's best policy, or None if a score is missing. A tie goes to the first."""
    best = rounded(np.nan_to_num(scores)).argmax(axis=1)
    has_gap = np.isnan(scores.sum(axis=1))
    return [
        None if gap else study.settings["policies"][column]
        for column, gap in zip(best, has_gap, strict=True)
    ]


def _linked_weights(study: Study, links: Floats, weights: Floats) -> Floats:
    """Return the weights as shares, after running them through the links if there are any."""
    start = shares(weights)
    if not links.any():
        return start
    return shares(dynamics_of(study, start).run(links).steady)


def _sensitivity(
    study: Study, products: Floats, links: Floats, given: Floats, chosen: list[str | None]
) -> tuple[list[Row], list[bool | None]]:
    """Return the choices with each weight ±25%, and whether each item's choice survives all."""

    def choices_with(column: int, factor: float) -> list[str | None]:
        weights = given.copy()
        weights[column] *= factor
        return _choices(study, _scores(products, _linked_weights(study, links, weights)))

    # Both are criterion × item.
    lower = [choices_with(column, 0.75) for column in range(len(given))]
    higher = [choices_with(column, 1.25) for column in range(len(given))]
    table = []
    holds: list[bool | None] = []
    for row, (item, policy) in enumerate(zip(study.items, chosen, strict=True)):
        if policy is None:
            holds.append(None)
            continue
        holds.append(all(choices[row] == policy for choices in lower + higher))
        for column, criterion in enumerate(study.criteria):
            table.append(
                {
                    "id": f"{item['id']}/{criterion.id}",
                    "name": item["name"] or item["id"],
                    "criterion": criterion.id,
                    "lower": lower[column][row],
                    "higher": higher[column][row],
                }
            )
    return table, holds


def _choice_warnings(study: Study, choice: list[Row]) -> list[str]:
    """Return a warning for each tie, and for each choice that would leave a device to fail."""
    has_rivals = len(study.settings["policies"]) > 1
    warnings = []
    for item, row in zip(study.items, choice, strict=True):
        if row["policy"] and has_rivals and round(row["margin"], 9) == 0:
            warnings.append(
                _("%(name)s: two policies tie, and the one listed first is shown.")
                % {"name": row["name"]}
            )
        if row["strategy"] == OFF_SCHEDULE:
            if any(item[field.id] for field in GUARD_FIELDS):
                text = _("%(name)s is guarded, so it keeps its scheduled inspection.")
            else:
                text = _(
                    "%(name)s may be left to fail only if that harms no patient. "
                    "Otherwise it keeps its scheduled inspection."
                )
            warnings.append(text % {"name": row["name"]})
    return warnings


def compute(study: Study) -> Result:
    """Choose the policy with the highest score for each device, and test how firm that is."""
    fit = study.pairings[0]
    ids = [criterion.id for criterion in study.criteria]
    given = shares(np.array([criterion.weight for criterion in study.criteria]))
    links = arcs_of(study.pairs["arcs"], study.weights)
    products = _products(study)
    weights = _linked_weights(study, links, given)
    scores = _scores(products, weights)
    chosen = _choices(study, scores)

    ordered = np.sort(scores, axis=1)
    best = ordered[:, -1]
    runner_up = ordered[:, -2] if len(fit.columns) > 1 else best
    sensitivity, holds = _sensitivity(study, products, links, given, chosen)
    without_links: list[str | None] = [None] * len(chosen)
    if links.any():
        without_links = _choices(study, _scores(products, given))
    choice = rows(
        **labels(study.items),
        policy=chosen,
        policy_name=[fit.columns[policy] if policy else None for policy in chosen],
        strategy=[_POLICY_STRATEGIES.get(policy) if policy else None for policy in chosen],
        score=best,
        margin=best - runner_up,
        holds=holds,
        without_links=without_links,
    )
    tables = {
        "choice": sorted(choice, key=lambda row: (row["policy"] is None, row["id"])),
        "scores": rows(**labels(study.items), **dict(zip(fit.columns, scores.T, strict=True))),
        "weights": rows(id=ids, name=list(fit.rows.values()), given=given, weight=weights),
        "sensitivity": sensitivity,
        "links": arc_rows(ids, weight=links),
        "policies": rows(id=list(fit.columns), name=list(fit.columns.values())),
    }

    needed = {
        ids[column]: products[:, column].sum(axis=1) for column in np.flatnonzero(weights > 0)
    }
    # A gap in the policies' scores leaves every device incomplete, so it is reported alone.
    warnings = fit.unanswered(pool(study.pairs["fit"], study.weights)) or incomplete_warnings(
        study, needed
    )
    if links.any():
        warnings += convergence_warnings(CRITERIA_MAP, dynamics_of(study, given).run(links))
        warnings.append(
            _(
                "Running through the links also evens the weights out, even where the links are "
                "weak. Compare the weights as given and as used, and the choice without the links."
            )
        )
    return Result(tables, warnings + _choice_warnings(study, choice))


_DEVICE = Column("name", _("Device"))
METHOD = Method(
    id="policy-selection",
    title=_("Maintenance policy selection"),
    question=_("Which maintenance policy suits this device?"),
    source=_("Jamshidi (2017), chapter 2"),
    findings=policy_findings,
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
                "CM, PM, TBM, CBM and PDM."
            ),
            default=list(STRATEGIES),
            words=_POLICY_NAMES,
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
                Column("policy_name", _("Policy"), own_words="text"),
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
                Column("name", _("Criterion"), own_words="text"),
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
                replace(column, names_from="weights") if column.names_from else column
                for column in maps.ARC_COLUMNS
            ),
        ),
        Table(
            "policies",
            _("Policies"),
            (Column("id", _("Code")), Column("name", _("Policy"), own_words="text")),
        ),
    ),
    charts=(
        Chart("heat", _("The score of each policy"), "scores", {}),
        Chart("bars", _("The weights"), "weights", {"x": "weight", "y": "name"}),
        replace(maps.GRAPH, title=_("Links between the criteria"), table="links"),
    ),
    check=check,
    phrases=(CRITERIA_MAP,),
    compute=compute,
)
