"""The filters and the table for lists of device types."""

import django_filters
import django_tables2 as tables
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from devices.models import Alias, Device, DeviceType, FailureMode, FunctionClass
from riskweb.accounts.scope import Scope
from riskweb.languages.library import library_text
from riskweb.languages.numbers import local_number
from riskweb.text import key
from riskweb.web.lists import NUMBER, Filters, LibraryColumn, Table, count_subquery, yes_or_no


def with_counts(scope: Scope) -> QuerySet:
    """Return the types, each with its counts of units within the scope and of failure modes."""
    return DeviceType.objects.annotate(
        unit_count=count_subquery(scope.narrow(Device.objects.active()), "device_type"),
        mode_count=count_subquery(FailureMode.objects.filter(retired=False), "device_type"),
    )


class TypeFilters(Filters):
    q = django_filters.CharFilter(label=_("Search"), method="by_any_name", max_length=200)
    function_class = django_filters.ChoiceFilter(label=_("Function"), choices=FunctionClass.choices)
    life_support = yes_or_no(label=_("Life support"))
    in_use = yes_or_no(label=_("Has devices"), method="by_use")
    retired = yes_or_no(label=_("Retired"))

    shown = ("q", "function_class", "life_support", "in_use", "retired")

    def by_any_name(self, types: QuerySet, name: str, text: str) -> QuerySet:
        aliased = Alias.objects.filter(key__contains=key(text)).values("device_type")
        names = DeviceType.objects.exclude(library_key=None).values_list("pk", "name")
        translated = [pk for pk, name in names if key(text) in key(library_text(name))]
        return types.filter(Q(pk__in=aliased) | Q(pk__in=translated))

    def by_use(self, types: QuerySet, name: str, used: bool) -> QuerySet:
        return types.filter(unit_count__gt=0) if used else types.filter(unit_count=0)


class TypeTable(Table):
    name = LibraryColumn(_("Type"), linkify=True)
    function_class = tables.Column(_("Function"))
    guards = tables.TemplateColumn(
        template_name="types/flags.html", verbose_name=_("Guards"), orderable=False
    )
    expected_life_years = tables.Column(_("Life in years"), attrs=NUMBER)
    mode_count = tables.Column(_("Failure modes"), attrs=NUMBER)
    unit_count = tables.Column(_("Devices"), attrs=NUMBER)

    class Meta(Table.Meta):
        empty_text = _("No type matches.")

    def render_expected_life_years(self, value: float) -> str:
        return local_number(float(value), "g")
