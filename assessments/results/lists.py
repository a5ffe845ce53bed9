"""The ranking as a list: its filters, its table and its export."""

from collections.abc import Iterator
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import Case, Q, QuerySet, Value, When
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from assessments.models import Basis, DeviceResult
from assessments.results.labels import GUARDS, STRATEGIES, ZONES, score_text
from devices.models import DeviceType, Site
from devices.units.lists import departments
from engine.fleet.zones import NO_GUARD
from riskweb.web.lists import (
    NUMBER,
    WIDE_ONLY,
    Filters,
    NameChoiceFilter,
    SearchFilter,
    SuggestionFilter,
    Table,
    yes_or_no,
)

_NO_STRATEGY = "none"
_CERTAINTY = ("borderline", "rank_low", "rank_high", "zone_1", "zone_2", "zone_3", "zone_4")
_FIELDS = {"type": "type_name", "site": "site_name"} | {
    name: f"certainty__{name}" for name in _CERTAINTY
}
_COMPUTED = {
    # The runs of version 0.1.0 kept only a device's first guard.
    "guards": Case(When(guard_list="", then="guard"), default="guard_list"),
    "high_risk": Case(
        When(high_risk=True, then=Value("yes")),
        When(zone=None, then=Value("unknown")),
        default=Value("no"),
    ),
}
# The first ten are the output of `riskweb rank`, in this order.
COLUMNS = (
    "rank", "asset_tag", "name", "type", "rpi", "ti", "zone", "strategy", "guard", "basis",
    "site", "department", "manufacturer", "model", "serial_number", "status",
    "detection", "occurrence", "severity", "ti_low", "ti_high", "zone_in_doubt",
    "incomplete_modes", "rank_by_rpi", "rank_by_ti", "high_risk", "risk", "replacement_zone",
    "replacement_rank", *_CERTAINTY, "guards",
)  # fmt: skip


def export_results(
    results: QuerySet[DeviceResult], columns: tuple[str, ...] = COLUMNS
) -> Iterator[list[Any]]:
    """Yield a row of these columns for each result."""
    fields = [_COMPUTED.get(name) or _FIELDS.get(name, name) for name in columns]
    for row in results.values_list(*fields).iterator():
        yield [round(cell, 6) if isinstance(cell, float) else cell for cell in row]


class PlaceFilters(Filters):
    site = NameChoiceFilter(label=_("Site"), queryset=Site.objects.all())
    department = SuggestionFilter(departments, label=_("Department"))

    shown: tuple[str, ...] = ("site", "department")


class ResultFilters(PlaceFilters):
    q = SearchFilter()
    zone = django_filters.ChoiceFilter(
        label=_("Zone"),
        choices=[(number, format_lazy(_("Zone {}"), number)) for number in ZONES],
        null_label=_("Not assessed"),
        null_value="none",
    )
    strategy = django_filters.ChoiceFilter(
        label=_("Strategy"),
        choices=[*STRATEGIES.items(), (_NO_STRATEGY, _("None yet"))],
        method="by_strategy",
    )
    guards = django_filters.ChoiceFilter(
        label=_("Guard"), choices=[*GUARDS.items(), (NO_GUARD, _("None"))], method="by_any_guard"
    )
    guard = django_filters.ChoiceFilter(
        label=_("First guard"), choices=[*GUARDS.items(), (NO_GUARD, _("None"))]
    )
    basis = django_filters.ChoiceFilter(label=_("Rated by"), choices=Basis.choices)
    device_type = NameChoiceFilter(label=_("Type"), queryset=DeviceType.objects.all())
    zone_in_doubt = yes_or_no(label=_("Zone in doubt"))
    borderline = yes_or_no(field_name="certainty__borderline", label=_("Borderline"))
    no_department = yes_or_no(label=_("Without a department"), method="by_no_department")
    asset_tag = django_filters.CharFilter(label=_("Asset tag"))

    shown = ("q", "zone", "strategy", "guards", "basis", "device_type", "site", "department")

    def by_strategy(self, results: QuerySet, name: str, code: str) -> QuerySet:
        return results.filter(strategy="" if code == _NO_STRATEGY else code)

    def by_any_guard(self, results: QuerySet, name: str, code: str) -> QuerySet:
        return results.filter(Q(guard=code) | Q(guard_list__contains=code))

    def by_no_department(self, results: QuerySet, name: str, without: bool) -> QuerySet:
        return results.filter(department="") if without else results.exclude(department="")


class ResultTable(Table):
    rank = tables.Column(_("Rank"), attrs=NUMBER)
    name = tables.TemplateColumn(template_name="results/name.html", verbose_name=_("Device"))
    asset_tag = tables.Column(_("Tag"))
    department = tables.Column(_("Department"), attrs=WIDE_ONLY)
    rpi = tables.Column(_("Risk (RPI)"), attrs=NUMBER)
    ti = tables.Column(_("Importance (TI)"), attrs=NUMBER)
    zone = tables.TemplateColumn(template_name="results/zone_cell.html", verbose_name=_("Zone"))
    strategy = tables.TemplateColumn(
        template_name="results/strategy.html", verbose_name=_("Strategy")
    )
    basis = tables.Column(_("Rated by"), attrs=WIDE_ONLY)

    class Meta(Table.Meta):
        empty_text = _("No device matches.")

    def render_rpi(self, value: float, record: DeviceResult) -> str:
        return score_text(value, "rpi", record.run.settings)

    def render_ti(self, value: float, record: DeviceResult) -> str:
        return score_text(value, "ti", record.run.settings)


class HighestTable(ResultTable):
    """The dashboard's highest devices, with one row for each group of like units."""

    name = tables.TemplateColumn(template_name="results/like_units.html", verbose_name=_("Devices"))

    class Meta(ResultTable.Meta):
        exclude = ("asset_tag", "department")
        sequence = ("rank", "name", "...")
        orderable = False

    def __init__(self, leading_units: list[DeviceResult], ranking: str) -> None:
        """`ranking` is the address of the whole list, ready for more filters."""
        super().__init__(leading_units)
        self.ranking = ranking
