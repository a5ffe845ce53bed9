"""The cells on which the panel differs, with the devices whose zone hangs on each."""

from collections import Counter
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from django.utils import timezone

from assessments.models import Assessment, Subject
from assessments.models.facts import PANEL
from assessments.scoring.inputs import Inputs, gather_inputs
from engine.fleet.criteria import DIMENSIONS, MAINTENANCE_IDS, MODE_IDS
from engine.fleet.kernel import score_fleet
from engine.fleet.swings import cell_swings, intensity_swings
from engine.fuzzy import centroid
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.history.services import latest_change
from riskweb.jobs.prepared import prepared

Row = tuple[int | None, int | None, str, float, int]
"""A `Disagreement`, with its subject as the ids of a type and of a failure mode."""


@dataclass(frozen=True)
class Disagreement:
    """A cell (one criterion of one subject) to which the experts gave different answers."""

    subject: Subject
    criterion: str
    spread: float
    """Between the lowest and the highest answer, as a share of the scale."""
    devices: int
    """How many would be in one zone on the lowest answer and in another on the highest."""


def disagreements(assessment: Assessment, scope: Scope = EVERYWHERE) -> list[Disagreement]:
    """Return the panel's disagreements: first those that would change a zone, then the widest."""
    return list(map(from_row, disagreement_rows(assessment, scope)))


def from_row(row: Row) -> Disagreement:
    type_id, mode_id, criterion, spread, devices = row
    return Disagreement(Subject(type_id, mode_id), criterion, spread, devices)


def disagreement_rows(assessment: Assessment, scope: Scope) -> list[Row]:
    """Return the disagreements as plain tuples, which come out of the cache ten times as fast."""
    # Scoring the whole fleet can take seconds, which nobody should wait after each answer.
    return prepared(
        ("disagreements", assessment.pk, scope),
        lambda: [
            (*found.subject[:2], found.criterion, found.spread, found.devices)
            for found in _find_disagreements(assessment, scope)
        ],
        version=(latest_change(), timezone.localdate()),
        may_lag=True,
    )


def _find_disagreements(assessment: Assessment, scope: Scope) -> list[Disagreement]:
    inputs = gather_inputs(assessment, timezone.localdate(), scope)
    at_stake = _devices_at_stake(inputs, assessment)

    @cache
    def share_of_scale(criterion: str, answer: Any) -> float:
        scale = assessment.declaration.criterion(criterion).scale
        triangle = np.array(scale.read(answer, ()))
        return float(centroid(triangle)) / (scale.high - scale.low)

    found = []
    for (subject, criterion), devices in at_stake.items():
        shares = []
        for answer in inputs.answers.of(subject).get(criterion, {}).values():
            # A triangle is stored as a list, which cannot be a cache key.
            hashable = tuple(answer) if isinstance(answer, list) else answer
            shares.append(share_of_scale(criterion, hashable))
        spread = max(shares) - min(shares) if shares else 0
        if spread:
            found.append(Disagreement(subject, criterion, spread, devices))
    return sorted(found, key=lambda cell: (not cell.devices, -round(cell.spread, 2), -cell.devices))


def _devices_at_stake(inputs: Inputs, assessment: Assessment) -> Counter[tuple[Subject, str]]:
    """Count the devices whose zone hangs on each cell that the panel's rating of a type settles.

    A cell on which no zone hangs is present too, with a count of 0.
    """
    fleet = inputs.fleet
    settings = assessment.declaration.read_settings(assessment.settings)
    scores = score_fleet(fleet, settings)
    counts: Counter[tuple[Subject, str]] = Counter()

    lowest, highest = inputs.doubts.cell_range(fuzzy=False)
    swings_by_mode = cell_swings(fleet, scores, settings, lowest, highest, scores.zone > 0)
    for rated, row in zip(inputs.modes, swings_by_mode.tolist(), strict=True):
        for criterion, devices in zip(MODE_IDS, row, strict=True):
            if rated.sources.get(criterion) == PANEL:
                counts[Subject(None, rated.mode.pk), criterion] += devices

    lowest, highest = inputs.doubts.intensity_range(fleet.intensities)
    swings_by_unit = intensity_swings(fleet, scores, settings, lowest, highest)
    # Maintenance is one dimension made of several criteria. Each of them gets its count.
    criteria_by_column = [
        MAINTENANCE_IDS if dimension == "maintenance" else (dimension,) for dimension in DIMENSIONS
    ]
    units, columns = np.nonzero(inputs.intensity_sources == PANEL)
    for unit, column in zip(units, columns, strict=True):
        subject = Subject(inputs.register.units[unit].device_type_id)
        for criterion in criteria_by_column[column]:
            counts[subject, criterion] += int(swings_by_unit[unit, column])
    return counts
