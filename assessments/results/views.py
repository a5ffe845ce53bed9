from typing import Any

from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import content_disposition_header, urlencode
from django.utils.translation import gettext as _
from django.views.decorators.vary import vary_on_headers

from assessments.certainty.views import certainty_of
from assessments.models import DeviceResult, Run
from assessments.ratings.blind import Veil
from assessments.results import comparison, summary, thresholds
from assessments.results.diagram import maintenance_diagram, rpi_axis_end
from assessments.results.document import study_document
from assessments.results.explanation import explain
from assessments.results.lists import (
    COLUMNS,
    PlaceFilters,
    ResultFilters,
    ResultTable,
    export_results,
)
from assessments.results.standing import standing
from assessments.results.wording import ZONES
from assessments.weights.sources import settings_of
from devices.models import Device, RecallMatch
from engine.fleet.criteria import FACTORS
from riskweb.accounts.access import signed_in
from riskweb.documents.tables import download
from riskweb.jobs.models import State
from riskweb.web.charts import inline_svg
from riskweb.web.lists import paged_table


def _run(pk: int | None) -> Run | None:
    runs = Run.objects.select_related("assessment", "job")
    return get_object_or_404(runs, pk=pk) if pk else runs.current()


@vary_on_headers("HX-Request")
def dashboard(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    run = _run(pk)
    if run is None:
        steps = {
            "devices": Device.objects.active().count(),
            "awaiting_type": Device.objects.awaiting_type().count(),
            "pending": Run.objects.filter(assessment__is_current=True).first(),
        }
        return render(request, "results/start.html", steps)
    if run.job.state != State.DONE:
        return render(request, "results/unfinished.html", {"run": run, "job": run.job})

    filters = PlaceFilters(request.GET, run.results.all())
    results = filters.qs
    place = {name: request.GET[name] for name in filters.shown if request.GET.get(name)}
    ranking = f"{reverse('ranking', args=[run.pk])}?{urlencode(place)}{'&' * bool(place)}"
    context = {
        "run": run,
        "ranking": ranking,
        "place": place,
        **_diagram(request, run, results, ranking),
    }
    if request.headers.get("HX-Target") == "diagram":
        return render(request, "results/diagram.html", context)
    departments = summary.by_department(results)
    context |= {
        **standing(run),
        "filters": filters,
        "certainty": certainty_of(run),
        "recalls_to_check": RecallMatch.objects.to_check().count(),
        "can_compare": Run.objects.finished().exclude(pk=run.pk).exists(),
        "totals": summary.totals(results),
        "zones": ZONES.values(),
        "departments": departments,
        "table": ResultTable(
            list(results.exclude(rank=None).select_related("certainty")[:10]), orderable=False
        ),
        "settings": settings_of(run),
    }
    return render(request, "results/dashboard.html", context)


def _diagram(
    request: HttpRequest, run: Run, results: summary.Results, ranking: str
) -> dict[str, Any]:
    stored = {name: run.settings[name] for name in thresholds.NAMES}
    form = thresholds.ThresholdForm(request.GET)
    shown = form.cleaned_data if form.is_valid() else stored
    types = summary.by_type(results)
    spec = maintenance_diagram(
        types, shown, lambda each: f"{ranking}device_type={each.device_type}"
    )
    return {
        "types": types,
        "has_borderline": any(each.is_borderline for each in types),
        "chart": inline_svg(spec, _("TI-RPI diagram, with a mark for each device type")),
        "thresholds": {name: f"{value:g}" for name, value in shown.items()},
        # A slider would round a value that lies between its steps.
        "steps": {
            name: step if round(shown[name] / step, 6).is_integer() else "any"
            for name, step in zip(thresholds.NAMES, (1, 0.01), strict=True)
        },
        "rpi_axis_end": min(rpi_axis_end(types, shown["rpi_threshold"]), 1000),
        "moves": thresholds.moves(results, shown) if shown != stored else None,
    }


def ranking(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    run = _run(pk)
    if run is None or run.job.state != State.DONE:
        return redirect(run or "dashboard")
    filters = ResultFilters(request.GET, run.results.select_related("certainty"))
    table = paged_table(request, ResultTable, filters.qs)
    if extension := request.GET.get("export"):
        hidden = Veil.of(run.assessment, signed_in(request)).hides_some_of(run)
        columns = tuple(name for name in COLUMNS if not (hidden and name in FACTORS))
        return download(
            f"ranking-{run.as_of}", extension, columns, export_results(table.data.data, columns)
        )
    context = {**standing(run), "filters": filters, "table": table}
    return render(request, "results/ranking.html", context)


def result(request: HttpRequest, pk: int, device: int) -> HttpResponse:
    found = get_object_or_404(DeviceResult.objects.explained(), run=pk, device=device)
    veil = Veil.of(found.run.assessment, signed_in(request))
    if "document" in request.GET:
        if veil.hides(found.experts):
            raise PermissionDenied(
                _("This holds others’ ratings, and the panel is still rating blind.")
            )
        disposition = content_disposition_header(True, f"run-{pk}-device-{device}.json")
        return JsonResponse(
            study_document(found),
            json_dumps_params={"indent": 1},
            headers={"Content-Disposition": disposition},
        )
    if found.run == Run.objects.current():
        return redirect("device", device)
    return render(request, "results/result.html", {"score": explain(found, veil)})


def compare(request: HttpRequest, pk: int) -> HttpResponse:
    finished = Run.objects.finished().select_related("assessment", "job")
    after, others = get_object_or_404(finished, pk=pk), finished.exclude(pk=pk)
    chosen = request.GET.get("with", "")
    earlier = others.filter(assessment=after.assessment, pk__lt=pk).latest_first()
    before = (
        get_object_or_404(others, pk=chosen[:18])
        if chosen.isdecimal()
        else earlier.first() or others.first()
    )
    context: dict[str, Any] = {"after": after, "before": before, "others": others[:50]}
    if before:
        found = comparison.compare(before, after)
        page = Paginator(found.moved, 50).get_page(request.GET.get("page"))
        old, new = (
            {each.device_id: each for each in run.results.explained().filter(device__in=list(page))}
            for run in (before, after)
        )
        zones = [*ZONES, None]
        blind = any(
            Veil.of(run.assessment, signed_in(request)).hides_some_of(run)
            for run in (before, after)
        )
        context |= {
            "found": found,
            "zones": zones,
            "matrix": [(was, [(now, found.steps[was, now]) for now in zones]) for was in zones],
            "settings": comparison.changed_settings(before, after),
            "page": page,
            "moves": [
                (old[each], new[each], list(comparison.causes(old[each], new[each], blind=blind)))
                for each in page
            ],
        }
    return render(request, "results/compare.html", context)
