"""The filters and the table for lists of failure modes."""

import django_tables2 as tables
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from devices.models import Device, DeviceType, FailureMode
from riskweb.languages.choices import ENGLISH, current_language
from riskweb.languages.library import library_text
from riskweb.text import searchable
from riskweb.web.lists import (
    WIDE_ONLY,
    Filters,
    LibraryColumn,
    NameChoiceFilter,
    SearchFilter,
    Table,
    yes_or_no,
)


class _ModeSearch(SearchFilter):
    """A search that also looks in the translations of the starter library's failure modes."""

    def condition(self, text: str) -> Q:
        if not text or current_language() == ENGLISH:
            return super().condition(text)
        wanted = searchable(text).split()
        found = []
        starters = FailureMode.objects.exclude(starter={})
        for pk, *texts in starters.values_list("pk", "name", "cause", "effect", "controls"):
            shown = searchable(" ".join(map(library_text, texts)))
            if all(word in shown for word in wanted):
                found.append(pk)
        return super().condition(text) | Q(pk__in=found)


class ModeFilters(Filters):
    q = _ModeSearch()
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
    cause = LibraryColumn(_("Cause"))
    effect = LibraryColumn(_("Effect"))
    controls = LibraryColumn(_("Current controls"), attrs=WIDE_ONLY)

    class Meta(Table.Meta):
        empty_text = _("No failure mode matches.")
