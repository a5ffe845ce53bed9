"""A study document's devices and failure modes as a Fleet. Each device is a profile of its own."""

from dataclasses import dataclass

import numpy as np

from engine.errors import InputError
from engine.fleet.criteria import DIMENSIONS, MODE_CRITERIA, MODE_IDS
from engine.fleet.kernel import Fleet, Scores
from engine.fleet.panel import harmful_modes, pool_intensities
from engine.fuzzy import centroid, pool
from engine.method import Column, Row, Study, Table, labels, rows
from engine.parameters import Flag, Number, Parameter, Reason, Text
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

ITEM_FIELDS = (Text(id="parent", label=_("Failure mode of")), *GUARD_FIELDS, *EVIDENCE_FIELDS)

INTENSITIES = Table(
    "intensities",
    _("What makes each device important"),
    (
        Column("name", _("Device")),
        *(Column(dimension, label, 2) for dimension, label in DIMENSIONS.items()),
    ),
)


@dataclass(frozen=True)
class FleetStudy:
    devices: list[Row]
    modes: list[Row]
    fleet: Fleet

    def ranking(self, scores: Scores) -> dict[str, object]:
        """The columns that every fleet method's ranking has."""
        return {
            **labels(self.devices),
            **{
                name: [each or None for each in getattr(scores, name).tolist()]
                for name in ("rank", "zone")
            },
            "worst_mode": [
                self.modes[index]["id"] if index >= 0 else None for index in scores.worst_mode
            ],
            **{
                name: getattr(scores, name)
                for name in ("incomplete_modes", "ti", "ti_low", "ti_high", "zone_in_doubt")
            },
        }

    def mode_cells(self, scores: Scores, criteria: tuple[str, ...]) -> dict[str, object]:
        return {
            **labels(self.modes),
            "parent": [mode["parent"] for mode in self.modes],
            **{name: scores.cells[:, MODE_IDS.index(name)] for name in criteria},
        }

    def intensities(self) -> list[Row]:
        return rows(
            **labels(self.devices), **dict(zip(DIMENSIONS, self.fleet.intensities.T, strict=True))
        )


RANKING_COLUMNS = (
    Column("worst_mode", _("Worst failure mode")),
    Column("incomplete_modes", _("Failure modes not fully rated")),
    Column("ti", _("Importance (TI)"), 2),
    Column("ti_low", _("Lowest possible TI"), 2),
    Column("ti_high", _("Highest possible TI"), 2),
    Column("zone_in_doubt", _("Zone in doubt")),
)


def read_fleet(study: Study) -> FleetStudy:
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
    return FleetStudy(devices, modes, fleet)


def _refuse(fields: tuple[Parameter, ...], items: list[Row], reason: str) -> None:
    for item in items:
        for field in fields:
            if item[field.id]:
                raise InputError(("items", item["id"], field.id), reason)


def warnings(ranking: list[Row], modes: list[Row], score: str) -> list[str]:
    found = []
    for mode in modes:
        if gaps := [name for name in MODE_IDS if mode.get(name, 0) is None]:
            found.append(f"{mode['id']} is incomplete: nobody rated {', '.join(gaps)}.")
    for row in ranking:
        if row[score] is None:
            found.append(
                f"{row['id']} is incomplete and has no rank: no failure mode is fully rated."
            )
        elif row["ti"] is None:
            found.append(f"{row['id']} is incomplete and has no rank: no intensity is known.")
        elif row["zone_in_doubt"]:
            found.append(
                f"The zone of {row['id']} is in doubt: with its unknown intensities, TI could be "
                f"{row['ti_low']:.2f} to {row['ti_high']:.2f}."
            )
    return found
