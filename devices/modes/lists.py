"""The filters and the table for lists of failure modes."""

import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from devices.models import Device, DeviceType
from riskweb.web.lists import WIDE_ONLY, Filters, NameChoiceFilter, SearchFilter, Table, yes_or_no


class ModeFilters(Filters):
    q = SearchFilter()
    device_type = NameChoiceFilter(label=_("Type"), queryset=DeviceType.objects.all())
    in_use = yes_or_no(label=_("Type has devices"), method="by_use")
    retired = yes_or_no(label=_("Retired"))

    shown = ("q", "device_type", "in_use", "retired")

    def by_use(self, modes: QuerySet, name: str, used: bool) -> QuerySet:
        types = Device.objects.active().exclude(device_type=None).values("device_type")
        return modes.filter(device_type__in=types) if used else modes.exclude(device_type__in=types)


class ModeTable(Table):
    device_type = tables.Column(_("Type"), order_by="device_type__name")
    name = tables.TemplateColumn(template_name="modes/name.html", verbose_name=_("Failure mode"))
    cause = tables.Column(_("Cause"))
    effect = tables.Column(_("Effect"))
    controls = tables.Column(_("Current controls"), attrs=WIDE_ONLY)

    class Meta(Table.Meta):
        empty_text = _("No failure mode matches.")
