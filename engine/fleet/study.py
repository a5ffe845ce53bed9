"""A study document's devices and failure modes as a Fleet. Each device is a profile of its own."""

from dataclasses import dataclass
from typing import Any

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
    Flag(id="recorded_harm", label=_("Harm by such a device is on record")),
    Flag(id="failing_inspections", label=_("Such devices often fail their inspections")),
    Flag(id="calibration", label=_("It needs calibration")),
)

EVIDENCE_FIELDS = (
    *(
        Number(
            id=f"evidence_{criterion.id}",
            label=criterion.label,
            help=_("What the records say."),
            high=10,
        )
        for criterion in MODE_CRITERIA
        if criterion.id in EVIDENCE_IDS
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
    """A study's devices and failure modes, in the order of the Fleet that was built from them."""

    devices: list[Row]
    modes: list[Row]
    fleet: Fleet

    def ranking(self, scores: Scores) -> dict[str, object]:
        """Return the columns that every fleet method's ranking has."""
        worst_modes = [
            self.modes[index]["id"] if index >= 0 else None for index in scores.worst_mode
        ]
        return {
            **labels(self.devices),
            "rank": [rank or None for rank in scores.rank.tolist()],
            "zone": [zone or None for zone in scores.zone.tolist()],
            "worst_mode": worst_modes,
            "incomplete_modes": scores.incomplete_modes,
            "ti": scores.ti,
            "ti_low": scores.ti_low,
            "ti_high": scores.ti_high,
            "zone_in_doubt": scores.zone_in_doubt,
        }

    def mode_cells(self, scores: Scores, criteria: tuple[str, ...]) -> dict[str, object]:
        """Return the columns of a table of failure modes, with their values on these criteria."""
        return {
            **labels(self.modes),
            "parent": [mode["parent"] for mode in self.modes],
            **{name: scores.cells[:, MODE_IDS.index(name)] for name in criteria},
        }

    def intensities(self) -> list[Row]:
        """Return a row for each device, with a column for each dimension."""
        by_dimension = dict(zip(DIMENSIONS, self.fleet.intensities.T, strict=True))
        return rows(**labels(self.devices), **by_dimension)


RANKING_COLUMNS = (
    Column("worst_mode", _("Worst failure mode"), names_from="failure_modes"),
    Column("incomplete_modes", _("Failure modes not fully rated")),
    Column("ti", _("Importance (TI)"), 2),
    Column("ti_low", _("Lowest possible TI"), 2),
    Column("ti_high", _("Highest possible TI"), 2),
    Column("zone_in_doubt", _("Zone in doubt")),
)


def read_fleet(study: Study) -> FleetStudy:
    """Pool a study's ratings into a Fleet. Refuse a field that is on the wrong kind of item."""
    device_rows = [row for row, item in enumerate(study.items) if not item["parent"]]
    position = {study.items[row]["id"]: index for index, row in enumerate(device_rows)}
    # A device's modes in order of id, so that a tie is settled alike for any order of rows.
    mode_rows = [row for row, item in enumerate(study.items) if item["parent"]]
    mode_rows.sort(key=lambda row: (position[study.items[row]["parent"]], study.items[row]["id"]))
    modes = [study.items[row] for row in mode_rows]
    devices = [study.items[row] for row in device_rows]
    _refuse_fields(GUARD_FIELDS, modes, _("belongs on the device, not on its failure mode"))
    _refuse_fields(EVIDENCE_FIELDS, devices, _("belongs on a failure mode, not on the device"))

    answers = centroid(study.ratings)
    mode_answers = answers[:, mode_rows, : len(MODE_IDS)]
    device_answers = answers[:, device_rows, len(MODE_IDS) :]
    evidence = [[mode[f"evidence_{name}"] for name in EVIDENCE_IDS] for mode in modes]
    guards: dict[str, Any] = {
        field.id: np.array([bool(device[field.id]) for device in devices]) for field in GUARD_FIELDS
    }
    fleet = Fleet(
        mode_profile=np.array([position[mode["parent"]] for mode in modes], dtype=np.int64),
        mode_cells=pool(mode_answers, study.weights),
        mode_harmful=harmful_modes(mode_answers, study.weights),
        mode_harms_staff=harmful_modes(mode_answers, study.weights, "S2"),
        unit_profile=np.arange(len(devices)),
        # The reshape keeps the columns in a study that has no failure modes.
        evidence=np.array(evidence, dtype=float).reshape(-1, len(EVIDENCE_IDS)),
        evidence_may_lower=np.array([mode["evidence_may_lower"] for mode in modes], dtype=bool),
        intensities=pool_intensities(device_answers, study.weights),
        **guards,
    )
    return FleetStudy(devices, modes, fleet)


def _refuse_fields(fields: tuple[Parameter, ...], items: list[Row], reason: str) -> None:
    for item in items:
        for field in fields:
            if item[field.id]:
                raise InputError(("items", item["id"], field.id), reason)


def warnings(ranking: list[Row], modes: list[Row], score: str) -> list[str]:
    """Return a warning for each incomplete mode, each unranked device and each zone in doubt.

    `score` names the ranking's column of risk.
    """
    messages = []
    for mode in modes:
        # A criterion that the method does not use has no column, and is no gap.
        gaps = [name for name in MODE_IDS if name in mode and mode[name] is None]
        if gaps:
            messages.append(
                _("%(name)s is incomplete: nobody rated %(codes)s.")
                % {"name": mode["name"], "codes": ", ".join(gaps)}
            )
    for row in ranking:
        if row[score] is None:
            messages.append(
                _("%(name)s is incomplete and has no rank: no failure mode is fully rated.")
                % {"name": row["name"]}
            )
        elif row["ti"] is None:
            messages.append(
                _("%(name)s is incomplete and has no rank: no intensity is known.")
                % {"name": row["name"]}
            )
        elif row["zone_in_doubt"]:
            text = _(
                "The zone of %(name)s is in doubt: with its unknown intensities, TI could be "
                "%(low)s to %(high)s."
            )
            ends = {"low": f"{row['ti_low']:.2f}", "high": f"{row['ti_high']:.2f}"}
            messages.append(text % {"name": row["name"], **ends})
    return messages
