"""A run's results, counted for the dashboard."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

from django.db.models import Avg, Count, Min, Q, QuerySet
from django.utils.http import urlencode

from assessments.models import Basis, DeviceResult
from assessments.results.labels import ZONES
from engine.fleet.zones import NO_GUARD

Results = QuerySet[DeviceResult]


def _zone_counts(field: str) -> dict[str, Count]:
    return {f"zone_{number}": Count("pk", filter=Q(**{field: number})) for number in ZONES}


@dataclass(frozen=True)
class TypeSummary:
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


def by_type(results: Results, *, replacement: bool = False) -> list[TypeSummary]:
    """Highest rank first. A type's scores are the means of its units'."""
    rank, risk, zone = (
        ("replacement_rank", "risk", "replacement_zone") if replacement else ("rank", "rpi", "zone")
    )
    groups = results.exclude(zone=None).order_by().values_list("device_type", "type_name")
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
            pk,
            name,
            units,
            best,
            rpi,
            ti,
            0 if replacement else borderline,
            dict(zip(ZONES, by_zone, strict=True)),
        )
        for pk, name, units, best, rpi, ti, borderline, *by_zone in rows.order_by(
            "best", "type_name"
        )
    ]


def by_department(results: Results) -> list[dict[str, Any]]:
    """Most devices in the highest zones first, each with the segments of its bar in percent."""
    counts: dict[str, Counter[int | None]] = defaultdict(Counter)
    for department, zone, count in (
        results.order_by().values_list("department", "zone").annotate(Count("pk"))
    ):
        counts[department][zone] = count
    longest = max((each.total() for each in counts.values()), default=1)
    departments = []
    for name in sorted(counts, key=lambda name: ([-counts[name][zone] for zone in ZONES], name)):
        start, segments = 0.0, []
        for zone in (*ZONES, None):
            width = 100 * counts[name][zone] / longest
            segments.append(
                {
                    "zone": zone or "none",
                    "count": counts[name][zone],
                    "x": f"{start:.2f}",
                    "width": f"{width:.2f}",
                }
            )
            start += width
        query = urlencode({"department": name} if name else {"no_department": "true"})
        departments.append(
            {"name": name, "query": query, "total": counts[name].total(), "segments": segments}
        )
    return departments
