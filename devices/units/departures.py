"""The devices and orders that have left someone's sites, going by the history."""

from datetime import datetime

from django.db.models import Model, QuerySet

from devices.models import Device, WorkOrder
from riskweb.accounts.scope import Scope
from riskweb.accounts.sites import site_names
from riskweb.history.models import Change


def _changes_of(model: type[Model], field: str, since: datetime) -> QuerySet[Change]:
    return Change.objects.filter(
        subject=model._meta.label_lower, at__gte=since, fields__has_key=field
    )


def devices_that_left(scope: Scope, since: datetime) -> list[int]:
    """Return the ids of the devices that have left the scope's sites since then."""
    if not scope.is_limited:
        return []
    names = set(site_names(scope).values())
    moves = _changes_of(Device, "site", since).values_list("subject_id", "fields")
    moved = {pk for pk, fields in moves if fields["site"][0] in names}
    back = scope.narrow(Device.objects.filter(updated_at__gte=since)).values_list("pk", flat=True)
    return sorted(moved - set(back))


def orders_that_left(scope: Scope, since: datetime) -> list[int]:
    """Return the ids of the orders whose device left, or that went to a device elsewhere."""
    if not scope.is_limited:
        return []
    of_leavers = WorkOrder.objects.filter(device__in=devices_that_left(scope, since))
    # The history has only the name of an order's earlier device, so not its site.
    moves = _changes_of(WorkOrder, "device", since).values_list("subject_id", "fields")
    moved = {pk for pk, fields in moves if fields["device"][0]}
    here = scope.narrow(WorkOrder.objects.filter(updated_at__gte=since)).values_list(
        "pk", flat=True
    )
    return [*of_leavers.values_list("pk", flat=True), *(moved - set(here))]
