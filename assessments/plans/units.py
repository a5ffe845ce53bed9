"""A run's frozen results as the planning engine's arrays."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np

from engine.fuzzy import Floats
from engine.planning.plan import Units
from engine.reliability.history import YEAR
from riskweb.text import key

RESULT_COLUMNS = (
    "pk", "device_id", "packed_facts", "labels", "risk", "ti", "replacement_zone",
    "replacement_rank",
)  # fmt: skip


def planning_units(
    results: Sequence[Any],
    records: Sequence[dict[str, Any]],
    starts_on: date,
    pinned: Sequence[int] = (),
    excluded: Sequence[int] = (),
) -> Units:
    """Return the results and their facts as the engine's arrays, with NaN for the unknown.

    An estimated year stands in for the date in service.
    """
    records = [
        record | {"in_service_on": f"{year}-01-01"}
        if (year := record.get("estimated_year"))
        else record
        for record in records
    ]

    def fact(name: str) -> Floats:
        return np.array([record.get(name) for record in records], dtype=float)

    def years_until(name: str) -> Floats:
        days = [
            (date.fromisoformat(record[name]) - starts_on).days if name in record else None
            for record in records
        ]
        return np.array(days, dtype=float) / YEAR

    def column(name: str) -> Floats:
        return np.array([getattr(result, name) for result in results], dtype=float)

    return Units(
        # A day's grace, so that leap years do not put a tenth birthday in the next year.
        age=-years_until("in_service_on") + 1 / YEAR,
        life=fact("expected_life_years"),
        support_left=years_until("support_ends_on") - 1 / YEAR,
        price=fact("price"),
        economic_life=fact("economic_life_years"),
        repairs=fact("repair_cost"),
        risk=column("risk"),
        ti=column("ti"),
        zone=np.nan_to_num(column("replacement_zone")).astype(np.int64),
        rank=np.nan_to_num(column("replacement_rank")).astype(np.int64),
        life_support=np.array(["life_support" in record for record in records], dtype=bool),
        pinned=np.isin(column("device_id"), pinned),
        excluded=np.isin(column("device_id"), excluded),
    )


def lot_key(result: Any) -> tuple[str, str, str]:
    """Return what the units of one model share. One with no model is a lot of its own."""
    kind = str(result.device_type_id or key(result.name))
    return kind, key(result.manufacturer), key(result.model) or f"unit {result.device_id}"
