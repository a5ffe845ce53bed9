"""A schedule's groups as a list: its filters and its export."""

from collections.abc import Iterator
from typing import Any

import django_filters
from django.utils.translation import gettext_lazy as _

from devices.models import DeviceType
from engine.inspection.choosing import DECISIONS
from maintenance.calendar.exports import plain_number
from maintenance.models import DoneBy
from maintenance.schedules.words import explanation
from riskweb.web.lists import Filters, NameChoiceFilter, SearchFilter, yes_or_no

_FIELDS = (
    "name", "model", "units", "guard", "strategy", "done_by", "covered", "current_months",
    "manufacturer_months", "months", "longest_months", "decision", "hours", "hours_a_year",
    "inspections", "failed", "investigate", "clean_needed", "watch_repairs",
)  # fmt: skip
COLUMNS = (*_FIELDS, "reason")


class GroupFilters(Filters):
    q = SearchFilter()
    decision = django_filters.ChoiceFilter(
        label=_("Decision"), choices=[(code, _(label)) for code, label in DECISIONS.items()]
    )
    done_by = django_filters.ChoiceFilter(label=_("Done by"), choices=DoneBy.choices)
    investigate = yes_or_no(label=_("Fails too often at any interval"))
    covered = yes_or_no(label=_("Rated by the panel"))
    device_type = NameChoiceFilter(label=_("Type"), queryset=DeviceType.objects.all())

    shown = ("q", "decision", "done_by", "covered")


def export_groups(groups: Any) -> Iterator[list[Any]]:
    for group in groups.iterator():
        cells = (getattr(group, name) for name in _FIELDS)
        rounded = (round(cell, 2) if isinstance(cell, float) else cell for cell in cells)
        yield [*map(plain_number, rounded), " ".join(explanation(group))]
