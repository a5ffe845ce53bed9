"""When each device should be replaced, from how often and how badly it fails and its importance.

Jamshidi (2017), section 6.4. docs/methods/replacement.md gives the departures from it.
"""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from engine.fleet.criteria import FACTOR_CRITERIA, FACTORS, MODE_CRITERIA
from engine.fleet.kernel import Fleet, Scores, score_fleet
from engine.fleet.records import age
from engine.fleet.risk import Risk
from engine.fleet.study import INTENSITIES, ITEM_FIELDS, RANKING_COLUMNS, read_fleet, warnings
from engine.headlines import Sentence, naming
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
    by_rank,
    rows,
)
from engine.methods import ti_rpi
from engine.parameters import Number, Weights
from engine.text import gettext_noop as _

HORIZONS = {
    "keep": _("Keep"),
    "2-5-years": _("Replace in two to five years"),
    "1-2-years": _("Replace within two years"),
    "now": _("Replace now"),
}
# The label of each piece of advice, and its sentence in the headline.
_ADVICE = {
    "now": (HORIZONS["now"], _("Replace %(names)s now.")),
    "1-2-years": (HORIZONS["1-2-years"], _("Replace %(names)s within two years.")),
    "2-5-years": (HORIZONS["2-5-years"], _("Replace %(names)s in two to five years.")),
    "past-life": (
        _("Replace when the money allows"),
        _("Replace %(names)s when the money allows: past the expected life, but of low risk."),
    ),
    "needs-age": (_("Rate its age"), _("Rate the age of %(names)s, to know when to replace.")),
    "young": (
        _("Keep: it is young"),
        _("Keep and maintain %(names)s: a failure would matter, but over half the life is left."),
    ),
    "keep": (HORIZONS["keep"], _("Keep %(names)s.")),
}
ZONE_HORIZONS = dict(enumerate(HORIZONS, start=1))
_FACTORS = {"occurrence": ("O1", "O2"), "severity": FACTOR_CRITERIA["severity"]}
_CRITERIA = {
    criterion.id: criterion
    for criterion in MODE_CRITERIA
    if criterion.id in _FACTORS.get(criterion.factor, ())
}
_SHARED_SETTINGS = ("ti_threshold", "roll_up", "severity", "evidence_share", "dimension_weights")

RISK_THRESHOLD = Number(
    id="risk_threshold",
    label=_("For replacement, risk is high from"),
    help=_("0 to 100. 25 is “moderate” on occurrence and severity."),
    default=25,
    high=100,
)
SETTINGS = (
    RISK_THRESHOLD,
    *(setting for setting in ti_rpi.SETTINGS if setting.id in _SHARED_SETTINGS),
    Weights(
        id="factor_weights",
        label=_("Weights of the risk factors"),
        default=dict.fromkeys(_FACTORS, 1),
        labels={name: FACTORS[name] for name in _FACTORS},
    ),
    Weights(
        id="criterion_weights",
        label=_("Weights of the criteria within each factor"),
        default=dict.fromkeys(_CRITERIA, 1),
        labels={name: criterion.label for name, criterion in _CRITERIA.items()},
        groups=tuple(_FACTORS.values()),
    ),
)


def settings_like(maintenance: Mapping[str, Any], risk_threshold: float) -> dict[str, Any]:
    """Return this method's settings for a fleet that has these `ti-rpi` settings."""
    criterion_weights = maintenance["criterion_weights"]
    return {
        **{name: maintenance[name] for name in _SHARED_SETTINGS},
        "risk_threshold": risk_threshold,
        "factor_weights": _weights_of(_FACTORS, maintenance["factor_weights"]),
        "criterion_weights": {
            **_weights_of(_FACTORS["occurrence"], criterion_weights),
            **_weights_of(_FACTORS["severity"], criterion_weights),
        },
    }


def _weights_of(names: Collection[str], weights: Mapping[str, float]) -> dict[str, float]:
    """Return the weights of these names only, or equal weights if all of those are 0."""
    chosen = {name: weights[name] for name in names}
    return chosen if any(chosen.values()) else dict.fromkeys(names, 1)


