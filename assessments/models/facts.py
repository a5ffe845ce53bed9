"""The numbers that a run keeps of each unit, packed as little-endian doubles.

As JSON they would take most of a large run's time and space. Each run stores the `Layout` that it
was packed in and is read by that layout alone, so the lists here may grow or change their order.
"""

import math
import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Self

import numpy as np

from assessments.models.stored import Intensity
from engine.fleet.criteria import DIMENSIONS, FACTORS
from engine.method import Row, rows
from engine.reliability.evidence import EVIDENCE_IDS

# Where a value comes from. STARTER also stands in the place of an expert's id.
UNIT = "unit"
RECORD = "record"
PANEL = "panel"
STARTER = "starter"
SOURCES = (UNIT, RECORD, PANEL, STARTER)

DAYS = ("in_service_on", "support_ends_on")
_WHOLE_NUMBERS = ("failures", "peers", "estimated_year")
FACTS = (
    *DAYS, "failures", "peers", "age_years", "expected_life_years", "price", "load",
    "operating_hours", "hours_per_day", "patients_per_day", "patient_capacity",
    "minutes_per_patient", "unit_years", "repair_cost", "failure_rate", "failure_rate_low",
    "failure_rate_high", "uptime", "estimated_year", "inspection_interval_months",
    "economic_life_years",
)  # fmt: skip

# A failure mode's "working" is what differs between the units of a profile: the scores from the
# work orders, those cells once blended with the ratings, and the mode's own scores.
WORKING = (
    *(f"records_{name}" for name in EVIDENCE_IDS),
    *EVIDENCE_IDS,
    *FACTORS,
    "rpi",
)


@dataclass(frozen=True)
class Layout:
    """The names of a run's packed numbers, in the order in which they are stored."""

    facts: Sequence[str]
    dimensions: Sequence[str]
    sources: Sequence[str]
    working: Sequence[str]

    @classmethod
    def for_new_runs(cls) -> Self:
        return cls(facts=FACTS, dimensions=tuple(DIMENSIONS), sources=SOURCES, working=WORKING)


# The layout of the runs of version 0.1.0, which stored none. Never change it.
FIRST_LAYOUT = Layout(
    facts=(
        "in_service_on", "support_ends_on", "failures", "peers", "age_years",
        "expected_life_years", "price", "load", "operating_hours", "hours_per_day",
        "patients_per_day", "patient_capacity", "minutes_per_patient", "unit_years", "repair_cost",
        "failure_rate", "failure_rate_low", "failure_rate_high", "uptime", "estimated_year",
        "inspection_interval_months",
    ),
    dimensions=(
        "age", "use_hazards", "utilization", "availability", "recalls", "function", "maintenance",
    ),
    sources=("unit", "record", "panel", "starter"),
    working=(
        "records_O1", "records_O2", "records_S3", "records_S4", "O1", "O2", "S3", "S4",
        "detection", "occurrence", "severity", "rpi",
    ),
)  # fmt: skip


def unpacked_facts(
    packed: bytes | memoryview, labels: Mapping[str, Any], layout: Layout = FIRST_LAYOUT
) -> dict[str, Any]:
    """Return a unit's known facts by name, together with its labels. Pass the run's `layout`."""
    facts: dict[str, Any] = {}
    for name, value in zip(layout.facts, _doubles(packed), strict=False):
        if math.isnan(value):
            continue
        if name in DAYS:
            facts[name] = date.fromordinal(int(value)).isoformat()
        elif name in _WHOLE_NUMBERS:
            facts[name] = int(value)
        else:
            facts[name] = value
    return facts | dict(labels)


def unpacked_intensities(
    packed: bytes | memoryview, layout: Layout = FIRST_LAYOUT
) -> dict[str, Intensity]:
    """Return a unit's known intensities by dimension. Pass the run's `layout`.

    The first half of the numbers are the values, and the second half the positions of their
    sources in `layout.sources`.
    """
    numbers = _doubles(packed)
    half = len(numbers) // 2
    values = numbers[:half]
    sources = numbers[half:]
    return {
        name: {"value": value, "source": layout.sources[int(source)]}
        for name, value, source in zip(layout.dimensions, values, sources, strict=False)
        if not math.isnan(value)
    }


def unpacked_working(packed: bytes | memoryview, layout: Layout) -> list[Row]:
    """Return a row of working for each failure mode of a unit. An unknown number is None."""
    table = np.frombuffer(packed, "<f8").reshape(-1, len(layout.working))
    return rows(**dict(zip(layout.working, table.T, strict=True)))


def _doubles(packed: bytes | memoryview) -> tuple[float, ...]:
    return struct.unpack(f"<{len(packed) // 8}d", packed)
