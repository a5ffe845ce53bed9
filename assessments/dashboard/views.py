"""The dashboard, the ranking, one device's result, and two runs compared."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.vary import vary_on_headers

from assessments.certainty.selectors import certainty_of
from assessments.dashboard.attention import needing_attention
from assessments.dashboard.missing_fact import missing_fact
from assessments.dashboard.next_steps import next_steps
from assessments.models import DeviceResult, Run
from assessments.ratings.blind import RatingVisibility
from assessments.results import comparison, summary, thresholds
from assessments.results.diagram import MOST_MARKS, rpi_axis_end
from assessments.results.document import study_document
from assessments.results.explanation import explain_result
from assessments.results.labels import ZONES
from assessments.results.lists import (
    COLUMNS,
    HighestTable,
    PlaceFilters,
    ResultFilters,
    ResultTable,
    export_results,
)
from assessments.results.overview import Overview
from assessments.results.run_status import run_status
from assessments.services import current_assessment
from assessments.weights.sources import run_settings_in_words
from devices.models import Device
from engine.fleet.criteria import FACTORS
from riskweb.accounts.access import find, rights, signed_in, visible
from riskweb.accounts.models import User
from riskweb.documents.tables import download, json_attachment
from riskweb.jobs.models import State
from riskweb.jobs.prepared import prepared_if_large
from riskweb.web.lists import paged_table


def _run(request: HttpRequest, pk: int | None) -> Run | None:
    runs = Run.objects.select_related("assessment", "job")
    return find(request, runs, pk=pk) if pk else runs.current(signed_in(request).scope)


@vary_on_headers("HX-Request")
def dashboard(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Show a run, or the first steps if there is none yet."""
    run = _run(request, pk)
    scope = signed_in(request).scope
    if run is None:
        devices = scope.narrow(Device.objects.active())
        steps = {
            "devices": devices.count(),
            "awaiting_type": devices.awaiting_type().count(),
            "pending": scope.narrow(
                Run.objects.filter(assessment=current_assessment(scope))
            ).first(),
        }
        return render(request, "results/start.html", steps)
    if run.job.state != State.DONE:
        return render(request, "results/unfinished.html", {"run": run, "job": run.job})
    if request.GET.get("then") == "plan":
        return redirect(
            reverse("new-plan", args=[run.pk], query={"like": request.GET.get("like", "")})
        )
    if request.GET.get("then") == "programme":
        return redirect("sign-off", run.pk)

    filters = PlaceFilters.of(request, run.results.all())
    place = {name: request.GET[name] for name in filters.shown if request.GET.get(name)}
    overview = Overview(run, scope, place, filters.qs)
    counts = overview.counts()
    context = {
        "run": run,
        "ranking": overview.ranking,
        "place": place,
        "can": rights(request.user, run.assessment),
        **counts,
        **_diagram(request, overview, counts["types"]),
    }
    if request.headers.get("HX-Target") == "diagram":
        return render(request, "results/diagram.html", context)
    status = run_status(run, scope)
    context |= {
        **status,
        **_for_today(signed_in(request), run, status),
        "filters": filters,
        "certainty": certainty_of(run, scope, counts["totals"]["borderline"]),
        "can_compare": scope.narrow(Run.objects.finished()).exclude(pk=run.pk).exists(),
        "table": HighestTable(
            summary.leading_units(overview.results, counts["highest"]), overview.ranking
        ),
        "settings": run_settings_in_words(run),
    }
    return render(request, "results/dashboard.html", context)


def _for_today(user: User, run: Run, status: dict[str, Any]) -> dict[str, Any]:
    is_to_go_by = not (run.hypothetical or status["newer"])
    return {
        "attention": needing_attention(user),
        "next_steps": next_steps(user, run, status),
        "missing_fact": missing_fact(user, run) if is_to_go_by else None,
    }


