"""A maintenance strategy for each device, from its failure modes and its circumstances.

Jamshidi (2017), section 6.3. docs/methods/ti-rpi.md gives the departures from it.
"""

import numpy as np

from engine.errors import InputError
from engine.fleet.criteria import (
    DEVICE_CRITERIA,
    DIMENSIONS,
    FACTOR_CRITERIA,
    FACTORS,
    MODE_CRITERIA,
    MODE_IDS,
)
from engine.fleet.kernel import Fleet, Scores, score_fleet
from engine.fleet.panel import harmful_modes, pool_intensities
from engine.fleet.zones import NO_GUARD
from engine.fuzzy import centroid, pool
from engine.method import Chart, Column, Method, Result, Row, Study, Table, by_rank, labels, rows
from engine.parameters import Choice, Flag, Number, Parameter, Reason, Text, Weights
from engine.reliability.evidence import EVIDENCE_IDS
from engine.text import gettext_noop as _

GUARD_FIELDS = (
    Reason(id="manufacturer_schedule", label=_("Why it keeps the manufacturer’s schedule")),
    Flag(id="life_support", label=_("Life support")),
    Flag(id="class_i_recall", label=_("A Class I recall is open")),
)

EVIDENCE_FIELDS = (
    *(
        Number(id=f"evidence_{each.id}", label=each.label, help=_("What the records say."), high=10)
        for each in MODE_CRITERIA
        if each.id in EVIDENCE_IDS
    ),
    Flag(
        id="evidence_may_lower", label=_("The records cover 24 months, so they may lower a rating")
    ),
)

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
            Column("strategy", _("Strategy")),
            Column("guard", _("Guard")),
            Column("keeps_schedule", _("Keeps its scheduled inspection")),
            *_RISK_COLUMNS,
            Column("worst_mode", _("Worst failure mode")),
            Column("incomplete_modes", _("Failure modes not fully rated")),
            Column("ti", _("Importance (TI)"), 2),
            Column("ti_low", _("Lowest possible TI"), 2),
            Column("ti_high", _("Highest possible TI"), 2),
            Column("zone_in_doubt", _("Zone in doubt")),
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
    Table(
        "intensities",
        _("What makes each device important"),
        (
            Column("name", _("Device")),
            *(Column(dimension, label, 2) for dimension, label in DIMENSIONS.items()),
        ),
    ),
)


def compute(study: Study) -> Result:
    device_rows = [row for row, item in enumerate(study.items) if not item["parent"]]
    position = {study.items[row]["id"]: index for index, row in enumerate(device_rows)}
    # A device's modes in order of id, so that a tie is settled alike for any order of rows.
    mode_rows = [row for row, item in enumerate(study.items) if item["parent"]]
    mode_rows.sort(key=lambda row: (position[study.items[row]["parent"]], study.items[row]["id"]))
    modes = [study.items[row] for row in mode_rows]
    devices = [study.items[row] for row in device_rows]
    _refuse(GUARD_FIELDS, modes, "belongs on the device, not on its failure mode")
    _refuse(EVIDENCE_FIELDS, devices, "belongs on a failure mode, not on the device")

    answers = centroid(study.ratings)
    mode_answers = answers[:, mode_rows, : len(MODE_IDS)]
    fleet = Fleet(
        mode_profile=np.array([position[mode["parent"]] for mode in modes], dtype=np.int64),
        mode_cells=pool(mode_answers, study.weights),
        mode_harmful=harmful_modes(mode_answers, study.weights),
        unit_profile=np.arange(len(devices)),
        evidence=np.array(
            [[mode[f"evidence_{name}"] for name in EVIDENCE_IDS] for mode in modes], dtype=float
        ).reshape(-1, len(EVIDENCE_IDS)),
        evidence_may_lower=np.array([mode["evidence_may_lower"] for mode in modes], dtype=bool),
        intensities=pool_intensities(answers[:, device_rows, len(MODE_IDS) :], study.weights),
        **{
            field.id: np.array([bool(device[field.id]) for device in devices])
            for field in GUARD_FIELDS
        },
    )
    scores = score_fleet(fleet, study.settings)
    tables = {
        "ranking": _ranking(devices, modes, scores),
        "failure_modes": rows(
            **labels(modes),
            parent=[mode["parent"] for mode in modes],
            **dict(zip(MODE_IDS, scores.cells.T, strict=True)),
            **vars(scores.modes),
            harmful=fleet.mode_harmful,
        ),
        "intensities": rows(
            **labels(devices), **dict(zip(DIMENSIONS, fleet.intensities.T, strict=True))
        ),
    }
    return Result(tables, _warnings(tables["ranking"], tables["failure_modes"]))


def _refuse(fields: tuple[Parameter, ...], items: list[Row], reason: str) -> None:
    for item in items:
        for field in fields:
            if item[field.id]:
                raise InputError(("items", item["id"], field.id), reason)


def _ranking(devices: list[Row], modes: list[Row], scores: Scores) -> list[Row]:
    optional = ("rank", "zone", "strategy", "rank_by_rpi", "rank_by_ti")
    table = rows(
        **labels(devices),
        **{name: [each or None for each in getattr(scores, name).tolist()] for name in optional},
        guard=scores.guard,
        keeps_schedule=scores.guard != NO_GUARD,
        **vars(scores.units),
        worst_mode=[modes[index]["id"] if index >= 0 else None for index in scores.worst_mode],
        incomplete_modes=scores.incomplete_modes,
        ti=scores.ti,
        ti_low=scores.ti_low,
        ti_high=scores.ti_high,
        zone_in_doubt=scores.zone_in_doubt,
    )
    return by_rank(table)


def _warnings(ranking: list[Row], modes: list[Row]) -> list[str]:
    warnings = []
    for mode in modes:
        if gaps := [name for name in MODE_IDS if mode[name] is None]:
            warnings.append(f"{mode['id']} is incomplete: nobody rated {', '.join(gaps)}.")
    for row in ranking:
        if row["rpi"] is None:
            warnings.append(
                f"{row['id']} is incomplete and has no rank: no failure mode is fully rated."
            )
        elif row["ti"] is None:
            warnings.append(f"{row['id']} is incomplete and has no rank: no intensity is known.")
        elif row["zone_in_doubt"]:
            warnings.append(
                f"The zone of {row['id']} is in doubt: with its unknown intensities, TI could be "
                f"{row['ti_low']:.2f} to {row['ti_high']:.2f}."
            )
    return warnings


METHOD = Method(
    id="ti-rpi",
    title=_("Maintenance strategy (TI-RPI)"),
    question=_("How should each device be maintained?"),
    source="Jamshidi (2017), section 6.3",
    criteria=(*MODE_CRITERIA, *DEVICE_CRITERIA),
    item_fields=(Text(id="parent", label=_("Failure mode of")), *GUARD_FIELDS, *EVIDENCE_FIELDS),
    settings=SETTINGS,
    tables=TABLES,
    charts=(
        Chart("zones", _("TI-RPI diagram"), "ranking", {"x": "ti", "y": "rpi", "colour": "zone"}),
    ),
    compute=compute,
)
