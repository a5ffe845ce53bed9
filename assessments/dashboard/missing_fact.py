"""The one fact that the hospital has not given, and that would improve the advice most."""

from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from assessments.extensions import Step
from assessments.models import Run
from devices.models import Device, OrderKind, WorkOrder
from riskweb.accounts.models import Role, User
from riskweb.accounts.scope import Scope
from riskweb.jobs.prepared import prepared_if_large
from riskweb.languages.numbers import local_number


class _Fact(NamedTuple):
    weight: float
    """What its lack costs for one device, beside the others. These are our own judgement."""
    role: Role
    """The least that can give it."""
    text: Any
    label: Any


_FACTS = {
    # A device without a type has no rank and no checklist, and may be life support.
    "type": _Fact(
        15,
        Role.ENGINEER,
        _("Devices that need a type before they can be ranked: %(n)s."),
        _("Match names to types"),
    ),
    "orders": _Fact(
        1.5,
        Role.ENGINEER,
        _("With your work orders, real failures count too."),
        _("Import work orders"),
    ),
    "last inspection": _Fact(
        1,
        Role.ENGINEER,
        _("Devices with no known last inspection, so no due date: %(n)s."),
        _("Import the dates"),
    ),
    "manufacturer": _Fact(
        0.8,
        Role.MANAGER,
        _("Devices that lack their manufacturer’s interval, which limits theirs: %(n)s."),
        _("Enter it by type"),
    ),
    "age or price": _Fact(
        0.5,
        Role.MANAGER,
        _("Devices that lack the age or the price that a replacement plan needs: %(n)s."),
        _("Add ages and prices"),
    ),
}


def missing_fact(user: User, run: Run) -> Step | None:
    """Return the step that gives the fact, among those that this person's role can give."""
    # A large fleet's counts are worked out once for each run.
    lacking = prepared_if_large(
        ("missing facts", user.scope, run.pk, run.job.created_at), lambda: _lacking(user.scope)
    )
    open_facts = [
        name for name, fact in _FACTS.items() if lacking[name] and user.has_role(fact.role)
    ]
    if not open_facts:
        return None
    name = max(open_facts, key=lambda name: _FACTS[name].weight * lacking[name])
    addresses = {
        "type": reverse("matching"),
        "orders": reverse("imports", query={"kind": "work-orders"}),
        "last inspection": reverse("imports"),
        "manufacturer": reverse("routines"),
        "age or price": reverse("ages-and-prices", args=[run.assessment_id]),
    }
    fact = _FACTS[name]
    return Step(fact.text % {"n": local_number(lacking[name])}, str(fact.label), addresses[name])


def _lacking(scope: Scope) -> dict[str, int]:
    """Return for each fact how many devices lack it."""
    devices = scope.narrow(Device.objects.active())
    orders = scope.narrow(WorkOrder.objects.counted())
    was_inspected = Exists(orders.filter(kind=OrderKind.PLANNED, device=OuterRef("pk")))
    no_age = Q(in_service_on=None, device_type__typical_year=None)
    no_price = Q(replacement_cost=None, purchase_cost=None, device_type__typical_price=None)
    return {
        "type": devices.awaiting_type().count(),
        "orders": 0 if orders.exists() else devices.count(),
        "last inspection": devices.filter(~was_inspected, last_inspected_on=None).count(),
        "manufacturer": devices.filter(
            manufacturer_interval_months=None, device_type__manufacturer_interval_months=None
        ).count(),
        "age or price": devices.filter(no_age | no_price).count(),
    }
