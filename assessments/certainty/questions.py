"""The ratings and missing facts that would settle the most borderline devices."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.fleet.certainty import Doubts
from engine.fleet.criteria import DIMENSIONS, MODE_IDS
from engine.fleet.kernel import Fleet, Scores
from engine.fleet.swings import cell_swings, intensity_swings
from engine.fuzzy import Bools

MOST = 10
# Otherwise the cells of one much-used pump would fill the list.
_MOST_OF_A_TYPE = 2


def open_questions(
    arrays: Mapping[str, Any],
    fleet: Fleet,
    doubts: Doubts,
    scores: Scores,
    settings: Mapping[str, Any],
    borderline: Bools,
) -> list[dict[str, Any]]:
    """An input settles a device if its lowest and highest plausible values give different zones."""
    counts: Counter[tuple[int, int, str, bool]] = Counter()
    swings = cell_swings(fleet, scores, settings, *doubts.cell_range(fuzzy=True), borderline)
    mode_ids, mode_types, unit_types = (
        arrays[name].tolist() for name in ("mode_ids", "mode_types", "unit_types")
    )
    for mode, column in zip(*np.nonzero(swings), strict=True):
        counts[mode_types[mode], mode_ids[mode], MODE_IDS[column], False] += int(
            swings[mode, column]
        )

    unknown, names = np.isnan(fleet.intensities), list(DIMENSIONS)
    low, high = doubts.intensity_range(fleet.intensities)
    flips = intensity_swings(
        fleet, scores, settings, np.where(unknown, 0, low), np.where(unknown, 1, high)
    )
    for unit, column in zip(*np.nonzero(flips & borderline[:, None]), strict=True):
        # Recalls are loaded for the whole fleet at once.
        of_fleet = names[column] == "recalls" and unknown[unit, column]
        counts[
            0 if of_fleet else unit_types[unit], 0, names[column], bool(unknown[unit, column])
        ] += 1

    questions, taken = [], Counter[int]()
    for (type_id, mode_id, about, is_missing), devices in sorted(
        counts.items(), key=lambda each: (-each[1], each[0])
    ):
        taken[type_id] += 1
        if taken[type_id] <= _MOST_OF_A_TYPE:
            questions.append(
                {
                    "device_type": type_id or None,
                    "failure_mode": mode_id or None,
                    "about": about,
                    "missing": is_missing,
                    "devices": devices,
                }
            )
    return questions[:MOST]
