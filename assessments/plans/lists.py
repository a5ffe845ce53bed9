"""The filters and the table of the replacement ranking, and the filters of a plan's lines."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.utils.translation import gettext_lazy as _

from assessments.models import Standing
from assessments.plans.advice import ADVICE, devices_by_advice
from assessments.results.labels import MATTERS
from assessments.results.lists import PlaceFilters
from devices.models import DeviceType
from riskweb.languages.numbers import local_number
from riskweb.web.lists import (
    NUMBER,
    WIDE_ONLY,
    Filters,
    NameChoiceFilter,
    SearchFilter,
    Table,
    yes_or_no,
)


class HorizonFilters(PlaceFilters):
    """Filters for the replacement ranking."""

    q = SearchFilter()
    replacement_zone = django_filters.ChoiceFilter(
        label=_("Its failure"),
        choices=list(MATTERS.items()),
        null_label=_("Not assessed"),
        null_value="none",
    )
    device_type = NameChoiceFilter(label=_("Type"), queryset=DeviceType.objects.all())

    advice = django_filters.ChoiceFilter(
        label=_("Advice"), choices=list(ADVICE.items()), method="by_advice"
    )

    shown = ("q", "advice", "replacement_zone", "device_type", "site", "department")

    def by_advice(self, results: Any, name: str, code: str) -> Any:
        first = self.queryset.first()
        return results.filter(
            device__in=devices_by_advice(first.run, self.scope)[code] if first else ()
        )


class HorizonTable(Table):
    """A run's devices, ranked for replacement."""

    replacement_rank = tables.Column(_("Rank"), attrs=NUMBER)
    name = tables.TemplateColumn(template_name="results/name.html", verbose_name=_("Device"))
    asset_tag = tables.Column(_("Tag"))
    department = tables.Column(_("Department"), attrs=WIDE_ONLY)
    age = tables.TemplateColumn(
        template_name="plans/age.html",
        verbose_name=_("Age in years"),
        orderable=False,
        attrs=NUMBER,
    )
    risk = tables.Column(_("Risk"), attrs=NUMBER)
    ti = tables.Column(_("Importance"), attrs=NUMBER)
    replacement_zone = tables.TemplateColumn(
        template_name="plans/horizon.html", verbose_name=_("Its failure")
    )
    advice = tables.TemplateColumn(
        template_name="plans/advice.html", verbose_name=_("Advice"), orderable=False
    )

    class Meta(Table.Meta):
        empty_text = _("No device matches.")

    def render_risk(self, value: float) -> str:
        return local_number(value, ".0f")

    def render_ti(self, value: float) -> str:
        return local_number(value, ".2f")


class LineFilters(Filters):
    """Filters for the lines of one plan."""

    q = SearchFilter("result__search_text")
    standing = django_filters.ChoiceFilter(label=_("In or out"), choices=Standing.choices)
    year = django_filters.NumberFilter(label=_("Year of the plan"), min_value=1, max_value=10)
    urgent = yes_or_no(label=_("Urgent"))
    device_type = NameChoiceFilter(
        "result__device_type", label=_("Type"), queryset=DeviceType.objects.all()
    )

    shown = ("q", "standing", "year", "urgent", "device_type")
