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
            each.id: forms.FloatField(min_value=each.low, max_value=each.high)
            for each in SETTINGS
            if each.id in NAMES and isinstance(each, Number)
        }


def moves(results: QuerySet[DeviceResult], thresholds: Mapping[str, float]) -> dict[str, Any]:
    scored = list(results.exclude(zone=None).order_by().values_list("zone", "rpi", "ti", "guard"))
    before, rpi, ti, guard = (np.array([row[column] for row in scored]) for column in range(4))
    before = before.astype(np.int64)
    after = zones(rpi, ti, **thresholds)
    guarded = np.array([each != NO_GUARD for each in guard], dtype=bool)
    left_to_fail = (strategies(after, guarded) == "corrective") & (before != after)
    counts = Counter(
        zip(before[before != after].tolist(), after[before != after].tolist(), strict=True)
    )
    return {
        "total": counts.total(),
        "left_to_fail": int(left_to_fail.sum()),
        "steps": [(ZONES[old], ZONES[new], count) for (old, new), count in counts.most_common()],
    }
