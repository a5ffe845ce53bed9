"""A forecast as a table, for the command and for downloads."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.db.models import QuerySet

from assessments.models import UnitForecast

PRINTED_COLUMNS = ["asset_tag", "expected_failures", "chance_of_failure", "expected_cost"]
"""These are a public interface."""
COLUMNS = [
    *PRINTED_COLUMNS,
    "expected_downtime_hours",
    "past_failures",
    "name",
    "type",
    "department",
]
_FIELDS = {
    "asset_tag": "device__asset_tag",
    "name": "device__name",
    "type": "device__device_type__name",
}
_PLACES = {
    "expected_failures": 5,
    "chance_of_failure": 5,
    "expected_cost": 2,
    "expected_downtime_hours": 2,
}


def export_units(units: QuerySet[UnitForecast], columns: Sequence[str]) -> Iterator[list[Any]]:
    for row in units.values_list(*(_FIELDS.get(name, name) for name in columns)).iterator():
        yield [
            round(value, _PLACES[name]) if isinstance(value, float) else value
            for name, value in zip(columns, row, strict=True)
        ]