def _diagram(
    request: HttpRequest, overview: Overview, types: list[summary.TypeSummary]
) -> dict[str, Any]:
    stored = {name: overview.run.settings[name] for name in thresholds.NAMES}
    form = thresholds.ThresholdForm(request.GET)
    shown = form.cleaned_data if form.is_valid() else stored
    return {
        "has_borderline": any(of_type.is_borderline for of_type in types),
        "is_crowded": len(types) > MOST_MARKS,
        "chart": overview.chart(shown),
        "thresholds": {name: f"{value:g}" for name, value in shown.items()},
        # A slider would round a value that lies between its steps.
        "steps": {
            name: f"{step:g}" if round(shown[name] / step, 6).is_integer() else "any"
            for name, step in zip(thresholds.NAMES, (1, 0.01), strict=True)
        },
        "rpi_axis_end": min(rpi_axis_end(types, shown["rpi_threshold"]), 1000),
        "moves": thresholds.moves(overview.results, shown) if shown != stored else None,
    }


def ranking(request: HttpRequest, pk: int | None = None) -> HttpResponseBase:
    """List or export every device of a run, by rank."""
    run = _run(request, pk)
    if run is None or run.job.state != State.DONE:
        return redirect(run or "dashboard")
    filters = ResultFilters.of(request, run.results.select_related("certainty"))
    table = paged_table(request, ResultTable, filters.qs)
    if extension := request.GET.get("export"):
        hidden = RatingVisibility.of(run.assessment, signed_in(request)).hides_some_of(run)
        columns = tuple(name for name in COLUMNS if not (hidden and name in FACTORS))
        return download(
            f"ranking-{run.as_of}", extension, columns, export_results(table.data.data, columns)
        )
    context = {**run_status(run, filters.scope), "filters": filters, "table": table}
    return render(request, "results/ranking.html", context)


def result(request: HttpRequest, pk: int, device: int) -> HttpResponse:
    """Show one device's score in a run. For the current run, that is the device's own page."""
    found = find(request, DeviceResult.objects.explained(), run=pk, device=device)
    visibility = RatingVisibility.of(found.run.assessment, signed_in(request))
    if "document" in request.GET:
        visibility.require_visible(found.experts)
        return json_attachment(f"run-{pk}-device-{device}", study_document(found))
    scope = signed_in(request).scope
    if found.run == Run.objects.current(scope) and scope.shows(found.device):
        return redirect("device", device)
    return render(
        request, "results/result.html", {"score": explain_result(found, visibility, scope)}
    )


def compare(request: HttpRequest, pk: int) -> HttpResponse:
    """Show what moved between this run and another: by default, the one before it."""
    finished = visible(request, Run.objects.finished().select_related("assessment", "job"))
    after = find(request, finished, pk=pk)
    others = finished.exclude(pk=pk)
    chosen = request.GET.get("with", "")
    before: Run | None
    if chosen.isdecimal():
        before = find(request, others, pk=chosen[:18])  # More digits would overflow the database.
    else:
        earlier = others.filter(assessment=after.assessment, pk__lt=pk).latest_first()
        before = earlier.first() or others.first()
    context: dict[str, Any] = {"after": after, "before": before, "others": others[:50]}
    if before:
        context |= _differences(request, before, after)
    return render(request, "results/compare.html", context)


def _differences(request: HttpRequest, before: Run, after: Run) -> dict[str, Any]:
    user = signed_in(request)
    found = prepared_if_large(
        ("comparison", before.pk, after.pk, after.job.created_at, user.scope),
        lambda: comparison.compare(before, after, user.scope),
    )
    page = Paginator(found.moved, 50).get_page(request.GET.get("page"))
    old = _results_by_device(before, list(page))
    new = _results_by_device(after, list(page))
    blind = any(
        RatingVisibility.of(run.assessment, user).hides_some_of(run) for run in (before, after)
    )
    zones = [*ZONES, None]
    return {
        "found": found,
        "zones": zones,
        "matrix": [(was, [(now, found.steps[was, now]) for now in zones]) for was in zones],
        "settings": comparison.changed_settings(before, after),
        "page": page,
        "moves": [
            (old[pk], new[pk], list(comparison.causes(old[pk], new[pk], blind=blind)))
            for pk in page
        ],
    }


def _results_by_device(run: Run, devices: list[int]) -> dict[int, DeviceResult]:
    results = run.results.explained().filter(device__in=devices)
    return {result.device_id: result for result in results}
