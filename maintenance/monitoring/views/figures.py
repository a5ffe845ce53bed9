"""The monitoring page, its list of changed intervals, its settings, and a task's trend."""

from datetime import timedelta
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.db.models import Count, Max, Q
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from devices.models import OrderKind, Site, WorkOrder
from maintenance.models import (
    Booking,
    ChangeTally,
    Group,
    Inspection,
    MonthTally,
    OnTimeWindows,
    TaskResult,
)
from maintenance.models.bookings import is_overdue
from maintenance.monitoring import attention, services
from maintenance.monitoring.changes import changed_intervals
from maintenance.monitoring.charts import completion_chart, trend_chart
from maintenance.monitoring.figures import Figures
from maintenance.monitoring.refreshing import refresh_monitoring
from riskweb.accounts.access import Actor, find, requires, signed_in, visible
from riskweb.accounts.models import Role
from riskweb.accounts.scope import Scope
from riskweb.documents.tables import download
from riskweb.history.services import history_of
from riskweb.web.charts import inline_svg
from riskweb.web.forms import form_page, posted

_MOST_LISTED = 15
_MOST_OTHER_READINGS = 500
# With no planned order for this long, the records may simply not have been imported.
_SILENCE = timedelta(days=45)


def monitoring(request: HttpRequest) -> HttpResponseBase:
    """Show how the programme is going, or with `?export=` download every due visit."""
    job = refresh_monitoring()
    sites = visible(request, Site.objects.order_by("name"))
    site = next((each for each in sites if str(each.pk) == request.GET.get("site")), None)
    scope = Scope.of([site.pk]) if site else signed_in(request).scope
    if extension := request.GET.get("export"):
        rows = services.due_visit_rows(scope)
        return download("due-visits", extension, services.DUE_VISIT_COLUMNS, rows)
    today = timezone.localdate()
    figures = Figures(scope.narrow(MonthTally.objects.all()), today)
    changes = changed_intervals(scope.narrow(ChangeTally.objects.all()))
    page = Paginator(changes, _MOST_LISTED).get_page(request.GET.get("page"))
    groups = Group.objects.filter(pk__in=[change.group_id for change in page])
    planned = WorkOrder.objects.counted().filter(kind=OrderKind.PLANNED)
    newest = scope.narrow(planned).aggregate(day=Max("opened_on"))["day"]
    has_chart = figures.total.all.settled
    context = {
        "job": job,
        "sites": sites,
        "site": site,
        "figures": figures,
        "chart": has_chart
        and inline_svg(completion_chart(figures), _("Inspections on time, by month")),
        "windows": OnTimeWindows.current(),
        "newest": newest,
        "is_silent": newest and today - newest > _SILENCE,
        "page": page,
        "visible_groups": set(visible(request, groups).values_list("pk", flat=True)),
        "measured": attention.measured_tasks(scope, figures.first)[: 2 * _MOST_LISTED],
        **_needing_attention(scope, figures),
    }
    return render(request, "maintenance/monitoring.html", context)


def _needing_attention(scope: Scope, figures: Figures) -> dict[str, Any]:
    failed = scope.narrow(Inspection.objects.awaiting_retest()).select_related("order__device")
    lists: dict[str, Any] = {
        "not_found": attention.still_not_found(scope, figures.first),
        "awaiting_retest": failed,
        "drifting": attention.drifting(scope),
    }
    bookings = scope.narrow(Booking.objects.in_force()).aggregate(
        overdue=Count("pk", filter=is_overdue(figures.today)),
        never_seen=Count("pk", filter=Q(last_on=None, months__gt=0)),
    )
    return bookings | {name: Paginator(rows, 100).page(1) for name, rows in lists.items()}


@requires(Role.MANAGER, everywhere=True)
def edit_windows(request: HttpRequest) -> HttpResponse:
    windows = OnTimeWindows.current()
    form_class = forms.modelform_factory(OnTimeWindows, fields=list(services.WINDOWS))
    return form_page(
        request,
        form_class(posted(request), instance=windows),
        lambda data: services.save_windows(Actor.of(request), data),
        title=_("When an inspection is on time"),
        lead=_(
            "An inspection is on time until this many days after it was due. Use your own policy’s "
            "figures. They apply to past months too, and the report states them."
        ),
        section="monitoring",
        cancel=reverse("monitoring"),
        changes=history_of(windows) if windows.pk else None,
    )


def trend(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a unit's readings of one task over time, among those of its model."""
    results = TaskResult.objects.exclude(reading=None).select_related("inspection__order__device")
    result = find(request, results, pk=pk)
    device = result.inspection.order.device
    alike = attention.readings_like(result, signed_in(request).scope)
    own = list(alike.filter(inspection__order__device=device).select_related("inspection__order"))
    others = alike.exclude(inspection__order__device=device).reverse()[:_MOST_OTHER_READINGS]
    latest = own[-1] if own else result
    spec = trend_chart(
        latest,
        [(each.inspection.order.opened_on, each.reading or 0) for each in own],
        list(others.values_list("inspection__order__opened_on", "reading")),
    )
    context = {
        "device": device,
        "latest": latest,
        "readings": own[::-1],
        "chart": inline_svg(spec, _("Readings over time")),
    }
    return render(request, "maintenance/trend.html", context)
