"""An assessment as the arrays that the engine scores, with the origin of every value."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from assessments.models import Assessment, Subject
from assessments.models.facts import PANEL, RECORD, STARTER, UNIT
from assessments.models.stored import Cells
from assessments.scoring.answers import Answers, starter_cells
from assessments.scoring.evidence import Evidence, recall_facts
from assessments.scoring.order_guards import order_guards
from assessments.scoring.unit_facts import Register
from devices.models import DeviceType, FailureMode
from devices.reliability.records import load_records
from engine.fleet.certainty import NOT_RATED, Uncertainty
from engine.fleet.criteria import DEVICE_CRITERIA, DIMENSIONS, MODE_CRITERIA, MODE_IDS
from engine.fleet.kernel import Fleet, pairs
from engine.fleet.panel import harmful_modes, intensities_by_expert
from engine.fuzzy import Bools, Floats, Ints, centroid, pool
from engine.reliability.evidence import EVIDENCE_IDS
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.database.locks import snapshot

_RECORD_ALWAYS_WINS = ("age", "recalls")
# In standard deviations of a normal distribution.
_WIDTH_OF_90_PERCENT = 3.29


@dataclass(frozen=True)
class RatedMode:
    """A failure mode with the answers that count for it."""

    mode: FailureMode
    cells: Cells
    sources: dict[str, str]
    """Where each criterion's answers come from."""


@dataclass(frozen=True)
class RatedProfile:
    """The rated failure modes that any number of units share."""

    modes: list[RatedMode]
    answers: dict[str, Cells]
    """The ratings of the type as a whole, by source."""


@dataclass(frozen=True)
class Inputs:
    """All that a run reads: the arrays for the engine, and the records that they came from."""

    register: Register
    answers: Answers
    evidence: Evidence | None
    profiles: list[RatedProfile]
    intensity_sources: NDArray[np.str_]
    """Unit × dimension; empty where unknown."""
    fleet: Fleet
    doubts: Uncertainty

    @property
    def modes(self) -> list[RatedMode]:
        return [mode for profile in self.profiles for mode in profile.modes]


@snapshot()
def gather_inputs(assessment: Assessment, as_of: date, scope: Scope = EVERYWHERE) -> Inputs:
    """Read all that a run of the assessment scores, as the database stands at one moment."""
    records = load_records(as_of) if assessment.uses_records else None
    evidence = Evidence(records) if records else None
    recalls = recall_facts(as_of) if assessment.uses_records else None
    from_orders = order_guards(as_of) if assessment.uses_records else None
    devices = scope.narrow(assessment.devices(as_of))
    register = Register(devices, as_of, evidence, recalls, from_orders)
    answers = Answers(assessment)

    profiles, unit_profile = _profiles(register, answers)
    modes = [mode for profile in profiles for mode in profile.modes]
    mode_counts = [len(profile.modes) for profile in profiles]
    mode_profile = np.repeat(np.arange(len(profiles)), mode_counts)
    triangles = answers.triangles([mode.cells for mode in modes], MODE_CRITERIA)
    mode_answers = centroid(triangles)
    mode_cells = pool(mode_answers, answers.weights)
    intensities = _intensities(register, answers, profiles, unit_profile)

    unit, mode = pairs(unit_profile, mode_profile)
    if evidence:
        device_ids = [device.pk for device in register.units]
        mode_ids = [rated.mode.pk for rated in modes]
        from_records = evidence.of_pairs(device_ids, mode_ids, unit, mode)
        _drop_if_lower(from_records, mode_cells, evidence.only_raises(mode_ids), mode)
    else:
        from_records = np.full((len(unit), len(EVIDENCE_IDS) + 1), np.nan)

    fleet = Fleet(
        mode_profile=mode_profile,
        evidence=from_records[:, :-1],
        evidence_may_lower=np.full(len(unit), bool(evidence and evidence.may_lower)),
        mode_cells=mode_cells,
        mode_harmful=harmful_modes(mode_answers, answers.weights),
        unit_profile=unit_profile,
        intensities=intensities.values,
        manufacturer_schedule=register.has("manufacturer_schedule"),
        life_support=register.has("life_support"),
        class_i_recall=register.has("class_i_recall"),
        mode_harms_staff=harmful_modes(mode_answers, answers.weights, "S2"),
        recorded_harm=register.has("recorded_harm"),
        failing_inspections=register.has("failing_inspections"),
        calibration=register.has("calibration"),
        # Without records the recalls are only rated, and count as in a study.
        recalls_only_raise=assessment.uses_records,
    )
    doubts = Uncertainty(
        weights=answers.weights,
        mode_answers=triangles,
        intensity_answers=intensities.by_expert,
        intensity_subject=intensities.subject,
        rate=from_records[:, -1],
        rate_spread=_rate_spread(register),
    )
    return Inputs(register, answers, evidence, profiles, intensities.sources, fleet, doubts)