def score(fleet: Fleet, settings: Mapping[str, Any]) -> Scores:
    """Score the fleet for replacement. The `rpi` of the result is the risk, O × S.

    The kernel multiplies only the factors that have a weight, and detection has none here.
    """
    kernel_settings = {
        "rpi_threshold": settings["risk_threshold"],
        "keep_manufacturer_schedule": True,
    }
    return score_fleet(fleet, {**settings, **kernel_settings})


def _risk_columns(risk: Risk) -> dict[str, Any]:
    return {"occurrence": risk.occurrence, "severity": risk.severity, "risk": risk.rpi}


def compute(study: Study) -> Result:
    """Rank the devices for replacement, and give each the horizon of its zone."""
    fleet_study = read_fleet(study)
    scores = score(fleet_study.fleet, study.settings)
    horizons = [ZONE_HORIZONS.get(zone) for zone in scores.zone.tolist()]
    ranking = by_rank(
        rows(**fleet_study.ranking(scores), **_risk_columns(scores.units), horizon=horizons)
    )
    modes = rows(**fleet_study.mode_cells(scores, tuple(_CRITERIA)), **_risk_columns(scores.modes))
    tables = {"ranking": ranking, "failure_modes": modes, "intensities": fleet_study.intensities()}
    for row, advice in zip(ranking, _advice(tables), strict=True):
        row["advice"] = advice
    return Result(tables, warnings(ranking, modes, "risk"))


def _advice(tables: Tables) -> list[str | None]:
    """Return a key of _ADVICE for each row of the ranking, or None for one that has no rank.

    Age weighs little in the zones, which alone would replace a new ventilator at once.
    """
    half_life, whole_life = age(np.array([0.5, 1]), np.ones(2), np.zeros(2)) / 100
    ages = {row["id"]: row["age"] for row in tables["intensities"]}

    def advice_for(row: Row) -> str | None:
        used = ages[row["id"]]
        if row["horizon"] is None:
            return None
        if row["horizon"] == "keep":
            return "past-life" if used is not None and round(used - whole_life, 9) >= 0 else "keep"
        if used is None:
            return "needs-age"
        return row["horizon"] if round(used - half_life, 9) >= 0 else "young"

    return [advice_for(row) for row in tables["ranking"]]


def findings(study: Study, tables: Tables) -> list[Sentence]:
    """Name the devices to replace, the soonest first and each in order of rank, then the others."""
    advised = list(zip(tables["ranking"], _advice(tables), strict=True))
    sentences = []
    for code, (_label, text) in _ADVICE.items():
        sentences += naming(text, [row for row, advice in advised if advice == code])
    return sentences


_RISK_COLUMNS = (
    *(Column(name, FACTORS[name], 1) for name in _FACTORS),
    Column("risk", _("Risk"), 1),
)
METHOD = Method(
    id="replacement",
    title=_("Replacement (TI-Risk)"),
    question=_("Which devices should be replaced first?"),
    source=_("Jamshidi (2017), section 6.4"),
    findings=findings,
    score=Score("risk", 100),
    # All of them, since the same ratings serve both methods.
    criteria=ti_rpi.METHOD.criteria,
    item_fields=ITEM_FIELDS,
    settings=SETTINGS,
    tables=(
        Table(
            "ranking",
            _("Devices"),
            (
                Column("rank", _("Rank")),
                Column("name", _("Device")),
                Column("zone", _("Zone")),
                Column(
                    "advice",
                    _("Advice"),
                    words={code: label for code, (label, _text) in _ADVICE.items()},
                ),
                Column("horizon", _("By its zone alone"), words=HORIZONS),
                *_RISK_COLUMNS,
                *RANKING_COLUMNS,
            ),
        ),
        Table(
            "failure_modes",
            _("Failure modes"),
            (
                Column("name", _("Failure mode")),
                Column("parent", _("Device")),
                *(Column(name, criterion.label, 1) for name, criterion in _CRITERIA.items()),
                *_RISK_COLUMNS,
            ),
        ),
        INTENSITIES,
    ),
    charts=(
        Chart("zones", _("TI-Risk diagram"), "ranking", {"x": "ti", "y": "risk", "colour": "zone"}),
    ),
    compute=compute,
)
