"""The pages for work orders, and for those that wait for a device."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.db.models import Count, Max, Min
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from devices.matching.suggestions import Suggester
from devices.models import Device, DeviceType, OrderKind, WorkOrder
from devices.orders import services
from devices.orders.catch_alls import suspect_devices
from devices.orders.device_lookup import DeviceLookup, DeviceReference, find_device_by_number
from devices.orders.exchange import orders_table
from devices.orders.forms import OrderForm
from devices.orders.lists import OrderFilters, OrderTable
from devices.orders.unlisted import find_unlisted
from devices.type_names import KnownNames
from riskweb.accounts.access import Actor, find, requires, visible
from riskweb.accounts.models import Role
from riskweb.accounts.scope import EVERYWHERE
from riskweb.documents.tables import download
from riskweb.history.services import history_of
from riskweb.web.forms import form_page, labelled_values, posted, posted_entries
from riskweb.web.lists import paged_table

# In digits. A longer number could overflow the database's integers.
_LONGEST_ID = 18


def order_list(request: HttpRequest) -> HttpResponseBase:
    """Show the filtered work orders, or download them if `export` names a format."""
    orders = WorkOrder.objects.select_related("device", "device_type", "failure_mode")
    filters = OrderFilters.of(request, orders.order_by("-opened_on", "-pk"))
    if extension := request.GET.get("export"):
        return download("work-orders", extension, *orders_table(filters.qs))
    context = {
        "filters": filters,
        "table": paged_table(request, OrderTable, filters.qs),
        "waiting_orders": visible(request, WorkOrder.objects.waiting()).count(),
    }
    return render(request, "orders/list.html", context)


def order_page(request: HttpRequest, pk: int) -> HttpResponse:
    order = find(request, WorkOrder, pk=pk)
    # On planned work the outcome says what the two flags do. Other work has no outcome.
    hidden = ("fault_found", "no_fault_found") if order.kind == OrderKind.PLANNED else ("outcome",)
    shown = [name for name in (*services.EDITABLE, "recorded_at") if name not in hidden]
    context = {
        "order": order,
        "facts": labelled_values(order, shown),
        "kept": (order.kept_columns or {}).items(),
        "changes": history_of(order),
    }
    return render(request, "orders/order.html", context)


@requires(Role.ENGINEER)
def edit_order(
    request: HttpRequest, pk: int | None = None, device: int | None = None
) -> HttpResponse:
    """Edit the order with the id `pk`, or add an order for the device with the id `device`."""
    order = find(request, WorkOrder, pk=pk) if pk else None
    if order:
        unit = order.device
        type_id = unit.device_type_id if unit else order.device_type_id
        title = _("Edit: %(name)s") % {"name": order}
        cancel = order.get_absolute_url()
    else:
        unit = find(request, Device, pk=device)
        type_id = unit.device_type_id
        title = _("Add a work order for %(name)s") % {"name": unit}
        cancel = reverse("device", args=[device])
    form = OrderForm(
        posted(request),
        instance=order or WorkOrder(opened_on=timezone.localdate()),
        type_id=type_id,
    )
    fixed = {}
    if unit and not order:
        # The address has already said which device, so the form does not ask.
        fixed = {"device": unit, "asset_tag": unit.asset_tag, "device_name": unit.name}
        for name in DeviceReference._fields:
            del form.fields[name]
        form.section_starts = {"cause": form.section_starts["cause"]}
    return form_page(
        request,
        form,
        lambda data: services.save_order(Actor.of(request), order, form.changes() | fixed),
        title=title,
        section="orders",
        cancel=cancel,
    )


@requires(Role.ENGINEER, everywhere=True)
def waiting_orders(request: HttpRequest) -> HttpResponse:
    """Show the orders without a device, grouped by how they name it, and save the answers."""
    if request.method == "POST":
        _save_answers(request)
        return redirect(request.get_full_path())
    groups = (
        WorkOrder.objects.waiting()
        .values(*DeviceReference._fields)
        .annotate(count=Count("pk"), first=Min("pk"), last_on=Max("opened_on"))
        .order_by("-count", "first")
    )
    page = Paginator(groups, 30).get_page(request.GET.get("page"))
    rows: list[Any] = list(page)
    if rows:
        _add_suggestions(rows)
    context = {
        "page": page,
        "rows": rows,
        "types": DeviceType.objects.active(),
        "unlisted": find_unlisted(),
        "catch_alls": suspect_devices(),
    }
    return render(request, "orders/waiting.html", context)


def _add_suggestions(rows: list[Any]) -> None:
    """Give each group of waiting orders the devices and the types that it may mean."""
    references = [
        DeviceReference(row["asset_tag"], row["serial_number"], row["device_name"]) for row in rows
    ]
    suggester = Suggester()
    lookup = DeviceLookup(references)
    for row, reference in zip(rows, references, strict=True):
        row["devices"] = Device.objects.filter(pk__in=lookup.rivals(reference)[:5])
        suggestions = suggester.suggest({reference.device_name} - {""}, set())
        row["types"] = [suggestion.device_type for suggestion in suggestions[:2]]


def _save_answers(request: HttpRequest) -> None:
    """Settle each group of waiting orders that the form answers, and say how many orders that was.

    The form knows a group by the id of its first order. A typed answer wins over a ticked one.
    """
    known_names = KnownNames()
    answers = posted_entries(request, "pick:")
    for row, text in posted_entries(request, "other:").items():
        answers[row] = f"typed:{text}"
    ids = [row for row in answers if row.isdecimal() and len(row) <= _LONGEST_ID]
    settled = 0
    for pk, first_order in WorkOrder.objects.waiting().in_bulk(ids).items():
        reference = services.device_reference_of(first_order)
        orders = WorkOrder.objects.waiting().filter(**reference._asdict())
        try:
            answer = _read_answer(answers[str(pk)], known_names)
            settled += services.settle_waiting_orders(Actor.of(request), orders, answer)
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
    message = ngettext("%(count)s work order settled.", "%(count)s work orders settled.", settled)
    messages.success(request, message % {"count": settled})


def _read_answer(answer: str, known_names: KnownNames) -> Device | DeviceType | None:
    """Return the device or type that a posted answer names, or None for “void”."""
    prefix, _colon, text = answer.partition(":")
    if prefix == "void":
        return None
    if prefix == "device" and text.isdecimal():
        return get_object_or_404(Device, pk=text[:_LONGEST_ID])
    return known_names.shown_as(text) or find_device_by_number(text, EVERYWHERE)