def _drop_if_lower(
    from_records: Floats, mode_cells: Floats, only_raises: Bools, mode: Ints
) -> None:
    """Blank each pair's scores from the records that may only raise, and are below the rating."""
    for column, name in enumerate(EVIDENCE_IDS):
        rating = mode_cells[:, MODE_IDS.index(name)]
        floor = np.where(only_raises[:, column], rating, -np.inf)
        scores = from_records[:, column]
        scores[scores < floor[mode]] = np.nan


def _rate_spread(register: Register) -> Floats:
    """Return the standard deviation of the logarithm of each unit's failure rate."""
    low = np.log(np.maximum(register.column("failure_rate_low"), 1e-9))
    high = np.log(np.maximum(register.column("failure_rate_high"), 1e-9))
    return np.nan_to_num(high - low) / _WIDTH_OF_90_PERCENT


def _profiles(register: Register, answers: Answers) -> tuple[list[RatedProfile], Ints]:
    """Return the profiles, and the position of each unit's profile among them.

    The units of a type share one. A unit whose failure modes were rated apart has its own.
    """
    modes_of = defaultdict(list)
    for mode in FailureMode.objects.filter(retired=False):
        modes_of[mode.device_type_id].append(mode)
    unit_modes = answers.unit_modes()
    rated_units = {device for device, _mode in unit_modes}
    profiles: list[RatedProfile] = []
    positions: dict[tuple[int, int | None], int] = {}
    unit_profile = []
    for unit, to_come in zip(register.units, register.still_to_come.tolist(), strict=True):
        # A unit that was not in service yet gets no failure modes, and so no rank.
        type_id = 0 if to_come else unit.device_type_id
        modes = modes_of[type_id]
        has_own = unit.pk in rated_units and any((unit.pk, mode.pk) in unit_modes for mode in modes)
        owner = unit.pk if has_own else None
        if (type_id, owner) not in positions:
            positions[type_id, owner] = len(profiles)
            device_type = register.types.get(type_id) or DeviceType()
            of_the_whole = {
                PANEL: answers.of(Subject(device_type.pk)),
                STARTER: starter_cells(device_type.starter),
            }
            rated_modes = [_rated(mode, owner, answers) for mode in modes]
            profiles.append(RatedProfile(rated_modes, of_the_whole))
        unit_profile.append(positions[type_id, owner])
    return profiles, np.array(unit_profile, dtype=np.int64)


def _rated(mode: FailureMode, device: int | None, answers: Answers) -> RatedMode:
    """Take each cell from the first that has it: the unit's ratings, the panel, the starter."""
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


class _Intensities(NamedTuple):
    values: Floats
    """Unit × dimension."""
    sources: NDArray[np.str_]
    by_expert: Floats
    """Expert × subject × dimension. A subject is a type or a unit that was rated as a whole."""
    subject: Ints
    """Unit × dimension: the subject whose answers give the value, or NOT_RATED."""


def _intensities(
    register: Register, answers: Answers, profiles: list[RatedProfile], unit_profile: Ints
) -> _Intensities:
    """Take each intensity from the first that has it: unit's rating, record, panel, starter."""
    # The first subject has no answers. It stands for every unit without ratings of its own.
    subjects: list[Cells] = [{}]
    subject_of = {UNIT: np.zeros_like(unit_profile)}
    for source in (PANEL, STARTER):
        subject_of[source] = len(subjects) + unit_profile
        subjects += [profile.answers[source] for profile in profiles]
    own_answers = answers.of_units()
    for index, unit in enumerate(register.units):
        if cells := own_answers.get(unit.pk):
            subject_of[UNIT][index] = len(subjects)
            subjects.append(cells)

    by_expert = intensities_by_expert(centroid(answers.triangles(subjects, DEVICE_CRITERIA)))
    pooled = pool(by_expert, answers.weights)
    layers = {
        UNIT: pooled[subject_of[UNIT]],
        RECORD: register.intensities(),
        PANEL: pooled[subject_of[PANEL]],
        STARTER: pooled[subject_of[STARTER]],
    }
    _keep_higher_rated_recalls(layers)
    record_wins = np.isin(list(DIMENSIONS), _RECORD_ALWAYS_WINS) & ~np.isnan(layers[RECORD])
    layers[UNIT][record_wins] = np.nan

    known = [~np.isnan(layer) for layer in layers.values()]
    values = np.select(known, list(layers.values()), np.nan)
    sources = np.select(known, list(layers), "")
    subject = np.select(
        [sources == source for source in subject_of],
        [positions[:, None] for positions in subject_of.values()],
        NOT_RATED,
    )
    return _Intensities(values, sources, by_expert, subject)


def _keep_higher_rated_recalls(layers: dict[str, Floats]) -> None:
    """Blank the recorded recalls of units whose rated recalls are higher.

    Otherwise loading the first recall would replace such a rating with 0, and lower the unit.
    """
    column = list(DIMENSIONS).index("recalls")
    ratings = [layers[source][:, column] for source in (UNIT, PANEL, STARTER)]
    rated = np.select([~np.isnan(values) for values in ratings], ratings, np.nan)
    recorded = layers[RECORD][:, column]
    recorded[rated > recorded] = np.nan
