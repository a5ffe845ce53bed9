"""When each device should be replaced, from how often and how badly it fails and its importance.

Jamshidi (2017), section 6.4. docs/methods/replacement.md gives the departures from it.
"""

from collections.abc import Mapping
from typing import Any

from engine.fleet.criteria import FACTOR_CRITERIA, FACTORS, MODE_CRITERIA
from engine.fleet.kernel import Fleet, Scores, score_fleet
from engine.fleet.risk import Risk
from engine.fleet.study import INTENSITIES, ITEM_FIELDS, RANKING_COLUMNS, read_fleet, warnings
from engine.method import Chart, Column, Method, Result, Score, Study, Table, by_rank, rows
from engine.methods import ti_rpi
from engine.parameters import Number, Weights
from engine.text import gettext_noop as _

HORIZONS = {
    "keep": _("Keep"),
    "2-5-years": _("Replace in two to five years"),
    "1-2-years": _("Replace within two years"),
    "now": _("Replace now"),
}
ZONE_HORIZONS = dict(enumerate(HORIZONS, start=1))
_FACTORS = {"occurrence": ("O1", "O2"), "severity": FACTOR_CRITERIA["severity"]}
_CRITERIA = {each.id: each for each in MODE_CRITERIA if each.id in _FACTORS.get(each.factor, ())}
_SHARED = ("ti_threshold", "roll_up", "severity", "evidence_share", "dimension_weights")

RISK_THRESHOLD = Number(
    id="risk_threshold",
    label=_("For replacement, risk is high from"),
    help=_("0 to 100. 25 is “moderate” on occurrence and severity."),
    default=25,
    high=100,
)
SETTINGS = (
    RISK_THRESHOLD,
    *(setting for setting in ti_rpi.SETTINGS if setting.id in _SHARED),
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
        labels={name: each.label for name, each in _CRITERIA.items()},
        groups=tuple(_FACTORS.values()),
    ),
)


def settings_like(maintenance: Mapping[str, Any], risk_threshold: float) -> dict[str, Any]:
    """This method's settings for a fleet that has these `ti-rpi` settings."""

    def among(weights: Mapping[str, float], names: Any) -> dict[str, float]:
        chosen = {name: weights[name] for name in names}
        return chosen if any(chosen.values()) else dict.fromkeys(names, 1)

    by_criterion = maintenance["criterion_weights"]
    return {
        **{name: maintenance[name] for name in _SHARED},
        "risk_threshold": risk_threshold,
        "factor_weights": among(maintenance["factor_weights"], _FACTORS),
        "criterion_weights": among(by_criterion, _FACTORS["occurrence"])
        | among(by_criterion, _FACTORS["severity"]),
    }


def score(fleet: Fleet, settings: Mapping[str, Any]) -> Scores:
    """The kernel multiplies the factors that have a weight, so here its `rpi` is the risk."""
    same = {"rpi_threshold": settings["risk_threshold"], "keep_manufacturer_schedule": True}
    return score_fleet(fleet, {**settings, **same})


def _risk(risk: Risk) -> dict[str, Any]:
    return {"occurrence": risk.occurrence, "severity": risk.severity, "risk": risk.rpi}


def compute(study: Study) -> Result:
    given = read_fleet(study)
    scores = score(given.fleet, study.settings)
    horizons = [ZONE_HORIZONS.get(zone) for zone in scores.zone.tolist()]
    ranking = by_rank(rows(**given.ranking(scores), **_risk(scores.units), horizon=horizons))
    modes = rows(**given.mode_cells(scores, tuple(_CRITERIA)), **_risk(scores.modes))
    tables = {"ranking": ranking, "failure_modes": modes, "intensities": given.intensities()}
    return Result(tables, warnings(ranking, modes, "risk"))


_RISK_COLUMNS = (
    *(Column(name, FACTORS[name], 1) for name in _FACTORS),
    Column("risk", _("Risk"), 1),
)
METHOD = Method(
    id="replacement",
    title=_("Replacement (TI-Risk)"),
    question=_("Which devices should be replaced first?"),
    source="Jamshidi (2017), section 6.4",
    answer=_("%(name)s comes first, in zone %(zone)s, with a risk of %(risk).0f."),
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
                Column("horizon", _("When"), words=HORIZONS),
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
                *(Column(name, each.label, 1) for name, each in _CRITERIA.items()),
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
