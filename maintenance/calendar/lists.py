"""The calendar as a list: its filters, and its totals by month and by department."""

from datetime import date
from typing import Any, NamedTuple

import django_filters
import numpy as np
from django import forms
from django.core.validators import RegexValidator
from django.db.models import Count, Q, QuerySet, Sum
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from devices.models import DeviceType, Site
from devices.units.lists import departments
from engine.inspection.levelling import hours_by_month
from maintenance.calendar.placing import MONTHS_AHEAD
from maintenance.fleet.days import months_after
from maintenance.models import Booking, DoneBy
from maintenance.models.bookings import is_overdue
from riskweb.web.lists import Filters, IdFilter, NameChoiceFilter, SearchFilter, SuggestionFilter

_STATES = {
    "overdue": _("Overdue"),
    "never": _("No known inspection"),
    "watch": _("Repaired too often"),
    "changed": _("Interval differs from the inventory"),
    "none": _("No inspection"),
}


class BookingFilters(Filters):
    q = SearchFilter("device__search_text")
    site = NameChoiceFilter("device__site", label=_("Site"), queryset=Site.objects.all())
    department = SuggestionFilter(
        departments, field_name="device__department", label=_("Department")
    )
    month = django_filters.CharFilter(
        "visit_months",
        "contains",
        label=_("With an inspection in"),
        validators=[RegexValidator(r"\A20[0-9]{2}-(0[1-9]|1[0-2])\Z", _("Write it as 2027-03."))],
        widget=forms.Select,
    )
    state = django_filters.ChoiceFilter(
        label=_("Show"), choices=list(_STATES.items()), method="by_state"
    )
    done_by = django_filters.ChoiceFilter(label=_("Done by"), choices=DoneBy.choices)
    device_type = NameChoiceFilter(
        "device__device_type", label=_("Type"), queryset=DeviceType.objects.all()
    )
    device = IdFilter(label=_("Device’s id"))
    group = IdFilter(label=_("Group’s id"))

    shown = ("q", "site", "department", "month", "state", "done_by")

    def by_state(self, bookings: Any, name: str, state: str) -> Any:
        if state == "overdue":
            return bookings.overdue(timezone.localdate())
        if state == "never":
            return bookings.filter(last_on=None, months__gt=0)
        if state == "watch":
            return bookings.exclude(repairs_over_watch=None)
        return bookings.changes() if state == "changed" else bookings.filter(months=0)

    def offer_months(self, today: date) -> None:
        """Fill the page's list of months with this one and the twelve after it."""
        days = [months_after(today.replace(day=1), number) for number in range(MONTHS_AHEAD)]
        choices = [(day.isoformat()[:7], date_format(day, "F Y")) for day in days]
        self.form.fields["month"].widget.choices = [("", _("Any month")), *choices]

    def chosen(self, name: str) -> Any:
        """Return a filter's value, or None if it has none that can be read."""
        self.is_valid()
        return getattr(self.form, "cleaned_data", {}).get(name) or None


class Month(NamedTuple):
    """One month of the calendar."""

    first_day: date
    visits: int
    staff_hours: float
    other_hours: float
    capacity: float | None
    """The staff's hours in what is left of the month, if they are known."""

    @property
    def key(self) -> str:
        return self.first_day.isoformat()[:7]


def months_ahead(
    bookings: QuerySet[Booking], today: date, hours_a_year: float | None = None
) -> list[Month]:
    """Return this month and the twelve after it, with every visit that falls into each."""
    alike: Any = bookings.exclude(planned_on=None).order_by()
    rows = list(
        alike.values_list("planned_on", "months", "done_by").annotate(Count("pk"), Sum("hours"))
    )
    days = np.array([row[0].toordinal() for row in rows], dtype=np.int64)
    months, counts, hours = (np.array([row[at] for row in rows], dtype=float) for at in (1, 3, 4))
    is_staffs = np.array([row[2] == DoneBy.STAFF for row in rows], dtype=bool)
    visits, staff, others = (
        hours_by_month(days, months, values, today, MONTHS_AHEAD).tolist()
        for values in (counts, hours * is_staffs, hours * ~is_staffs)
    )
    found = []
    for number in range(MONTHS_AHEAD):
        first_day = months_after(today.replace(day=1), number)
        end = months_after(first_day, 1)
        share_of_a_year = (end - max(first_day, today)).days / 365.25
        capacity = None if hours_a_year is None else hours_a_year * share_of_a_year
        found.append(
            Month(first_day, round(visits[number]), staff[number], others[number], capacity)
        )
    return found


def by_department(bookings: QuerySet[Booking], today: date, month: str) -> list[dict[str, Any]]:
    """Return each department that has visits overdue or in that month, the most overdue first."""
    places: Any = bookings.order_by().values(
        "device__site", "device__site__name", "device__department"
    )
    counted = places.annotate(
        overdue=Count("pk", filter=is_overdue(today)),
        due=Count("pk", filter=Q(visit_months__contains=month)),
    )
    busy = counted.filter(Q(overdue__gt=0) | Q(due__gt=0))
    return list(busy.order_by("-overdue", "-due", "device__department"))
