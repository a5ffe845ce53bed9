"""FMEA on weighted sub-factors, corrected by where a risk tends to go. Tavakoli et al. (2025)."""

import numpy as np

from engine.fmea import items, marks, presets
from engine.fmea.advice import action_on
from engine.fmea.markov import long_run
from engine.fuzzy import Floats, centroid, pool
from engine.headlines import Sentence, naming, runner_up
from engine.method import (
    Chart,
    Column,
    Method,
    OwnCriteria,
    Result,
    Row,
    Score,
    Study,
    Table,
    Tables,
)
from engine.parameters import Matrix, Thresholds
from engine.ranks import rounded
from engine.text import gettext_noop as _

LEVELS = {
    "very-low": _("Very low"),
    "low": _("Low"),
    "medium": _("Medium"),
    "high": _("High"),
    "very-high": _("Very high"),
}
# Each correction, and the long-run share of the two highest levels above which it applies.
_CORRECTIONS = {"1.5": 0.3, "2": 0.45, "2.5": 0.6, "3": 0.85}


def compute(study: Study) -> Result:
    """Rank the items by weighted RPN, corrected for the time they tend to spend at high levels."""
    cells = pool(centroid(study.ratings), study.weights)
    starts = study.settings["thresholds"]
    factors = {
        name: items.factor_mean(study.criteria, cells, factor)
        for factor, name in items.FACTOR_NAMES.items()
    }
    wrpn = np.prod(list(factors.values()), axis=0)
    with_chain = [
        row
        for row, item in enumerate(study.items)
        if item["transitions"] and not np.isnan(wrpn[row])
    ]
    shares = _long_run_shares(study, wrpn, with_chain)
    high_share = shares[:, -2:].sum(axis=1)
    # Each limit that is passed adds a half. Unlike elsewhere, a share on the limit stays below.
    limits_passed = sum(
        rounded(high_share) > limit for limit in study.settings["corrections"].values()
    )
    correction = np.where(np.isnan(wrpn), np.nan, 1 + limits_passed / 2)
    updated = wrpn * correction
    own_scores = np.prod(list(marks.own_factors(study).values()), axis=0)
    ranking = items.ranking(
        study,
        updated,
        **factors,
        wrpn=wrpn,
        level=items.band_names(wrpn, starts, list(LEVELS)),
        high_share=high_share,
        correction=correction,
        updated_wrpn=updated,
        updated_level=items.band_names(updated, starts, list(LEVELS)),
        severe=marks.severe(study, items.weighted_positions(study.criteria, "S")),
        disputed=marks.categories_apart(own_scores, starts),
    )
    percents = {study.items[row]["id"]: (100 * shares[row]).tolist() for row in with_chain}
    pooled, warnings = items.by_criterion(study, cells)
    warnings += marks.hidden_warnings(ranking, "updated_level", ("very-low", "low"))
    tables = {"ranking": ranking, "long_run": _long_run_rows(ranking, percents), "pooled": pooled}
    return Result(tables, warnings)


def _long_run_shares(study: Study, wrpn: Floats, with_chain: list[int]) -> Floats:
    """Return item × level shares of time, starting from each item's level; NaN with no chain."""
    transitions = [study.items[row]["transitions"] for row in with_chain]
    # The reshape keeps the three axes when no item has a chain.
    chains = np.array(transitions).reshape(-1, len(LEVELS), len(LEVELS))
    level_now = items.band(wrpn, study.settings["thresholds"])[with_chain]
    shares = np.full((len(wrpn), len(LEVELS)), np.nan)
    shares[with_chain] = long_run(chains)[np.arange(len(with_chain)), level_now]
    return shares


def _long_run_rows(ranking: list[Row], percents: dict[str, list[float]]) -> list[Row]:
    """Return a row for each level of each item in `percents`, in the order of rank."""
    return [
        {
            "id": f"{row['id']}/{level}",
            "item": row["id"],
            "name": row["name"],
            "level": level,
            "percent": percent,
        }
        for row in ranking
        if row["id"] in percents
        for level, percent in zip(LEVELS, percents[row["id"]], strict=True)
    ]


def findings(study: Study, tables: Tables) -> list[Sentence]:
    """Add the first risk's action and the runner-up, and name the risks that are getting worse."""
    ranking = tables["ranking"]
    worsening = [row for row in ranking if row["updated_level"] != row["level"]]
    trend = naming(_("Heading for a higher level than today’s: %(names)s."), worsening)
    if not any(item["transitions"] for item in study.items):
        trend = [Sentence(_("No risk has a history yet, so none can be seen to get worse."))]
    return [action_on(study, ranking[0]), *runner_up(ranking, "updated_wrpn", 1), *trend]


_NAME = Column("name", _("Item"))
_LEVEL = Column("level", _("Level"), words=LEVELS)
METHOD = Method(
    id="weighted-fmea",
    title=_("Weighted FMEA with a Markov correction"),
    question=_("Which risks are getting worse?"),
    source="Tavakoli et al. (2025)",
    answer=_(
        "Deal with “%(name)s” first. It scores %(wrpn).1f today, and %(updated_wrpn).1f allowing "
        "for where it tends to go."
    ),
    findings=findings,
    score=Score("updated_wrpn", 375),
    criteria=presets.SIXTEEN,
    own_criteria=OwnCriteria(
        items.FACTORS,
        dict.fromkeys(items.FACTORS, presets.ONE_TO_FIVE),
        {_("The sixteen of Tavakoli et al. (2025)"): presets.SIXTEEN},
    ),
    item_fields=(
        items.GROUP,
        Matrix(
            id="transitions",
            label=_("Moves between levels"),
            help=_("Counts or chances, from each row’s level to each column’s."),
            labels=tuple(LEVELS.values()),
        ),
        *items.ACTION_FIELDS,
    ),
    settings=(
        Thresholds(
            id="thresholds",
            label=_("Where each level starts"),
            labels=dict(list(LEVELS.items())[1:]),
            default={"low": 5, "medium": 10, "high": 15, "very-high": 20},
        ),
        Thresholds(
            id="corrections",
            label=_("The long-run share of high levels above which each correction applies"),
            labels={correction: f"× {correction}" for correction in _CORRECTIONS},
            default=_CORRECTIONS,
        ),
    ),
    tables=(
        Table(
            "ranking",
            _("Ranking"),
            (
                *items.LEAD,
                *(
                    Column(name, items.FACTORS[factor], 2)
                    for factor, name in items.FACTOR_NAMES.items()
                ),
                Column("wrpn", _("Score"), 1),
                _LEVEL,
                Column("high_share", _("Long-run share high"), 2),
                Column("correction", _("Correction"), 1),
                Column("updated_wrpn", _("Corrected score"), 1),
                Column("updated_level", _("Corrected level"), words=LEVELS),
                *marks.COLUMNS,
            ),
        ),
        Table(
            "long_run",
            _("Long-run levels"),
            (Column("item", _("Code")), _NAME, _LEVEL, Column("percent", _("Share of time, %"), 1)),
        ),
        Table("pooled", _("The panel’s ratings"), (_NAME,), by_criterion=True),
    ),
    charts=(
        Chart(
            "bars",
            _("The highest risks"),
            "ranking",
            {"x": "updated_wrpn", "y": "name", "colour": "updated_level"},
        ),
        Chart(
            "bars",
            _("Long-run levels"),
            "long_run",
            {"x": "percent", "y": "name", "colour": "level"},
        ),
    ),
    compute=compute,
)
