"""FMEA in which failures and causes act on each other. Jamshidi (2017), chapter 3."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from engine.errors import InputError
from engine.fmea import marks, rpn, scales
from engine.fmea.items import FACTOR_NAMES, FACTORS
from engine.fuzzy import FIVE_TERMS, Bools, Floats, Level, Scale, double_mid, pool
from engine.headlines import Sentence, runner_up
from engine.maps import declaration as maps
from engine.maps.findings import driver, most_fed
from engine.maps.study import run_map
from engine.method import (
    Chart,
    Column,
    Method,
    Result,
    Row,
    Score,
    Study,
    Table,
    Tables,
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
_OCCURRENCE, _SEVERITY, _DETECTION = scales.criteria(scales.FIVE_STEPS)
# Its terms are named for the chance of detection, so they run the other way.
_CHANCE = Scale(
    0,
    10,
    tuple(
        Level(term, level.value, level.label)
        for term, level in zip(reversed(FIVE_TERMS), _DETECTION.scale.levels, strict=True)
    ),
    {"VL": "R"},
)


def _of_kind(study: Study, *kinds: str) -> list[Row]:
    return [item for item in study.items if item["kind"] in kinds]


def check(study: Study) -> None:
    """Refuse a pair that does not name both its mode and its cause."""
    reasons = {"mode": _("a pair names its mode"), "cause": _("a pair names its cause")}
    for item in _of_kind(study, "pair"):
        for name, reason in reasons.items():
            if not item[name]:
                raise InputError(("items", item["id"], name), reason)


def pairings(study: Study) -> tuple[Pairing]:
    """Ask for the arcs between all the modes and causes."""
    names = names_of(_of_kind(study, "mode", "cause"), maps.MAX_CONCEPTS)
    return (maps.arcs_between(names),)


def compute(study: Study) -> Result:
    """Rank the failure modes by where they rest when each cause starts at its highest RPI."""
    pairs = _of_kind(study, "pair")
    modes = _of_kind(study, "mode")
    causes = _of_kind(study, "cause")
    concepts = _of_kind(study, "mode", "cause")
    if not modes:
        raise InputError(("items",), _("expected at least one failure mode"))
    names = study.pairings[0].rows
    position = {concept["id"]: index for index, concept in enumerate(concepts)}
    mode_of_pair = np.array([position[pair["mode"]] for pair in pairs], dtype=int)
    cause_of_pair = np.array([position[pair["cause"]] for pair in pairs], dtype=int)
    is_mode = np.array([concept["kind"] == "mode" for concept in concepts])
    is_pair = [item["kind"] == "pair" for item in study.items]

    factors = double_mid(pool(study.ratings, study.weights))[is_pair]
    pair_rpi = factors.prod(axis=1)
    # What nobody rated stays NaN, and so starts at 0.
    concept_rpi = np.full(len(concepts), np.nan)
    np.fmax.at(concept_rpi, cause_of_pair, pair_rpi)
    np.fmax.at(concept_rpi, mode_of_pair, pair_rpi)
    cause_rpi = concept_rpi[~is_mode]
    starts_at_zero = is_mode & (study.settings["start_modes"] == "zero")
    explored = run_map(
        study,
        [concept | {"group": _KINDS[concept["kind"]]} for concept in concepts],
        start=np.where(starts_at_zero, np.nan, concept_rpi / 1000),
        scenarios={(cause["id"], names[cause["id"]]): [cause["id"]] for cause in causes},
        scores=concept_rpi,
    )

    # A mode has no rank while one of its pairs is not fully rated, or while there are no pairs.
    unranked = mode_of_pair[np.isnan(pair_rpi)] if pairs else is_mode
    score = explored.steady.copy()
    score[unranked] = np.nan
    effects = explored.tables["effects"]
    tables = {
        "ranking": ranked(
            modes,
            score[is_mode],
            steady=explored.steady[is_mode],
            own_rpi=concept_rpi[is_mode],
            **{
                name: np.bincount(mode_of_pair, marked[is_pair], len(concepts))[is_mode] > 0
                for name, marked in _marks(study).items()
            },
            main_cause=[_main_cause(effects, mode["id"]) for mode in modes],
        ),
        "causes": ranked(
            causes,
            cause_rpi,
            rpi=cause_rpi,
            steady=explored.steady[~is_mode],
            reach=_total_effect_on_modes(effects, modes),
        ),
        "pairs": rows(
            id=[pair["id"] for pair in pairs],
            mode=[pair["mode"] for pair in pairs],
            cause=[pair["cause"] for pair in pairs],
            **dict(zip(FACTOR_NAMES.values(), factors.T, strict=True)),
            rpi=pair_rpi,
        ),
    }
    pair_arcs = explored.arcs[cause_of_pair, mode_of_pair]
    warnings = _warnings(names, pairs, pair_rpi, pair_arcs, causes, cause_rpi)
    return Result(
        tables | explored.tables, explored.warnings + warnings + _outranked(tables["ranking"])
    )


def _marks(study: Study) -> dict[str, Bools]:
    """Mark the rated pairs. A mode has the marks of any of its pairs."""
    own_rpi = double_mid(marks.own_answers(study)).prod(axis=2)
    return {
        "severe": marks.severe(study, [1]),
        "disputed": marks.categories_apart(own_rpi, rpn.THRESHOLDS.default),
    }


def _outranked(ranking: list[Row]) -> list[str]:
    """Warn if the first mode has under half the own RPI of another."""
    ranked_modes = [row for row in ranking if row["rank"] and row["own_rpi"] is not None]
    worst = max(ranked_modes, key=lambda row: row["own_rpi"], default=None)
    if worst is None or worst["rank"] == 1 or 2 * ranked_modes[0]["own_rpi"] > worst["own_rpi"]:
        return []
    text = _(
        "“%(name)s” has the highest RPI of its own, %(rpi)s, yet ranks %(rank)s: "
        "the map ranks a mode by what feeds it. Decide on it separately."
    )
    return [text % {"name": worst["name"], "rpi": f"{worst['own_rpi']:.0f}", "rank": worst["rank"]}]


def _warnings(
    names: Mapping[str, str],
    pairs: list[Row],
    pair_rpi: Floats,
    pair_arcs: Floats,
    causes: list[Row],
    cause_rpi: Floats,
) -> list[str]:
    warnings = [
        _("%(name)s has no rank: its cause %(cause_name)s is not fully rated.")
        % {"name": names[pair["mode"]], "cause_name": names[pair["cause"]]}
        for pair, rpi in zip(pairs, pair_rpi, strict=True)
        if np.isnan(rpi)
    ]
    warnings += [
        _("%(name)s has no rating with any failure mode, so it starts at 0.")
        % {"name": names[cause["id"]]}
        for cause, rpi in zip(causes, cause_rpi, strict=True)
        if np.isnan(rpi)
    ]
    warnings += [
        _(
            "No arc leads from %(cause_name)s to %(name)s, "
            "so that rating does not act on it directly."
        )
        % {"name": names[pair["mode"]], "cause_name": names[pair["cause"]]}
        for pair, arc in zip(pairs, pair_arcs, strict=True)
        if arc == 0
    ]
    return warnings


def _total_effect_on_modes(effects: list[Row], modes: list[Row]) -> Floats:
    """Return what holding each cause at 1 adds to all the modes together."""
    by_cause = [[row[mode["id"]] for mode in modes] for row in effects]
    return np.array(by_cause, dtype=float).reshape(-1, len(modes)).sum(axis=1)


def _main_cause(effects: list[Row], mode: str) -> str | None:
    """Return the id of the cause that raises this mode most, or None if none raises it."""
    # A map rests only to within 1e-9, so an effect of up to 1e-8 may be noise.
    raising = [(round(row[mode], 9), row["id"]) for row in effects if (row[mode] or 0) > 1e-8]
    if not raising:
        return None
    _effect, cause = max(raising)
    return cause


def findings(study: Study, tables: Tables) -> list[Sentence]:
    """Name the cause that drives the most risk, and the failures that end highest."""
    causes = {item["id"] for item in _of_kind(study, "cause")}
    ranking = tables["ranking"]
    # The sentence on what ends highest names any tie itself.
    is_tied = sum(row["rank"] == ranking[0]["rank"] for row in ranking) > 1
    following = [] if is_tied else runner_up(ranking, "steady", 2)
    return [*driver(tables, causes), most_fed(tables), *following]


_RANK = Column("rank", _("Rank"))
_RPI = Column("rpi", _("Failure risk (RPI)"), 0)
METHOD = Method(
    id="fcm-fmea",
    title=_("FMEA on a cognitive map"),
    question=_("Which failure first, when failures and causes feed each other?"),
    source=_("Jamshidi (2017), chapter 3"),
    findings=findings,
    score=Score("steady", 1),
    criteria=(_OCCURRENCE, _SEVERITY, replace(_DETECTION, scale=_CHANCE)),
    item_fields=(
        Choice(id="kind", label=_("Kind"), options=_KINDS, default="mode"),
        OneItem(id="mode", label=_("Failure mode"), help=_("For a rated pair."), kinds=("mode",)),
        OneItem(id="cause", label=_("Cause"), help=_("For a rated pair."), kinds=("cause",)),
    ),
    is_rated=lambda item: item.get("kind") == "pair",
    settings=(
        Choice(
            id="start_modes",
            label=_("A failure mode starts at"),
            default="zero",
            options={"own-rpi": _("Its own RPI"), "zero": _("Zero, as published")},
        ),
        *maps.map_settings(("mode", "cause")),
    ),
    advised_settings={"start_modes": "own-rpi"},
    pairings=pairings,
    tables=(
        Table(
            "ranking",
            _("Failure modes"),
            (
                _RANK,
                Column("name", _("Failure mode")),
                maps.STEADY,
                Column("own_rpi", _("Its own RPI"), 0),
                *marks.COLUMNS,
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
