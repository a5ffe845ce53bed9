"""A forecast's totals for the devices that a person may see."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from django.db.models import Count, Q, QuerySet, Sum

from assessments.models import Forecast, Run, UnitForecast
from engine.forecast.totals import Amounts, Drift, Range, totals
from engine.reliability.hindsight import TOP
from riskweb.accounts.scope import Scope
from riskweb.jobs.prepared import prepared


@dataclass(frozen=True)
class Line:
    """The totals of some units. An amount is None if none of their groups has one on record."""

    name: str
    device_type: int | None
    units: int
    units_without_cost: int
    failures: Range | None
    downtime_hours: Range | None
    cost: Range | None


@dataclass(frozen=True)
class Summary:
    total: Line | None
    departments: list[Line]
    types: list[Line]
    """Like `departments`, with the most failures first."""


def in_service(forecast: Forecast, scope: Scope) -> QuerySet[UnitForecast]:
    return scope.narrow(forecast.units.filter(in_service=True))


def likeliest_fifth(forecast: Forecast, scope: Scope) -> QuerySet[UnitForecast]:
    """Return the fifth of the units in the scope that are most likely to fail."""
    units = in_service(forecast, scope)
    total = summary_of(forecast, scope).total
    last = (
        units.values_list("position", flat=True)[int((total.units - 1) * TOP) :].first()
        if total
        else 0
    )
    return units.filter(position__lte=last or 0)


def high_risk_among(units: QuerySet[UnitForecast], run: Run) -> QuerySet[UnitForecast]:
    """Return those that the run marks high-risk, or puts in its highest zone."""
    high_risk = run.results.filter(Q(high_risk=True) | Q(zone=4)).order_by()
    return units.filter(device__in=high_risk.values("device"))


def summary_of(forecast: Forecast, scope: Scope) -> Summary:
    cache_key = ("forecast summary", forecast.pk, forecast.job.created_at, scope)
    return prepared(cache_key, lambda: _summary(forecast, scope))


def _summary(forecast: Forecast, scope: Scope) -> Summary:
    units: Any = in_service(forecast, scope).order_by()
    sums = {"units": Count("pk"), "expected": Sum("expected_failures"), "doubt": Sum("variance")}
    by_group = list(units.values("group").annotate(**sums))
    if not by_group:
        return Summary(None, [], [])
    by_department = list(units.values("group", "department").annotate(**sums))
    groups = [forecast.grounds["groups"][cell["group"]] for cell in by_group]
    return Summary(
        _lines(forecast, by_group, [("", None)] * len(by_group))[0],
        _lines(forecast, by_department, [(cell["department"], None) for cell in by_department]),
        _lines(forecast, by_group, [(group["name"], group["device_type"]) for group in groups]),
    )


def _lines(
    forecast: Forecast, cells: list[dict[str, Any]], owners: list[tuple[str, int | None]]
) -> list[Line]:
    """Add up the cells, each of one group, into a line for each name and type among `owners`."""
    positions: dict[tuple[str, int | None], int] = {}
    part = np.array([positions.setdefault(owner, len(positions)) for owner in owners])
    group, units, expected, doubt = (
        np.array([cell[name] for cell in cells]) for name in ("group", "units", "expected", "doubt")
    )
    groups = forecast.grounds["groups"]
    downtime, cost = (
        Amounts(*np.array([each[name] for each in groups], dtype=float).T)
        for name in ("downtime", "cost")
    )
    drift = Drift(*forecast.grounds["drift"])

    def ranges(amounts: Amounts) -> list[Range | None]:
        found = totals(part, group, expected, doubt, amounts, drift)
        return [found.at(position) for position in positions.values()]

    failures = ranges(Amounts.counting(len(groups)))
    hours = ranges(downtime)
    money = ranges(cost)
    counts = np.bincount(part, units)
    without_cost = np.bincount(part, units * np.isnan(cost.mean)[group])
    lines = [
        Line(
            name,
            device_type,
            int(counts[at]),
            int(without_cost[at]),
            failures[at],
            hours[at],
            money[at],
        )
        for (name, device_type), at in positions.items()
    ]
    return sorted(lines, key=lambda line: (-line.failures.value if line.failures else 0, line.name))
