"""The filters and the table for lists of work orders."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from devices.models import DeviceType, OrderKind
from devices.models.orders import InspectionOutcome
from riskweb.languages.numbers import local_number
from riskweb.web.forms import DateInput
from riskweb.web.lists import (
    NUMBER,
    WIDE_ONLY,
    Filters,
    IdFilter,
    NameChoiceFilter,
    SearchFilter,
    Table,
    yes_or_no,
)


class OrderFilters(Filters):
    q = SearchFilter()
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=OrderKind.choices)
    outcome = django_filters.ChoiceFilter(
        label=_("Outcome"), choices=InspectionOutcome.choices, method="by_outcome"
    )
    device_type = NameChoiceFilter(
        label=_("Type"), queryset=DeviceType.objects.all(), method="by_type"
    )
    opened_from = django_filters.DateFilter(
        "opened_on", "gte", label=_("Opened from"), widget=DateInput
    )
    opened_to = django_filters.DateFilter(
        "opened_on", "lte", label=_("Opened to"), widget=DateInput
    )
    patient_harm = yes_or_no(label=_("Patient harmed"))
    waiting = yes_or_no(label=_("Waiting for a device"), method="by_waiting")
    device = IdFilter(label=_("Device’s id"))
    number = django_filters.CharFilter(label=_("Number"))

    shown = ("q", "kind", "outcome", "device_type", "opened_from", "opened_to", "patient_harm")

    def by_type(self, orders: Any, name: str, device_type: DeviceType) -> QuerySet:
        return orders.of_type(device_type)

    def by_outcome(self, orders: Any, name: str, outcome: str) -> QuerySet:
        # Other work is stored as unknown, but has no outcome to be known.
        return orders.filter(kind=OrderKind.PLANNED, outcome=outcome)

    def by_waiting(self, orders: Any, name: str, waiting: bool) -> QuerySet:
        return orders.waiting() if waiting else orders.exclude(device=None, device_type=None)


class OrderTable(Table):
    opened_on = tables.Column(_("Opened"), linkify=True, attrs={"td": {"class": "text-nowrap"}})
    number = tables.Column(_("Number"), attrs=WIDE_ONLY)
    device = tables.TemplateColumn(
        template_name="orders/device.html", verbose_name=_("Device"), orderable=False
    )
    kind = tables.TemplateColumn(template_name="orders/kind.html", verbose_name=_("Kind"))
    cause = tables.TemplateColumn(
        template_name="orders/what.html", verbose_name=_("What happened"), attrs=WIDE_ONLY
    )
    downtime_hours = tables.Column(_("Hours down"), attrs=NUMBER)
    total_cost = tables.Column(_("Cost"), attrs=NUMBER, order_by="cost")

    class Meta(Table.Meta):
        empty_text = _("No work order matches.")

    def render_opened_on(self, value: Any) -> str:
        return date_format(value)

    def render_downtime_hours(self, value: Any) -> str:
        return local_number(float(value), ",g")

    def render_total_cost(self, value: Any) -> str:
        return local_number(value, ",.0f")
