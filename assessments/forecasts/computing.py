"""A forecast's numbers, in the shapes in which they are stored."""

from datetime import date

import numpy as np

from assessments.forecasts.fleet import KnownFleet
from assessments.models import Forecast
from assessments.models.forecasts import Grounds, StoredGroup
from devices.models import Device, WorkOrder
from engine.forecast.model import forecast as forecast_of
from engine.forecast.totals import Amounts, Drift
from engine.fuzzy import Floats
from riskweb.database import bulk


def amounts_of(known: KnownFleet) -> tuple[Amounts, Amounts]:
    """Return the downtime and the cost of one failure in each group."""
    fleet = known.fleet
    downtime, cost = (
        Amounts.of(fleet.failures.type, values, fleet.groups)
        for values in (fleet.failures.downtime_hours, fleet.failures.cost)
    )
    return downtime, cost


def grounds_of(known: KnownFleet, drift: Drift, as_of: date) -> Grounds:
    downtime, cost = (np.array(amounts).T for amounts in amounts_of(known))
    groups: list[StoredGroup] = [
        {
            "name": name,
            "device_type": device_type,
            "downtime": _with_nulls(downtime[index]),
            "cost": _with_nulls(cost[index]),
        }
        for index, (device_type, name) in enumerate(known.groups)
    ]
    period = known.records.period
    return {
        "first": period.first.isoformat(),
        "last": period.last.isoformat(),
        "failures": len(known.fleet.failures.day),
        "with_cost": int((~np.isnan(known.fleet.failures.cost)).sum()),
        "waiting_orders": WorkOrder.objects.waiting().filter(opened_on__lte=as_of).count(),
        "drift": list(drift),
        "groups": groups,
    }


def unit_columns(forecast: Forecast, known: KnownFleet) -> bulk.Columns:
    """Return the rows of every device that was not retired on the forecast's day."""
    devices = Device.objects.ranked_on(forecast.as_of).order_by("pk")
    rows = list(devices.values_list("pk", "department", "in_service_on"))
    index = np.array([known.records.units[pk] for pk, _department, _day in rows], dtype=np.int64)
    rates = forecast_of(known.fleet, known.end)
    past_failures = known.fleet.failures_between(-np.inf, np.inf)[index]
    # A unit that has failed is in service, whatever its date says.
    in_service = np.array([not day or day <= forecast.as_of for *_rest, day in rows], dtype=bool)
    in_service |= past_failures > 0
    group = known.fleet.units.type[index]
    expected = rates.expected[index]
    chance = rates.chance[index]
    position = np.argsort(np.lexsort([-chance, ~in_service])) + 1
    downtime, cost = amounts_of(known)
    return {
        "forecast_id": [forecast.pk] * len(rows),
        "device_id": [pk for pk, _department, _day in rows],
        "position": position.tolist(),
        "group": group.tolist(),
        "department": [department for _pk, department, _day in rows],
        "in_service": in_service.tolist(),
        "past_failures": past_failures.astype(int).tolist(),
        "expected_failures": expected.tolist(),
        "variance": rates.own.variance[index].tolist(),
        "chance_of_failure": chance.tolist(),
        "expected_downtime_hours": _with_nulls(expected * downtime.mean[group]),
        "expected_cost": _with_nulls(expected * cost.mean[group]),
    }


def _with_nulls(values: Floats) -> list[float | None]:
    listed: list[float | None] = values.tolist()
    for index in np.flatnonzero(np.isnan(values)):
        listed[index] = None
    return listed
