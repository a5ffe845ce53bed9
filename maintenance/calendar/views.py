"""The calendar's page: of the intervals in force, or of those that a schedule proposes."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any, TypeVar

from django.db.models import Count, Max, Q
from django.db.models.functions import ExtractDay
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from devices.models import Device
from devices.size import state_of
from maintenance.calendar.charts import hours_chart
from maintenance.calendar.exports import MOST_IN_ICALENDAR, export_calendar
from maintenance.calendar.lists import BookingFilters, by_department, months_ahead
from maintenance.calendar.placing import day_in_month
from maintenance.calendar.refreshing import refresh_if_stale
from maintenance.fleet.in_force import schedules_in_force, staff_hours
from maintenance.models import Booking, IntervalBasis, Schedule
from maintenance.models.bookings import is_overdue
from riskweb.accounts.access import find, signed_in
from riskweb.jobs.prepared import prepared_if_large
from riskweb.web.charts import inline_svg
from riskweb.web.forms import run_button_action
from riskweb.web.lists import WidePaginator

T = TypeVar("T")
_DEPARTMENTS_SHOWN = 6
_MOST_DEPARTMENTS = 150
# These choose which rows are listed. The totals above the list do not follow them.
_OF_THE_LIST_ALONE = ("month", "state")


def calendar(request: HttpRequest, pk: int | None = None) -> HttpResponseBase:
    """Show what is due and overdue, or download it if `export` names a format."""
    schedule = find(request, Schedule.objects.finished(), pk=pk) if pk else None
    job = None if schedule else refresh_if_stale()
    bookings = Booking.objects.filter(schedule=schedule)
    today = schedule.run.as_of if schedule else timezone.localdate()
    filters = BookingFilters.of(request, bookings)
    if (wanted := request.GET.get("export")) and not job:
        name = "proposed-calendar" if schedule else "calendar"
        export = partial(export_calendar, filters.qs, wanted, name, today)
        return run_button_action(request, export) or redirect(request.path)

    place = request.GET.copy()
    for name in _OF_THE_LIST_ALONE:
        place.pop(name, None)
    wide = BookingFilters(place, filters.queryset, request=request)
    scope = signed_in(request).scope
    in_force = schedules_in_force()
    # The staff's hours are for the whole fleet, so a part of it is not measured against them.
    capacity = None if wide.active() else staff_hours([schedule] if schedule else in_force, scope)

    def counted(what: Any, compute: Callable[[], T]) -> T:
        if wide.active():
            return compute()  # One place's bookings are few.
        # A refresh replaces the bookings in force, and a device may move in any calendar.
        version = (bookings.aggregate(Max("pk")), today, schedule and state_of(Device))
        return prepared_if_large(("calendar", pk, scope, what), compute, version=version)

    months = counted(capacity, lambda: months_ahead(wide.qs, today, capacity))
    filters.offer_months(today)
    month = next((each for each in months if each.key == filters.chosen("month")), months[0])
    listed = filters.qs.select_related("device__site")
    if filters.chosen("month"):
        # A repeated visit keeps its day of the month.
        listed = listed.order_by(ExtractDay("planned_on"), "position")
    page = WidePaginator(listed, 50).get_page(request.GET.get("page"))
    departments = counted(month.key, lambda: by_department(wide.qs, today, month.key))
    context = {
        "schedule": schedule,
        "is_approved": schedule in in_force if schedule else bool(in_force),
        "job": job,
        "most_in_icalendar": MOST_IN_ICALENDAR,
        "filters": filters,
        "totals": _totals(wide.qs, today),
        "months": months,
        "month": month,
        "chart": inline_svg(hours_chart(months), _("Hours by month")),
        "departments": departments[:_DEPARTMENTS_SHOWN],
        "more_departments": departments[_DEPARTMENTS_SHOWN:_MOST_DEPARTMENTS],
        "has_yet_more": len(departments) > _MOST_DEPARTMENTS,
        "page": page,
        "rows": [_row(booking, filters.chosen("month"), today) for booking in page],
    }
    return render(request, "maintenance/calendar.html", context)


def _totals(bookings: Any, today: date) -> dict[str, int]:
    return bookings.aggregate(
        units=Count("pk"),
        overdue=Count("pk", filter=is_overdue(today)),
        watch=Count("repairs_over_watch"),
        assumed=Count("pk", filter=Q(basis=IntervalBasis.ASSUMED)),
        never_seen=Count("pk", filter=Q(due_on=None, months__gt=0)),
    )


def _row(booking: Booking, month: str | None, today: date) -> tuple[Booking, date | None, bool]:
    """Return the booking, its day in the chosen month or else its next, and if it is overdue."""
    return booking, day_in_month(booking, month, today), booking.is_overdue(today)
