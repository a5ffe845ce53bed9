"""The page that makes labels, paper checklists and the list of visits for some devices."""

import ipaddress
from typing import Any
from urllib.parse import urlsplit

from django import forms
from django.conf import settings
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from maintenance.calendar.lists import BookingFilters
from maintenance.calendar.placing import day_in_month
from maintenance.calendar.refreshing import refresh_if_stale
from maintenance.models import Booking
from maintenance.printing.checklists import MOST_CHECKLISTS, checklists_pdf
from maintenance.printing.labels import MOST_LABELS, SHEETS, labels_pdf
from maintenance.printing.visit_list import MOST_VISITS, visit_list
from riskweb.documents.tables import attachment

_MOST_IN_A_FILE = {"labels": MOST_LABELS, "checklists": MOST_CHECKLISTS, "visits": MOST_VISITS}
_ORDER_OF_A_ROUND = ("device__site", "device__department", "device__location", "device")


class SheetForm(forms.Form):
    sheet = forms.ChoiceField(
        label=_("Sheet"), choices=[(code, sheet.name) for code, sheet in SHEETS.items()]
    )
    start = forms.IntegerField(
        label=_("Start at label"),
        help_text=_("For a sheet that is partly used."),
        initial=1,
        min_value=1,
    )

    def clean(self) -> None:
        sheet = SHEETS.get(self.cleaned_data.get("sheet", ""))
        if sheet and self.cleaned_data.get("start", 1) > sheet.places:
            self.add_error("start", _("This sheet has %(n)s labels.") % {"n": sheet.places})


def print_page(request: HttpRequest) -> HttpResponse:
    """Offer the files for the devices that pass the filters, or return the one in `make`."""
    job = refresh_if_stale()
    filters = BookingFilters.of(request, Booking.objects.in_force())
    filters.offer_months(timezone.localdate())
    bookings = filters.qs.select_related("device__site", "device__device_type")
    bookings = bookings.order_by(*_ORDER_OF_A_ROUND)
    parts = {name: Paginator(bookings, most) for name, most in _MOST_IN_A_FILE.items()}
    wanted = request.GET.get("make", "")
    form = SheetForm(request.GET if wanted == "labels" else None)
    base_address = settings.PUBLIC_URL or request.build_absolute_uri("/").rstrip("/")
    if wanted in parts and not job and not form.errors and bookings.exists():
        part = parts[wanted].get_page(request.GET.get("part"))
        return _file(wanted, part, form, base_address, filters.chosen("month"))
    context = {
        "job": job,
        "filters": filters,
        "form": form,
        "count": bookings.count(),
        "parts": {name: list(paginator) for name, paginator in parts.items()},
        "base_address": base_address,
        "is_only_local": _is_only_local(base_address),
    }
    return render(request, "maintenance/print.html", context)


def _file(wanted: str, part: Any, form: SheetForm, base_address: str, month: str) -> HttpResponse:
    devices = [booking.device for booking in part]
    name = "-".join(filter(None, [wanted, month, part.has_other_pages() and str(part.number)]))
    if wanted == "labels":
        sheet = SHEETS[form.cleaned_data["sheet"]]
        skip = form.cleaned_data["start"] - 1
        return attachment(name, "pdf", labels_pdf(devices, sheet, base_address, skip))
    if wanted == "checklists":
        return attachment(name, "pdf", checklists_pdf(devices, base_address))
    days = [day_in_month(booking, month, timezone.localdate()) for booking in part]
    return attachment(name, "xlsx", visit_list(zip(devices, days, strict=True)))


def _is_only_local(address: str) -> bool:
    host = urlsplit(address).hostname or ""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
