"""An assessment as the arrays that the engine scores, with the origin of every value."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from assessments.models import Assessment, Subject
from assessments.models.facts import PANEL, RECORD, STARTER, UNIT
from assessments.scoring.answers import Answers, Cells, starter_cells
from assessments.scoring.evidence import Evidence, recall_facts
from assessments.scoring.unit_facts import Register
from devices.models import DeviceType, FailureMode
from devices.reliability.records import load_records
from engine.fleet.certainty import NOT_RATED, Doubts
from engine.fleet.criteria import DEVICE_CRITERIA, DIMENSIONS, MODE_CRITERIA
from engine.fleet.kernel import Fleet, pairs
from engine.fleet.panel import harmful_modes, intensities_by_expert
from engine.fuzzy import Floats, Ints, centroid, pool
from engine.reliability.evidence import EVIDENCE_IDS
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.database.locks import snapshot

_RECORD_ALWAYS_WINS = ("age", "recalls")
# In standard deviations of a normal distribution.
_WIDTH_OF_90_PERCENT = 3.29


@dataclass(frozen=True)
class RatedMode:
    mode: FailureMode
    cells: Cells
    sources: dict[str, str]


@dataclass(frozen=True)
class RatedProfile:
    modes: list[RatedMode]
    answers: dict[str, Cells]
    """For the type as a whole, by source."""


@dataclass(frozen=True)
class Inputs:
    register: Register
    answers: Answers
    evidence: Evidence | None
    profiles: list[RatedProfile]
    intensity_sources: NDArray[np.str_]
    """Unit × dimension; empty where unknown."""
    fleet: Fleet
    doubts: Doubts

    @property
    def modes(self) -> list[RatedMode]:
        return [mode for profile in self.profiles for mode in profile.modes]


@snapshot()
def gather_inputs(assessment: Assessment, as_of: date, scope: Scope = EVERYWHERE) -> Inputs:
    records = load_records(as_of) if assessment.uses_records else None
    evidence = Evidence(records) if records else None
    recalls = recall_facts(as_of) if assessment.uses_records else None
    register = Register(scope.narrow(assessment.devices(as_of)), as_of, evidence, recalls)
    answers = Answers(assessment)
    profiles, unit_profile = _profiles(register, answers)
    modes = [mode for profile in profiles for mode in profile.modes]
    triangles = answers.triangles([mode.cells for mode in modes], MODE_CRITERIA)
    mode_answers = centroid(triangles)
    intensities, sources, by_expert, subject = _intensities(
        register, answers, profiles, unit_profile
    )
    mode_profile = np.repeat(np.arange(len(profiles)), [len(each.modes) for each in profiles])
    unit, mode = pairs(np.array(unit_profile, dtype=np.int64), mode_profile)
    scores = np.full((len(unit), len(EVIDENCE_IDS) + 1), np.nan)
    if evidence:
        scores = evidence.of_pairs(
            [each.pk for each in register.units], [each.mode.pk for each in modes], unit, mode
        )
    fleet = Fleet(
        mode_profile=mode_profile,
        evidence=scores[:, :-1],
        evidence_may_lower=np.full(len(unit), bool(evidence and evidence.may_lower)),
        mode_cells=pool(mode_answers, answers.weights),
        mode_harmful=harmful_modes(mode_answers, answers.weights),
        unit_profile=np.array(unit_profile, dtype=np.int64),
        intensities=intensities,
        **{
            guard: register.has(guard)
            for guard in ("manufacturer_schedule", "life_support", "class_i_recall")
        },
    )
    low, high = (
        np.log(np.maximum(register.column(f"failure_rate_{end}"), 1e-9)) for end in ("low", "high")
    )
    doubts = Doubts(
        weights=answers.weights,
        mode_answers=triangles,
        intensity_answers=by_expert,
        intensity_subject=subject,
        rate=scores[:, -1],
        rate_spread=np.nan_to_num(high - low) / _WIDTH_OF_90_PERCENT,
    )
    return Inputs(register, answers, evidence, profiles, sources, fleet, doubts)


def _profiles(register: Register, answers: Answers) -> tuple[list[RatedProfile], list[int]]:
    modes_of = defaultdict(list)
    for mode in FailureMode.objects.filter(retired=False):
        modes_of[mode.device_type_id].append(mode)
    unit_modes = answers.unit_modes()
    rated_units = {device for device, _mode in unit_modes}
    profiles: list[RatedProfile] = []
    positions: dict[tuple[int, int | None], int] = {}
    unit_profile = []
    for unit, to_come in zip(register.units, register.still_to_come.tolist(), strict=True):
        type_id = 0 if to_come else unit.device_type_id
        modes = modes_of[type_id]
        has_own = unit.pk in rated_units and any((unit.pk, mode.pk) in unit_modes for mode in modes)
        owner = type_id, unit.pk if has_own else None
        if owner not in positions:
            positions[owner] = len(profiles)
            device_type = register.types.get(type_id) or DeviceType()
            whole = {
                PANEL: answers.of(Subject(device_type.pk)),
                STARTER: starter_cells(device_type.starter),
            }
            profiles.append(
                RatedProfile([_rated(mode, owner[1], answers) for mode in modes], whole)
            )
        unit_profile.append(positions[owner])
    return profiles, unit_profile


def _rated(mode: FailureMode, device: int | None, answers: Answers) -> RatedMode:
    """Cell by cell, each layer covers the ones before it."""
    layers = {
        STARTER: starter_cells(mode.starter),
        PANEL: answers.of(Subject(None, mode.pk)),
        UNIT: answers.of(Subject(None, mode.pk, device)) if device else {},
    }
    return RatedMode(
        mode,
        cells={name: given for cells in layers.values() for name, given in cells.items()},
        sources={name: source for source, cells in layers.items() for name in cells},
    )


def _intensities(
    register: Register, answers: Answers, profiles: list[RatedProfile], unit_profile: list[int]
) -> tuple[Floats, NDArray[np.str_], Floats, Ints]:
    """Each unit's values and their sources, then the answers and subjects of `Doubts`."""
    # A subject that nobody has rated stands first, for the units without ratings of their own.
    subjects: list[Cells] = [
        {},
        *(each.answers[source] for source in (PANEL, STARTER) for each in profiles),
    ]
    of_profile = np.array(unit_profile, dtype=np.int64)
    row = {
        UNIT: np.zeros_like(of_profile),
        PANEL: 1 + of_profile,
        STARTER: 1 + len(profiles) + of_profile,
    }
    own = answers.of_units()
    for index, unit in enumerate(register.units):
        if cells := own.get(unit.pk):
            row[UNIT][index] = len(subjects)
            subjects.append(cells)
    by_expert = intensities_by_expert(centroid(answers.triangles(subjects, DEVICE_CRITERIA)))
    pooled, record = pool(by_expert, answers.weights), register.intensities()
    layers = {
        UNIT: pooled[row[UNIT]],
        RECORD: record,
        PANEL: pooled[row[PANEL]],
        STARTER: pooled[row[STARTER]],
    }
    layers[UNIT][np.isin(list(DIMENSIONS), _RECORD_ALWAYS_WINS) & ~np.isnan(record)] = np.nan
    known = [~np.isnan(layer) for layer in layers.values()]
    sources = np.select(known, list(layers), "")
    subject = np.select(
        [sources == each for each in row], [each[:, None] for each in row.values()], NOT_RATED
    )
    return np.select(known, list(layers.values()), np.nan), sources, by_expert, subject
