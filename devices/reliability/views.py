from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from devices.models import Device, DeviceType, RecordSettings, WorkOrder
from devices.reliability.charts import life_chart, trend_chart
from devices.reliability.figures import Figures
from devices.reliability.overview import fleet_figures
from devices.reliability.records import load_records
from devices.reliability.services import EDITABLE, save_record_settings
from engine.method import Row
from riskweb.accounts.access import Actor, find, requires, signed_in, visible
from riskweb.accounts.models import Role
from riskweb.history.services import history_of
from riskweb.web.charts import inline_svg
from riskweb.web.forms import DateInput, form_page, posted

_MOST_UNITS = 15


class RecordSettingsForm(forms.ModelForm):
    section_starts = {
        "history_from": gettext_lazy("The period that the work orders cover"),
        "currency": gettext_lazy("Money"),
        "loss_low": gettext_lazy("Levels of the cost of one failure"),
        "repair_low": gettext_lazy("Levels of repair time, in hours"),
        "sync_recalls": gettext_lazy("Recalls"),
    }

    class Meta:
        model = RecordSettings
        fields = EDITABLE
        widgets = {"history_from": DateInput, "history_to": DateInput}


def _with_devices(rows: list[Row]) -> list[Row]:
    devices = Device.objects.in_bulk([row["device"] for row in rows])
    return [row | {"record": devices[row["device"]]} for row in rows]


def overview(request: HttpRequest) -> HttpResponse:
    context: dict[str, Any] = {
        "waiting_orders": visible(request, WorkOrder.objects.waiting()).count()
    }
    if found := fleet_figures(signed_in(request).scope):
        page = Paginator(found.types, 50).get_page(request.GET.get("page"))
        types = DeviceType.objects.in_bulk([row["device_type"] for row in page])
        page.object_list = [row | {"record": types[row["device_type"]]} for row in page]
        context |= {
            "records": found,
            "page": page,
            "outliers": _with_devices(
                found.outliers if "outliers" in request.GET else found.outliers[:8]
            ),
            "outlier_count": len(found.outliers),
        }
    return render(request, "reliability/overview.html", context)


def of_type(request: HttpRequest, pk: int) -> HttpResponse:
    return _detail(request, find(request, DeviceType, pk=pk), model=request.GET.get("model", ""))


def of_unit(request: HttpRequest, pk: int) -> HttpResponse:
    device = find(request, Device, pk=pk)
    return _detail(request, device.device_type, device=device)


def _detail(
    request: HttpRequest,
    device_type: DeviceType | None,
    *,
    model: str = "",
    device: Device | None = None,
) -> HttpResponse:
    context: dict[str, Any] = {"type": device_type, "device": device}
    records = device_type and load_records(
        timezone.localdate(), device_type, signed_in(request).scope
    )
    figures = Figures(records) if records else None
    if not (device_type and figures and device_type.pk in figures.types) or (
        device and device.pk not in figures.units
    ):
        return render(request, "reliability/detail.html", context)
    if model and model not in figures.models:
        raise Http404
    chosen = figures.chosen(model, device.pk if device else None)
    fits = figures.life_models(chosen)
    context |= {
        "records": records,
        "model": figures.models.get(model),
        "row": figures.units[device.pk]
        if device
        else figures.models.get(model) or figures.types[device_type.pk],
        **fits,
        "trend_chart": fits["trend"]
        and inline_svg(trend_chart(fits["trend"]), _("Failure rate against age")),
        "life_chart": fits["life"]
        and inline_svg(
            life_chart(fits["life"]), _("Share of units still working, by days since repair")
        ),
    }
    if not device:
        units = [figures.units[pk] for pk, index in figures.records.units.items() if chosen[index]]
        failed = sorted((row for row in units if row["failures"]), key=lambda row: -row["rate"])
        context["units"] = _with_devices(failed[:_MOST_UNITS])
    if not device and not model:
        context["models"] = sorted(figures.models.values(), key=lambda row: -row["units"])
        context["inspection"] = figures.inspection(device_type)
    return render(request, "reliability/detail.html", context)


@requires(Role.MANAGER, everywhere=True)
def edit_settings(request: HttpRequest) -> HttpResponse:
    settings = RecordSettings.current()
    return form_page(
        request,
        RecordSettingsForm(posted(request), instance=settings),
        lambda data: save_record_settings(Actor.of(request), data),
        title=_("How records are read"),
        lead=_("For the whole hospital. The levels are also those that the panel rates by."),
        section="reliability",
        cancel=reverse("reliability"),
        changes=settings.pk and history_of(settings),
    )
