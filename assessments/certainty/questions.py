"""The ratings and missing facts that would settle the most borderline devices."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from assessments.models.stored import OpenQuestion
from engine.fleet.certainty import Uncertainty
from engine.fleet.criteria import DIMENSIONS, MODE_IDS
from engine.fleet.kernel import Fleet, Scores
from engine.fleet.swings import cell_swings, intensity_swings
from engine.fuzzy import Bools

MOST = 10
# Otherwise the cells of one much-used pump would fill the list.
_MOST_OF_A_TYPE = 2


class _Input(NamedTuple):
    """A rating or a fact that could be settled. An id of 0 means none."""

    type_id: int
    mode_id: int
    about: str
    is_missing: bool


def open_questions(
    arrays: Mapping[str, Any],
    fleet: Fleet,
    doubts: Uncertainty,
    scores: Scores,
    settings: Mapping[str, Any],
    borderline: Bools,
) -> list[OpenQuestion]:
    """Return the inputs that would settle the most borderline devices, those with most first.

    An input settles a device if its lowest and highest plausible values give different zones.
    """
    devices: Counter[_Input] = Counter()

    mode_ids = arrays["mode_ids"].tolist()
    mode_types = arrays["mode_types"].tolist()
    swings = cell_swings(fleet, scores, settings, *doubts.cell_range(fuzzy=True), borderline)
    for mode, column in zip(*np.nonzero(swings), strict=True):
        rating = _Input(mode_types[mode], mode_ids[mode], MODE_IDS[column], is_missing=False)
        devices[rating] += int(swings[mode, column])

    unit_types = arrays["unit_types"].tolist()
    dimensions = list(DIMENSIONS)
    unknown = np.isnan(fleet.intensities)
    low, high = doubts.intensity_range(fleet.intensities)
    flips = intensity_swings(
        fleet, scores, settings, np.where(unknown, 0, low), np.where(unknown, 1, high)
    )
    for unit, column in zip(*np.nonzero(flips & borderline[:, None]), strict=True):
        is_missing = bool(unknown[unit, column])
        # Recalls are loaded for the whole fleet at once, and not type by type.
        type_id = 0 if is_missing and dimensions[column] == "recalls" else unit_types[unit]
        devices[_Input(type_id, 0, dimensions[column], is_missing)] += 1

    return _most_telling(devices)


def _most_telling(devices: Counter[_Input]) -> list[OpenQuestion]:
    questions: list[OpenQuestion] = []
    of_type: Counter[int] = Counter()
    for doubt in sorted(devices, key=lambda doubt: (-devices[doubt], doubt)):
        of_type[doubt.type_id] += 1
        if of_type[doubt.type_id] <= _MOST_OF_A_TYPE:
            questions.append(
                {
                    "device_type": doubt.type_id or None,
                    "failure_mode": doubt.mode_id or None,
                    "about": doubt.about,
                    "missing": doubt.is_missing,
                    "devices": devices[doubt],
                }
            )
    return questions[:MOST]
