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
from devices.models import Device, DeviceType, WorkOrder
from devices.orders import services
from devices.orders.device_lookup import DeviceLookup, DeviceReference, find_device_by_number
from devices.orders.exchange import WORK_ORDERS, export_orders
from devices.orders.forms import OrderForm
from devices.orders.lists import OrderFilters, OrderTable
from devices.type_names import KnownNames
from riskweb.accounts.access import Actor, find, requires, visible
from riskweb.accounts.models import Role
from riskweb.accounts.scope import EVERYWHERE
from riskweb.documents.tables import download
from riskweb.history.services import history_of
from riskweb.web.forms import facts, form_page, posted, posted_entries
from riskweb.web.lists import paged_table


def order_list(request: HttpRequest) -> HttpResponseBase:
    orders = WorkOrder.objects.select_related("device", "device_type", "failure_mode")
    filters = OrderFilters.of(request, orders.order_by("-opened_on", "-pk"))
    if extension := request.GET.get("export"):
        return download("work-orders", extension, WORK_ORDERS.columns, export_orders(filters.qs))
    context = {
        "filters": filters,
        "table": paged_table(request, OrderTable, filters.qs),
        "waiting_orders": visible(request, WorkOrder.objects.waiting()).count(),
    }
    return render(request, "orders/list.html", context)


def order_page(request: HttpRequest, pk: int) -> HttpResponse:
    order = find(request, WorkOrder, pk=pk)
    context = {
        "order": order,
        "facts": facts(order, services.EDITABLE),
        "changes": history_of(order),
    }
    return render(request, "orders/order.html", context)


@requires(Role.ENGINEER)
def edit_order(
    request: HttpRequest, pk: int | None = None, device: int | None = None
) -> HttpResponse:
    order = find(request, WorkOrder, pk=pk) if pk else None
    unit = order.device if order else find(request, Device, pk=device)
    type_id = unit.device_type_id if unit else getattr(order, "device_type_id", None)
    form = OrderForm(
        posted(request),
        instance=order or WorkOrder(opened_on=timezone.localdate()),
        type_id=type_id,
    )
    fixed = {}
    if unit and not order:
        fixed = {"device": unit, "asset_tag": unit.asset_tag, "device_name": unit.name}
        for name in DeviceReference._fields:
            del form.fields[name]
        form.section_starts = {"cause": form.section_starts["cause"]}
    return form_page(
        request,
        form,
        lambda data: services.save_order(Actor.of(request), order, form.changes() | fixed),
        title=_("Edit: %(name)s") % {"name": order}
        if order
        else _("Add a work order for %(name)s") % {"name": unit},
        section="orders",
        cancel=order.get_absolute_url() if order else reverse("device", args=[device]),
    )


@requires(Role.ENGINEER, everywhere=True)
def waiting_orders(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        _resolve(request)
        return redirect(request.get_full_path())
    groups = (
        WorkOrder.objects.waiting()
        .values(*DeviceReference._fields)
        .annotate(count=Count("pk"), first=Min("pk"), last_on=Max("opened_on"))
        .order_by("-count", "first")
    )
    page = Paginator(groups, 30).get_page(request.GET.get("page"))
    rows: list[Any] = list(page)
    namings = [DeviceReference(*(row[name] for name in DeviceReference._fields)) for row in rows]
    suggester, joiner = Suggester(), DeviceLookup(namings)
    for row, naming in zip(rows, namings, strict=True):
        row["devices"] = Device.objects.filter(pk__in=joiner.rivals(naming)[:5])
        row["types"] = [
            each.device_type for each in suggester.suggest({naming.device_name} - {""}, set())[:2]
        ]
    context = {"page": page, "rows": rows, "types": DeviceType.objects.active()}
    return render(request, "orders/waiting.html", context)


def _resolve(request: HttpRequest) -> None:
    """Each row is known by its first order. A typed answer wins over a ticked one."""
    known, placed = KnownNames(), 0
    answers = posted_entries(request, "pick:") | {
        row: f"typed:{text}" for row, text in posted_entries(request, "other:").items()
    }
    firsts = WorkOrder.objects.waiting().in_bulk(
        [row for row in answers if row.isdecimal() and len(row) < 19]
    )
    for pk, first in firsts.items():
        orders = WorkOrder.objects.waiting().filter(**services.device_reference_of(first)._asdict())
        try:
            placed += services.resolve(Actor.of(request), orders, _answer(answers[str(pk)], known))
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
    message = ngettext("%(count)s work order settled.", "%(count)s work orders settled.", placed)
    messages.success(request, message % {"count": placed})


def _answer(answer: str, known: KnownNames) -> Device | DeviceType | None:
    way, _colon, text = answer.partition(":")
    if way == "void":
        return None
    if way == "device" and text.isdecimal():
        return get_object_or_404(Device, pk=text[:18])
    return known.type_of(text) or find_device_by_number(text, EVERYWHERE)
