"""What other thresholds would do to a finished run."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
from django import forms
from django.db.models import QuerySet

from assessments.models import DeviceResult
from assessments.results.labels import ZONES
from engine.fleet.zones import NO_GUARD, strategies, zones
from engine.methods.ti_rpi import SETTINGS
from engine.parameters import Number

NAMES = ("rpi_threshold", "ti_threshold")


class ThresholdForm(forms.Form):
    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.fields |= {
            setting.id: forms.FloatField(min_value=setting.low, max_value=setting.high)
            for setting in SETTINGS
            if setting.id in NAMES and isinstance(setting, Number)
        }


def moves(results: QuerySet[DeviceResult], thresholds: Mapping[str, float]) -> dict[str, Any]:
    """Return how many devices these thresholds would move, and from which zone to which."""
    scored = list(results.exclude(zone=None).order_by().values_list("zone", "rpi", "ti", "guard"))
    before = np.array([row[0] for row in scored], dtype=np.int64)
    rpi = np.array([row[1] for row in scored])
    ti = np.array([row[2] for row in scored])
    guarded = np.array([row[3] != NO_GUARD for row in scored], dtype=bool)
    after = zones(rpi, ti, **thresholds)
    moved = before != after
    left_to_fail = moved & (strategies(after, guarded) == "corrective")
    counts = Counter(zip(before[moved].tolist(), after[moved].tolist(), strict=True))
    return {
        "total": counts.total(),
        "left_to_fail": int(left_to_fail.sum()),
        "steps": [(ZONES[old], ZONES[new], count) for (old, new), count in counts.most_common()],
    }
