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
from riskweb.cache import cached
from riskweb.history.models import Change


@dataclass(frozen=True)
class Disagreement:
    subject: Subject
    criterion: str
    spread: float
    """Between the lowest and the highest answer, as a share of the scale."""
    devices: int
    """How many would be in one zone on the lowest answer and in another on the highest."""


def disagreements(assessment: Assessment, scope: Scope = EVERYWHERE) -> list[Disagreement]:
    """Those that would change a zone first, then the widest."""
    # It scores the whole fleet, which takes seconds in a health system.
    latest = Change.objects.values_list("pk", "at").order_by("pk").last()
    parts = ("disagreements", assessment.pk, scope, latest, timezone.localdate())
    return cached(parts, lambda: _worked_out(assessment, scope), 300)


def _worked_out(assessment: Assessment, scope: Scope) -> list[Disagreement]:
    inputs = gather_inputs(assessment, timezone.localdate(), scope)
    at_stake = _at_stake(inputs, assessment)

    @cache
    def share(name: str, answer: Any) -> float:
        scale = assessment.declaration.criterion(name).scale
        return float(centroid(np.array(scale.read(answer, ())))) / (scale.high - scale.low)

    found = []
    for (subject, name), devices in at_stake.items():
        answers = inputs.answers.of(subject).get(name, {}).values()
        values = [share(name, tuple(each) if isinstance(each, list) else each) for each in answers]
        if values and (spread := max(values) - min(values)):
            found.append(Disagreement(subject, name, spread, devices))
    return sorted(found, key=lambda each: (not each.devices, -round(each.spread, 2), -each.devices))


def _at_stake(inputs: Inputs, assessment: Assessment) -> Counter[tuple[Subject, str]]:
    """For every cell that the panel's rating of a type settles."""
    fleet, doubts = inputs.fleet, inputs.doubts
    settings = assessment.declaration.read_settings(assessment.settings)
    scores = score_fleet(fleet, settings)
    counts: Counter[tuple[Subject, str]] = Counter()
    swings = cell_swings(fleet, scores, settings, *doubts.cell_range(fuzzy=False), scores.zone > 0)
    for rated, row in zip(inputs.modes, swings.tolist(), strict=True):
        for name, devices in zip(MODE_IDS, row, strict=True):
            if rated.sources.get(name) == PANEL:
                counts[Subject(None, rated.mode.pk), name] += devices
    flips = intensity_swings(fleet, scores, settings, *doubts.intensity_range(fleet.intensities))
    dimensions = [MAINTENANCE_IDS if name == "maintenance" else (name,) for name in DIMENSIONS]
    for unit, column in zip(*np.nonzero(inputs.intensity_sources == PANEL), strict=True):
        for name in dimensions[column]:
            counts[Subject(inputs.register.units[unit].device_type_id), name] += int(
                flips[unit, column]
            )
    return counts
