"""The ages and prices that a plan needs, and that many inventories lack."""

from typing import Any

from django.db.models import Count, Max, Q

from assessments.models import Run
from assessments.models.facts import unpacked_facts
from devices.models import DeviceType

NO_DATE = Q(in_service_on=None)
NO_PRICE = ~(Q(replacement_cost__gt=0) | Q(purchase_cost__gt=0))


def can_be_planned(run: Run) -> bool:
    """Whether any ranked device had both an age and a price."""
    stored = run.results.exclude(zone=None).values_list("packed_facts", flat=True)
    facts = (unpacked_facts(each, {}) for each in stored.iterator())
    return any(
        each.get("price") and each.keys() & {"in_service_on", "estimated_year"} for each in facts
    )


def types_to_estimate(devices: Any, run: Run | None) -> list[tuple[DeviceType, int]]:
    """With their units that lack a fact: life support first, then by zone and number."""
    lacking = devices.filter(NO_DATE | NO_PRICE).exclude(device_type=None)
    counts = dict(lacking.values_list("device_type").annotate(Count("pk")))
    results: Any = run and run.results.order_by().values_list("device_type")
    zones = dict(results.annotate(Max("replacement_zone"))) if run else {}
    types = sorted(
        DeviceType.objects.filter(pk__in=counts),
        key=lambda each: (
            not each.life_support,
            -(zones.get(each.pk) or 0),
            -counts[each.pk],
        ),
    )
    return [(each, counts[each.pk]) for each in types]
