"""The ages and prices that a plan needs, and that many inventories lack."""

from typing import Any

from django.db.models import Count, Max, Q

from assessments.models import Run
from assessments.models.facts import unpacked_facts
from devices.models import DeviceType

NO_DATE = Q(in_service_on=None)
NO_PRICE = ~(Q(replacement_cost__gt=0) | Q(purchase_cost__gt=0))


def can_be_planned(run: Run) -> bool:
    """Return whether any ranked device of the run had both an age and a price."""
    stored = run.results.exclude(zone=None).values_list("packed_facts", flat=True)
    layout = run.packing
    for packed in stored.iterator():
        facts = unpacked_facts(packed, {}, layout)
        has_age = "in_service_on" in facts or "estimated_year" in facts
        if has_age and facts.get("price"):
            return True
    return False


def types_to_estimate(devices: Any, run: Run | None) -> list[tuple[DeviceType, int]]:
    """Return each type whose units lack a date or a price, with the number of those units.

    Life support comes first, then the highest replacement zone in the run, then the most units.
    """
    lacking = devices.filter(NO_DATE | NO_PRICE).exclude(device_type=None)
    counts = dict(lacking.values_list("device_type").annotate(Count("pk")))
    zones = {}
    if run:
        by_type: Any = run.results.order_by().values_list("device_type")
        zones = dict(by_type.annotate(Max("replacement_zone")))
    types = sorted(
        DeviceType.objects.filter(pk__in=counts),
        key=lambda device_type: (
            not device_type.life_support,
            -(zones.get(device_type.pk) or 0),
            -counts[device_type.pk],
        ),
    )
    return [(device_type, counts[device_type.pk]) for device_type in types]
