"""Changing the windows within which a visit is on time, and listing every due visit."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.db import transaction
from django.utils import timezone

from devices.models import Device
from maintenance.models import OnTimeWindows
from maintenance.monitoring.refreshing import live_scores
from maintenance.monitoring.watch import Watch
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.accounts.scope import Scope
from riskweb.database.locks import hold_lock
from riskweb.history.services import save

WINDOWS = ("short", "medium", "long")
DUE_VISIT_COLUMNS = (
    "riskweb_id",
    "asset_tag",
    "name",
    "department",
    "risk",
    "due_on",
    "done_on",
    "state",
)


@transaction.atomic
def save_windows(actor: Actor, values: Mapping[str, Any]) -> OnTimeWindows:
    actor.require_everywhere(Role.MANAGER)
    hold_lock("on-time windows")
    # Stored with its defaults first, so that the history shows what the change replaced.
    return save(actor, OnTimeWindows.objects.first() or OnTimeWindows.objects.create(), values)


def due_visit_rows(scope: Scope) -> Iterator[list[Any]]:
    """Yield a row for each due visit that the figures count, so that anyone can check them."""
    devices = scope.narrow(Device.objects.all())
    watch = Watch(devices, timezone.localdate(), live_scores())
    tags = dict(devices.values_list("pk", "asset_tag"))
    for pk, visits in watch.due.items():
        unit = watch.units[pk]
        device = [pk, tags.get(pk), unit.name, unit.department, str(watch.risk_of(unit))]
        for visit in visits:
            yield [*device, visit.due_on, visit.done_on, visit.state.replace("_", "-")]
