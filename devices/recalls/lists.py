"""The filters and the table for lists of recalls and of their matches."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from devices.models import MatchState, Recall, RecallClass, RecallMatch
from riskweb.accounts.scope import Scope
from riskweb.web.lists import (
    NUMBER,
    WIDE_ONLY,
    Filters,
    IdFilter,
    SearchFilter,
    Table,
    count_subquery,
)


def with_counts(scope: Scope) -> QuerySet:
    """Return the recalls, each with its counts of units to check, still open and corrected."""
    matches: Any = scope.narrow(RecallMatch.objects.all())
    return Recall.objects.annotate(
        to_check=count_subquery(matches.to_check(), "recall"),
        still_open=count_subquery(matches.still_open(), "recall"),
        corrected=count_subquery(matches.exclude(corrected_on=None), "recall"),
    )


class RecallFilters(Filters):
    q = SearchFilter()
    classification = django_filters.ChoiceFilter(label=_("Class"), choices=RecallClass.choices)
    units = django_filters.ChoiceFilter(
        label=_("Your devices"),
        method="by_units",
        choices=[
            ("to-check", _("To check")),
            ("open", _("Not yet corrected")),
            ("confirmed", _("Affected")),
        ],
    )
    number = django_filters.CharFilter(label=_("Number"))

    shown = ("q", "classification", "units")

    def by_units(self, recalls: QuerySet, name: str, standing: str) -> QuerySet:
        matches = {
            "to-check": RecallMatch.objects.to_check(),
            "open": RecallMatch.objects.still_open(),
            "confirmed": RecallMatch.objects.filter(state=MatchState.CONFIRMED),
        }
        return recalls.filter(pk__in=self.scope.narrow(matches[standing]).values("recall"))


class RecallTable(Table):
    product = tables.TemplateColumn(template_name="recalls/product.html", verbose_name=_("Product"))
    classification = tables.TemplateColumn(
        template_name="recalls/class.html", verbose_name=_("Class")
    )
    posted_on = tables.DateColumn(verbose_name=_("Posted"), attrs={"td": {"class": "text-nowrap"}})
    number = tables.Column(_("Number"), attrs=WIDE_ONLY)
    to_check = tables.Column(_("Devices to check"), attrs=NUMBER)
    still_open = tables.Column(_("Not yet corrected"), attrs=NUMBER)
    corrected = tables.Column(_("Corrected"), attrs=NUMBER)

    class Meta(Table.Meta):
        empty_text = _("No recall matches.")


class MatchFilters(Filters):
    recall = IdFilter()
    device = IdFilter()
    state = django_filters.ChoiceFilter(choices=MatchState.choices)
