from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from devices.models import Device, DeviceType, Site, Status
from riskweb.web.lists import WIDE_ONLY, Filters, Search, Suggested, Table, yes_or_no


def departments() -> Any:
    named = Device.objects.exclude(department="").order_by("department")
    return named.values_list("department", flat=True).distinct()


class DeviceFilters(Filters):
    q = Search()
    device_type = django_filters.ModelChoiceFilter(
        label=_("Type"), queryset=DeviceType.objects.all()
    )
    site = django_filters.ModelChoiceFilter(label=_("Site"), queryset=Site.objects.all())
    department = Suggested(departments(), label=_("Department"))
    status = django_filters.ChoiceFilter(
        label=_("Status"),
        choices=[("active", _("Not retired")), *Status.choices],
        method="by_status",
    )
    untyped = yes_or_no(label=_("Without a type"), field_name="device_type", lookup_expr="isnull")
    asset_tag = django_filters.CharFilter(label=_("Asset tag"))
    serial_number = django_filters.CharFilter(label=_("Serial number"))

    shown = ("q", "device_type", "site", "department", "status")

    def by_status(self, devices: Any, name: str, status: str) -> QuerySet[Device]:
        return devices.active() if status == "active" else devices.filter(status=status)


class DeviceTable(Table):
    asset_tag = tables.Column(_("Tag"))
    label = tables.Column(_("Device"), linkify=True, order_by="name")
    device_type = tables.Column(_("Type"), order_by="device_type__name")
    manufacturer = tables.Column(_("Make"), attrs=WIDE_ONLY)
    model = tables.Column(_("Model"), attrs=WIDE_ONLY)
    serial_number = tables.Column(_("Serial"), attrs=WIDE_ONLY)
    department = tables.Column(_("Department"))
    status = tables.Column(_("Status"))

    class Meta(Table.Meta):
        empty_text = _("No device matches.")
