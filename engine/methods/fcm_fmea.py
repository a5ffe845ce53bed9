"""FMEA in which failures and causes act on each other. Jamshidi (2017), chapter 3."""

from dataclasses import replace

import numpy as np

from engine.errors import InputError
from engine.fmea import rpn
from engine.fmea.items import FACTOR_NAMES, FACTORS
from engine.fuzzy import FIVE_TERMS, Level, Scale, double_mid, pool
from engine.maps import declaration as maps
from engine.maps.study import explore
from engine.method import (
    Chart,
    Column,
    Method,
    Result,
    Row,
    Score,
    Study,
    Table,
    ranked,
    rows,
)
from engine.pairs import Pairing, names_of
from engine.parameters import Choice
from engine.references import OneItem
from engine.text import gettext_noop as _

_KINDS = {
    "mode": _("Failure mode"),
    "cause": _("Cause"),
    "pair": _("A failure mode with one cause, to be rated"),
}
_OCCURRENCE, _SEVERITY, _DETECTION = rpn.criteria(rpn.FIVE_STEPS)
# Its terms are named for the chance of detection, so they run the other way.
_CHANCE = Scale(
    0,
    10,
    tuple(
        Level(term, each.value, each.label)
        for term, each in zip(reversed(FIVE_TERMS), _DETECTION.scale.levels, strict=True)
    ),
    {"VL": "R"},
)


def _of_kind(study: Study, *kinds: str) -> list[Row]:
    return [each for each in study.items if each["kind"] in kinds]


def check(study: Study) -> None:
    for item in _of_kind(study, "pair"):
        for name in ("mode", "cause"):
            if not item[name]:
                raise InputError(("items", item["id"], name), f"a pair names its {name}")


def pairings(study: Study) -> tuple[Pairing]:
    return (maps.arcs_between(names_of(_of_kind(study, "mode", "cause"), maps.MAX_CONCEPTS)),)


def compute(study: Study) -> Result:
    pairs, modes, causes = (_of_kind(study, kind) for kind in ("pair", "mode", "cause"))
    if not modes:
        raise InputError(("items",), "expected at least one failure mode")
    factors = double_mid(pool(study.ratings, study.weights))[
        [each["kind"] == "pair" for each in study.items]
    ]
    product, concepts = factors.prod(axis=1), _of_kind(study, "mode", "cause")
    at, names = {each["id"]: n for n, each in enumerate(concepts)}, study.pairings[0].rows
    of_mode, of_cause = (
        np.array([at[each[name]] for each in pairs], dtype=int) for name in ("mode", "cause")
    )
    highest = np.full(len(concepts), np.nan)
    np.fmax.at(highest, of_cause, product)
    found = explore(
        study,
        [each | {"group": _KINDS[each["kind"]]} for each in concepts],
        highest / 1000,
        {(each["id"], names[each["id"]]): [each["id"]] for each in causes},
    )
    is_mode = np.array([each["kind"] == "mode" for each in concepts])
    ranks_by = found.steady.copy()
    ranks_by[of_mode[np.isnan(product)] if len(pairs) else is_mode] = np.nan
    effects = found.tables["effects"]
    table = ranked(
        modes,
        ranks_by[is_mode],
        steady=found.steady[is_mode],
        main_cause=[_main_cause(effects, each["id"]) for each in modes],
    )
    on_modes = np.array(
        [[row[each["id"]] for each in modes] for row in effects], dtype=float
    ).reshape(-1, len(modes))
    warnings = [
        f"{names[each['mode']]} has no rank: its cause {names[each['cause']]} is not fully rated."
        for each, value in zip(pairs, product, strict=True)
        if np.isnan(value)
    ]
    warnings += [
        f"{names[each['id']]} has no rating with any failure mode, so it starts at 0."
        for each in causes
        if np.isnan(highest[at[each["id"]]])
    ]
    warnings += [
        f"No arc leads from {names[each['cause']]} to {names[each['mode']]}, so that rating does "
        "not act on it directly."
        for each, arc in zip(pairs, found.arcs[of_cause, of_mode], strict=True)
        if arc == 0
    ]
    tables = {
        "ranking": table,
        "causes": ranked(
            causes,
            highest[~is_mode],
            rpi=highest[~is_mode],
            steady=found.steady[~is_mode],
            reach=on_modes.sum(axis=1),
        ),
        "pairs": rows(
            id=[each["id"] for each in pairs],
            **{name: [each[name] for each in pairs] for name in ("mode", "cause")},
            **dict(zip(FACTOR_NAMES.values(), factors.T, strict=True)),
            rpi=product,
        ),
    }
    return Result(tables | found.tables, found.warnings + warnings)


def _main_cause(effects: list[Row], mode: str) -> str | None:
    raising = [(round(row[mode], 9), row["id"]) for row in effects if (row[mode] or 0) > 1e-8]
    return max(raising)[1] if raising else None


_RANK, _RPI = Column("rank", _("Rank")), Column("rpi", _("Failure risk (RPI)"), 0)
METHOD = Method(
    id="fcm-fmea",
    title=_("FMEA on a cognitive map"),
    question=_("Which failure first, when failures and causes feed each other?"),
    source="Jamshidi (2017), chapter 3",
    answer=_("%(name)s comes first: with all that feeds it, it rests at %(steady).2f out of 1."),
    score=Score("steady", 1),
    criteria=(_OCCURRENCE, _SEVERITY, replace(_DETECTION, scale=_CHANCE)),
    item_fields=(
        Choice(id="kind", label=_("Kind"), options=_KINDS, default="mode"),
        OneItem(id="mode", label=_("Failure mode"), help=_("For a rated pair."), kinds=("mode",)),
        OneItem(id="cause", label=_("Cause"), help=_("For a rated pair."), kinds=("cause",)),
    ),
    is_rated=lambda item: item.get("kind") == "pair",
    settings=maps.map_settings(("mode", "cause")),
    pairings=pairings,
    tables=(
        Table(
            "ranking",
            _("Failure modes"),
            (
                _RANK,
                Column("name", _("Failure mode")),
                maps.STEADY,
                Column("main_cause", _("The cause that raises it most"), names_from="concepts"),
            ),
        ),
        Table(
            "causes",
            _("Causes"),
            (
                _RANK,
                Column("name", _("Cause")),
                _RPI,
                maps.STEADY,
                Column("reach", _("Held at 1, it adds to the modes"), 3),
            ),
        ),
        Table(
            "pairs",
            _("Rated pairs"),
            (
                Column("mode", _("Failure mode"), names_from="concepts"),
                Column("cause", _("Cause"), names_from="concepts"),
                *(Column(name, FACTORS[factor], 1) for factor, name in FACTOR_NAMES.items()),
                _RPI,
            ),
        ),
        *maps.TABLES,
    ),
    charts=(
        Chart("bars", _("The highest failure modes"), "ranking", {"x": "steady", "y": "name"}),
        *maps.CHARTS,
    ),
    check=check,
    compute=compute,
)
