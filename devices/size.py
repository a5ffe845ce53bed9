"""When a page leaves its work on all the records to a worker, and when that work is outdated."""

from typing import Any

from django.db.models import Max

from devices.models import Device, WorkOrder
from riskweb.history.services import latest_import
from riskweb.jobs.prepared import SIZE_CHECKS

# Below these, waiting for the page is quicker than watching a job.
MANY_DEVICES = 5000
MANY_ORDERS = 50_000


def is_large() -> bool:
    """Return whether the fleet is large, going by the highest ids, which need no counting."""
    return any(
        (model.objects.aggregate(last=Max("pk"))["last"] or 0) >= many
        for model, many in ((Device, MANY_DEVICES), (WorkOrder, MANY_ORDERS))
    )


def state_of(*models: Any) -> list[Any]:
    """Return a value that is different once a record of one of these models has been saved."""
    stamps = [model.objects.aggregate(last=Max("updated_at"))["last"] for model in models]
    return [*stamps, latest_import()]


SIZE_CHECKS.append(is_large)
