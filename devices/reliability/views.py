"""The reliability pages of the fleet, a type, a model and a unit, and their settings."""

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
from devices.reliability.comparison import answer, compare_models
from devices.reliability.figures import Figures
from devices.reliability.overview import fleet_figures
from devices.reliability.records import load_records
from devices.reliability.services import EDITABLE, save_record_settings
from engine.fuzzy import Bools
from engine.method import Row
from riskweb.accounts.access import Actor, find, requires, signed_in, visible
from riskweb.accounts.models import Role
from riskweb.history.services import history_of
from riskweb.web.charts import inline_svg
from riskweb.web.forms import DateInput, form_page, posted

_MOST_UNITS = 15
_FIRST_OUTLIERS = 8


class RecordSettingsForm(forms.ModelForm):
    field_order = ["history_from", "history_to", "count_gaps"]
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
        help_texts = {"target_uptime": gettext_lazy("For Wang’s inspection interval.")}


def _with_devices(rows: list[Row]) -> list[Row]:
    """Return the units' figures, each with its device under `record`."""
    devices = Device.objects.in_bulk([row["device"] for row in rows])
    return [row | {"record": devices[row["device"]]} for row in rows]


def overview(request: HttpRequest) -> HttpResponse:
    """Show every type's figures, and the units that fail far more than their peers."""
    context: dict[str, Any] = {
        "waiting_orders": visible(request, WorkOrder.objects.waiting()).count()
    }
    if fleet := fleet_figures(signed_in(request).scope):
        page = Paginator(fleet.types, 50).get_page(request.GET.get("page"))
        types = DeviceType.objects.in_bulk([row["device_type"] for row in page])
        page.object_list = [row | {"record": types[row["device_type"]]} for row in page]
        outliers = fleet.outliers if "outliers" in request.GET else fleet.outliers[:_FIRST_OUTLIERS]
        context |= {
            "records": fleet,
            "page": page,
            "outliers": _with_devices(outliers),
            "outlier_count": len(fleet.outliers),
        }
    return render(request, "reliability/overview.html", context)


def type_reliability(request: HttpRequest, pk: int) -> HttpResponse:
    """Show the reliability of a type, or of the one of its models that `model` names."""
    device_type = find(request, DeviceType, pk=pk)
    model = request.GET.get("model", "")
    context: dict[str, Any] = {"type": device_type, "device": None}
    if figures := _load_figures(request, device_type):
        if not model:
            context |= _type_context(figures, device_type)
        elif model in figures.models:
            context |= _model_context(figures, model)
        else:
            raise Http404
    return render(request, "reliability/detail.html", context)


def model_comparison(request: HttpRequest, pk: int) -> HttpResponse:
    """Compare the models of one type, for the next purchase."""
    device_type = find(request, DeviceType, pk=pk)
    models = compare_models(device_type, signed_in(request).scope)
    context = {
        "type": device_type,
        "models": models,
        "answer": answer(models),
        "settings": RecordSettings.current(),
    }
    return render(request, "reliability/models.html", context)


def unit_reliability(request: HttpRequest, pk: int) -> HttpResponse:
    """Show the reliability of one device."""
    device = find(request, Device, pk=pk)
    context: dict[str, Any] = {"type": device.device_type, "device": device}
    figures = _load_figures(request, device.device_type)
    if figures and device.pk in figures.units:
        context |= {
            "records": figures.records,
            "model": None,
            "row": figures.units[device.pk],
            **_fits_and_charts(figures, figures.chosen(device=device.pk)),
        }
    return render(request, "reliability/detail.html", context)


def _load_figures(request: HttpRequest, device_type: DeviceType | None) -> Figures | None:
    """Return the figures of the type's units that the user may see, or None if there are none."""
    if device_type is None:
        return None
    records = load_records(timezone.localdate(), device_type, signed_in(request).scope)
    if records is None:
        return None
    figures = Figures(records)
    return figures if device_type.pk in figures.types else None


def _type_context(figures: Figures, device_type: DeviceType) -> dict[str, Any]:
    chosen = figures.chosen()
    return {
        "records": figures.records,
        "model": None,
        "row": figures.types[device_type.pk],
        **_fits_and_charts(figures, chosen),
        "units": _most_failing_units(figures, chosen),
        "models": sorted(figures.models.values(), key=lambda row: -row["units"]),
        "inspection": figures.inspection(device_type),
    }


def _model_context(figures: Figures, model: str) -> dict[str, Any]:
    chosen = figures.chosen(model)
    return {
        "records": figures.records,
        "model": figures.models[model],
        "row": figures.models[model],
        **_fits_and_charts(figures, chosen),
        "units": _most_failing_units(figures, chosen),
    }


def _fits_and_charts(figures: Figures, chosen: Bools) -> dict[str, Any]:
    """Return the trend and the life of the chosen units, and a chart of each that was fitted."""
    context = figures.life_models(chosen) | {"trend_chart": None, "life_chart": None}
    if trend := context["trend"]:
        context["trend_chart"] = inline_svg(trend_chart(trend), _("Failure rate against age"))
    if life := context["life"]:
        description = _("Share of devices still working, by days since repair")
        context["life_chart"] = inline_svg(life_chart(life), description)
    return context


def _most_failing_units(figures: Figures, chosen: Bools) -> list[Row]:
    units = [figures.units[pk] for pk, index in figures.records.units.items() if chosen[index]]
    failed = [row for row in units if row["failures"]]
    failed.sort(key=lambda row: -row["rate"])
    return _with_devices(failed[:_MOST_UNITS])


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
