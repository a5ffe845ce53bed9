"""A maintenance strategy for each device, from its failure modes and its circumstances.

Jamshidi (2017), section 6.3. docs/methods/ti-rpi.md gives the departures from it.
"""

from engine.fleet.criteria import (
    DEVICE_CRITERIA,
    DIMENSIONS,
    FACTOR_CRITERIA,
    FACTORS,
    MODE_CRITERIA,
    MODE_IDS,
)
from engine.fleet.kernel import score_fleet
from engine.fleet.study import INTENSITIES, ITEM_FIELDS, RANKING_COLUMNS, read_fleet, warnings
from engine.fleet.zones import GUARDS, NO_GUARD, STRATEGIES, all_guards
from engine.headlines import Amount, Sentence, naming
from engine.method import Chart, Column, Method, Result, Score, Study, Table, Tables, by_rank, rows
from engine.parameters import Choice, Flag, Number, Weights
from engine.text import gettext_noop as _

SETTINGS = (
    Number(
        id="rpi_threshold",
        label=_("Failure risk (RPI) is high from"),
        help=_("0 to 1,000. 125 is “moderate” on every factor."),
        default=125,
        high=1000,
    ),
    Number(
        id="ti_threshold",
        label=_("Importance (TI) is high from"),
        help=_("0 to 1."),
        default=0.5,
        high=1,
    ),
    Choice(
        id="roll_up",
        label=_("A device’s risk is that of"),
        help=_("An average lets a harmless failure mode dilute a lethal one."),
        default="worst",
        options={"worst": _("Its worst failure mode"), "pooled": _("Its average failure mode")},
    ),
    Choice(
        id="severity",
        label=_("Severity is"),
        help=_("A plain average lets a cheap repair dilute a death."),
        default="harm-floor",
        options={
            "harm-floor": _("Never below the harm to people"),
            "mean": _("The plain average of its criteria"),
        },
    ),
    Flag(
        id="keep_manufacturer_schedule",
        label=_("Keep the manufacturer’s schedule for imaging, lasers and new models"),
        help=_("US rules require it (CMS S&C 14-07). It also covers schedules set by law."),
        default=True,
    ),
    Number(
        id="evidence_share",
        label=_("Share of the records in a rating"),
        help=_("0 to 1. Work orders bear on frequency, recurrence, repair time and cost."),
        default=0.5,
        high=1,
    ),
    Weights(
        id="factor_weights",
        label=_("Weights of the risk factors"),
        default=dict.fromkeys(FACTORS, 1),
        labels=FACTORS,
    ),
    Weights(
        id="criterion_weights",
        label=_("Weights of the criteria within each factor"),
        default=dict.fromkeys(MODE_IDS, 1),
        labels={criterion.id: criterion.label for criterion in MODE_CRITERIA},
        groups=tuple(FACTOR_CRITERIA.values()),
    ),
    Weights(
        id="dimension_weights",
        label=_("Weights of what makes a device important"),
        default={
            "age": 0.06,
            "use_hazards": 0.16,
            "utilization": 0.07,
            "availability": 0.03,
            "recalls": 0.16,
            "function": 0.45,
            "maintenance": 0.07,
        },
        labels=DIMENSIONS,
    ),
)

_RISK_COLUMNS = (
    *(Column(factor, label, 1) for factor, label in FACTORS.items()),
    Column("rpi", _("Failure risk (RPI)"), 0),
    Column("weighted_sum", _("Weighted sum of the factors"), 2),
)
TABLES = (
    Table(
        "ranking",
        _("Devices"),
        (
            Column("rank", _("Rank")),
            Column("name", _("Device")),
            Column("zone", _("Zone")),
            Column("strategy", _("Strategy"), words=STRATEGIES),
            Column("guard", _("Guard"), words={**GUARDS, NO_GUARD: _("None")}),
            Column("guards", _("All guards"), words=GUARDS),
            Column("keeps_schedule", _("Keeps its scheduled inspection")),
            *_RISK_COLUMNS,
            *RANKING_COLUMNS,
            Column("rank_by_rpi", _("Rank by RPI")),
            Column("rank_by_ti", _("Rank by TI")),
        ),
    ),
    Table(
        "failure_modes",
        _("Failure modes"),
        (
            Column("name", _("Failure mode")),
            Column("parent", _("Device")),
            *(Column(criterion.id, criterion.label, 1) for criterion in MODE_CRITERIA),
            *_RISK_COLUMNS,
            Column("harmful", _("Can harm a patient")),
        ),
    ),
    INTENSITIES,
)


def compute(study: Study) -> Result:
    """Rank the devices, and give each its zone, its guard and its maintenance strategy."""
    fleet_study = read_fleet(study)
    scores = score_fleet(fleet_study.fleet, study.settings)
    ranking = rows(
        **fleet_study.ranking(scores),
        strategy=[strategy or None for strategy in scores.strategy.tolist()],
        rank_by_rpi=[rank or None for rank in scores.rank_by_rpi.tolist()],
        rank_by_ti=[rank or None for rank in scores.rank_by_ti.tolist()],
        guard=scores.guard,
        guards=all_guards(scores.guards),
        keeps_schedule=scores.guard != NO_GUARD,
        **vars(scores.units),
    )
    modes = rows(
        **fleet_study.mode_cells(scores, MODE_IDS),
        **vars(scores.modes),
        harmful=fleet_study.fleet.mode_harmful,
    )
    tables = {
        "ranking": by_rank(ranking),
        "failure_modes": modes,
        "intensities": fleet_study.intensities(),
    }
    return Result(tables, warnings(tables["ranking"], modes, "rpi"))


_CARE = {
    "predictive": _("Predict and prevent the failures of %(names)s."),
    "condition-based": _("Monitor the condition of %(names)s."),
    "time-based": _("Service %(names)s on a schedule."),
    "corrective": _("Repair %(names)s on failure."),
}


def findings(study: Study, tables: Tables) -> list[Sentence]:
    """Name the device to look after first and its worst failure, then each strategy's devices."""
    ranking = tables["ranking"]
    first, *rest = [row for row in ranking if row["rank"]]
    modes = {mode["id"]: mode["name"] for mode in tables["failure_modes"]}
    sentences = [
        Sentence(
            _("Look after “%(name)s” first. Its failure risk is %(rpi)s out of 1,000."),
            {"name": first["name"], "rpi": Amount(first["rpi"])},
        )
    ]
    if worst := modes.get(first["worst_mode"]):
        sentences.append(Sentence(_("Its worst failure is “%(name)s”."), {"name": worst}))
    for second in rest[:1]:
        text = _("Next comes “%(name)s”, at %(score)s.")
        sentences.append(Sentence(text, {"name": second["name"], "score": Amount(second["rpi"])}))
    for strategy, text in _CARE.items():
        sentences += naming(text, [row for row in ranking if row["strategy"] == strategy])
    guarded = [row for row in ranking if row["guard"] != NO_GUARD]
    return sentences + naming(_("Whatever the strategy, keep inspecting %(names)s."), guarded)


METHOD = Method(
    id="ti-rpi",
    title=_("Maintenance strategy (TI-RPI)"),
    question=_("How should each device be maintained?"),
    source=_("Jamshidi (2017), section 6.3"),
    findings=findings,
    score=Score("rpi", 1000),
    criteria=(*MODE_CRITERIA, *DEVICE_CRITERIA),
    item_fields=ITEM_FIELDS,
    settings=SETTINGS,
    tables=TABLES,
    charts=(
        Chart("zones", _("TI-RPI diagram"), "ranking", {"x": "ti", "y": "rpi", "colour": "zone"}),
    ),
    compute=compute,
)
