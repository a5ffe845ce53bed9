"""A run's results, counted for the dashboard."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.db.models import Avg, Case, Count, Min, Q, QuerySet, When
from django.utils.http import urlencode

from assessments.models import Basis, DeviceResult
from assessments.results.labels import STRATEGIES, ZONES
from engine.fleet.zones import NO_GUARD

Results = QuerySet[DeviceResult]


def _zone_counts(field: str) -> dict[str, Count]:
    return {f"zone_{number}": Count("pk", filter=Q(**{field: number})) for number in ZONES}


@dataclass(frozen=True)
class TypeSummary:
    """The ranked units of one type, counted and averaged."""

    device_type: int
    type_name: str
    units: int
    best_rank: int
    rpi: float
    ti: float
    borderline: int
    by_zone: dict[int, int]

    @property
    def is_borderline(self) -> bool:
        return self.borderline >= self.units / 2


def totals(results: Results) -> dict[str, Any]:
    """Return the counts at the top of the dashboard."""
    guarded = ~Q(guard=NO_GUARD)
    counts = results.aggregate(
        devices=Count("pk"),
        unassessed=Count("pk", filter=Q(zone=None)),
        unassessed_guarded=Count("pk", filter=Q(zone=None) & guarded),
        untyped=Count("pk", filter=Q(device_type=None)),
        provisional=Count("pk", filter=Q(basis__in=[Basis.STARTER, Basis.MIXED])),
        in_doubt=Count("pk", filter=Q(zone_in_doubt=True)),
        borderline=Count("pk", filter=Q(certainty__borderline=True)),
        **_zone_counts("zone"),
        **{f"guarded_{n}": Count("pk", filter=Q(zone=n) & guarded) for n in ZONES},
    )
    zones = [
        {"zone": zone, "count": counts[f"zone_{n}"], "guarded": counts[f"guarded_{n}"]}
        for n, zone in ZONES.items()
    ]
    return {**counts, "zones": zones, "ranked": counts["devices"] - counts["unassessed"]}


def by_strategy(results: Results) -> list[dict[str, Any]]:
    """Return how many devices end up with each strategy, after guards and overrides.

    The most demanding strategy comes first, and "" (none yet) last. Each lists its zones' counts.
    """
    counts: dict[str, Counter[int | None]] = defaultdict(Counter)
    rows = results.order_by().values_list("strategy", "zone").annotate(Count("pk"))
    for strategy, zone, count in rows:
        counts[strategy][zone] = count
    return [
        {
            "code": code,
            "count": counts[code].total(),
            "zones": [(zone, counts[code][zone]) for zone in (*ZONES, None) if counts[code][zone]],
        }
        for code in (*reversed(STRATEGIES), "")
    ]


def highest_groups(results: Results, most: int = 10) -> dict[int, int]:
    """Return the size of each of the highest groups of like units, by its first unit's position.

    Units are alike if they have one type, zone and strategy.
    """
    groups = results.exclude(rank=None).order_by().values("device_type", "zone", "strategy")
    rows: Any = groups.annotate(first=Min("position"), units=Count("pk")).order_by("first")
    return {row["first"]: row["units"] for row in rows[:most]}


def leading_units(results: Results, groups: Mapping[int, int]) -> list[DeviceResult]:
    """Return the first unit of each of `highest_groups`, with the group's size as `like_units`."""
    sizes = [When(position=position, then=size) for position, size in groups.items()]
    leaders = results.filter(position__in=groups).select_related("certainty")
    return list(leaders.annotate(like_units=Case(*sizes, default=1)))


def by_type(results: Results, *, replacement: bool = False) -> list[TypeSummary]:
    """Return a summary of each type, highest rank first. Its scores are its units' means."""
    rank = "replacement_rank" if replacement else "rank"
    risk = "risk" if replacement else "rpi"
    zone = "replacement_zone" if replacement else "zone"
    groups = results.exclude(zone=None).order_by().values("device_type", "type_name")
    rows: Any = groups.annotate(
        units=Count("pk"),
        best=Min(rank),
        mean_rpi=Avg(risk),
        mean_ti=Avg("ti"),
        borderline=Count("pk", filter=Q(certainty__borderline=True)),
        **_zone_counts(zone),
    )
    return [
        TypeSummary(
            device_type=row["device_type"],
            type_name=row["type_name"],
            units=row["units"],
            best_rank=row["best"],
            rpi=row["mean_rpi"],
            ti=row["mean_ti"],
            borderline=0 if replacement else row["borderline"],
            by_zone={number: row[f"zone_{number}"] for number in ZONES},
        )
        for row in rows.order_by("best", "type_name")
    ]


def by_department(results: Results) -> list[dict[str, Any]]:
    """Return each department's counts by zone, those with most in the highest zones first."""
    counts: dict[str, Counter[int | None]] = defaultdict(Counter)
    rows = results.order_by().values_list("department", "zone").annotate(Count("pk"))
    for department, zone, count in rows:
        counts[department][zone] = count
    largest = max((by_zone.total() for by_zone in counts.values()), default=1)
    names = sorted(counts, key=lambda name: ([-counts[name][zone] for zone in ZONES], name))
    return [
        {
            "name": name,
            "query": urlencode({"department": name} if name else {"no_department": "true"}),
            "total": counts[name].total(),
            "segments": _bar_segments(counts[name], largest),
        }
        for name in names
    ]


def _bar_segments(by_zone: Counter[int | None], largest: int) -> list[dict[str, Any]]:
    """Return the parts of a department's bar, in percent of the largest department's."""
    segments = []
    start = 0.0
    for zone in (*ZONES, None):
        count = by_zone[zone]
        width = 100 * count / largest
        segments.append(
            {"zone": zone or "none", "count": count, "x": f"{start:.2f}", "width": f"{width:.2f}"}
        )
        start += width
    return segments
