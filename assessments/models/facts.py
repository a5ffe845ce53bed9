"""The numbers that a run keeps of each unit, packed, since as JSON they would be most of its time.

The order of the names is a stored format: add to the end only.
"""

import math
import struct
from collections.abc import Mapping
from datetime import date
from typing import Any

from engine.fleet.criteria import DIMENSIONS

# Where a value comes from. The starter library also stands in the place of an expert.
UNIT, RECORD, PANEL, STARTER = SOURCES = "unit", "record", "panel", "starter"
DAYS = ("in_service_on", "support_ends_on")
_COUNTS = ("failures", "peers")
FACTS = (
    *DAYS, *_COUNTS, "age_years", "expected_life_years", "price", "load", "operating_hours",
    "hours_per_day", "patients_per_day", "patient_capacity", "minutes_per_patient",
    "unit_years", "repair_cost", "failure_rate", "failure_rate_low", "failure_rate_high", "uptime",
    "estimated_year", "inspection_interval_months",
)  # fmt: skip


def _doubles(packed: bytes | memoryview) -> tuple[float, ...]:
    return struct.unpack(f"<{len(packed) // 8}d", packed)


def unpacked_facts(packed: bytes | memoryview, labels: Mapping[str, Any]) -> dict[str, Any]:
    """Unknown facts are absent."""
    facts: dict[str, Any] = {
        name: value
        for name, value in zip(FACTS, _doubles(packed), strict=False)
        if not math.isnan(value)
    }
    for name in facts.keys() & {*DAYS, *_COUNTS, "estimated_year"}:
        whole = int(facts[name])
        facts[name] = date.fromordinal(whole).isoformat() if name in DAYS else whole
    return facts | dict(labels)


def unpacked_intensities(packed: bytes | memoryview) -> dict[str, dict[str, Any]]:
    """The values of the DIMENSIONS come first, then the position of each one's source."""
    numbers = _doubles(packed)
    return {
        name: {"value": value, "source": SOURCES[int(source)]}
        for name, value, source in zip(
            DIMENSIONS, numbers, numbers[len(DIMENSIONS) :], strict=False
        )
        if not math.isnan(value)
    }
