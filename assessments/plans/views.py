from datetime import date
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, F, Q
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from assessments.models import Assessment, Basis, Plan, Run, Standing
from assessments.plans import labels, services
from assessments.plans.charts import plan_charts
from assessments.plans.estimates import NO_DATE, NO_PRICE, can_be_planned, types_to_estimate
from assessments.plans.forms import EstimateForm, PlanForm
from assessments.plans.lists import HorizonFilters, HorizonTable, LineFilters
from assessments.results import summary
from assessments.results.diagram import replacement_diagram
from assessments.results.labels import HORIZONS
from assessments.results.lists import export_results
from assessments.results.run_status import run_status
from assessments.results.selectors import is_outdated
from assessments.runs.services import start_run
from devices.models import Device, RecordSettings
from devices.types.services import save_estimates
from devices.units.exchange import DEVICES, export_devices
from riskweb.accounts.access import Actor, find, find_managed, requires, rights, signed_in, visible
from riskweb.accounts.models import Role
from riskweb.documents.tables import download
from riskweb.history.services import history_of
from riskweb.web.charts import inline_svg
from riskweb.web.forms import form_page, posted, posted_ids, run_button_action
from riskweb.web.lists import paged_table

_HORIZON_COLUMNS = (
    "replacement_rank",
    "asset_tag",
    "name",
    "type",
    "site",
    "department",
    "serial_number",
    "risk",
    "ti",
    "replacement_zone",
)


def replacement(request: HttpRequest, pk: int | None = None) -> HttpResponseBase:
    run = (
        find(request, Run.objects.finished(), pk=pk)
        if pk
        else Run.objects.current(signed_in(request).scope)
    )
    if run is None:
        return redirect("dashboard")
    results = visible(request, run.results.all()).order_by(
        F("replacement_rank").asc(nulls_last=True), "position"
    )
    filters = HorizonFilters.of(request, results)
    table = paged_table(request, HorizonTable, filters.qs)
    if extension := request.GET.get("export"):
        rows = (
            [*row, HORIZONS.get(row[-1], "")]
            for row in export_results(table.data.data, _HORIZON_COLUMNS)
        )
        return download(f"replacement-{run.as_of}", extension, [*_HORIZON_COLUMNS, "horizon"], rows)
    address = reverse("replacement", args=[run.pk])
    spec = replacement_diagram(
        run,
        summary.by_type(results, replacement=True),
        lambda each: f"{address}?device_type={each.device_type}#devices",
    )
    counts = dict(results.order_by().values_list("replacement_zone").annotate(Count("pk")))
    context = {
        **run_status(run, filters.scope),
        "can": rights(request.user, run),
        "filters": filters,
        "table": table,
        "chart": inline_svg(spec, _("TI-Risk diagram, with a mark for each device type")),
        "horizons": [(zone, counts.get(zone, 0)) for zone in (*HORIZONS, None)],
        "plans": visible(request, Plan.objects.select_related("run", "job"))[:30],
    }
    return render(request, "plans/replacement.html", context)


def plan_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    plan = find(request, Plan.objects.select_related("run", "job"), pk=pk)
    context: dict[str, Any] = {
        "plan": plan,
        "currency": plan.run.record_settings,
        "changes": history_of(plan),
    }
    if plan.is_solved:
        filters = LineFilters.of(request, plan.lines.select_related("result"))
        if extension := request.GET.get("export"):
            return download(
                f"plan-{pk}", extension, labels.COLUMNS, labels.export_lines(plan, filters.qs)
            )
        page = Paginator(filters.qs, 50).get_page(request.GET.get("page"))
        latest = visible(request, plan.run.assessment.runs.finished()).latest_first().first()
        context |= {
            "filters": filters,
            "editable": Actor.of(request).can(Role.MANAGER) and not plan.is_approved,
            "gap": 100 * plan.summary["gap"],
            "page": page,
            "lines": [
                (line, line.year and plan.year_name(line.year), labels.reason_text(line))
                for line in page
            ],
            "alternatives": labels.alternatives(plan),
            "charts": {title: inline_svg(spec, title) for title, spec in plan_charts(plan).items()},
            "outdated": not plan.is_approved and is_outdated(plan.run),
            "provisional": plan.lines.filter(standing=Standing.FUNDED)
            .exclude(result__basis=Basis.PANEL)
            .count(),
            "newer_run": latest if latest != plan.run else None,
        }
    return render(request, "plans/plan.html", context)


@requires(Role.MANAGER)
def new_plan(request: HttpRequest, pk: int) -> HttpResponse:
    """On the run `pk`; blank, or `?like` another plan."""
    run, chosen = find_managed(request, Run.objects.finished(), pk=pk), request.GET.get("like", "")
    if request.method == "GET" and not can_be_planned(run):
        messages.warning(request, _("No ranked device of this run has both an age and a price."))
        return redirect("ages-and-prices", run.assessment_id)
    like = Plan(name=_("Replacement plan"), starts_on=date(run.as_of.year + 1, 1, 1), inflation=3)
    if chosen.isdecimal():
        like = find(request, Plan, pk=chosen[:18])
        if like.run == run:
            like.name = _("%(name)s (copy)") % {"name": like.name}
    present = set(run.results.values_list("device", flat=True)) if like.pk else set()
    kept = {name: present.intersection(getattr(like, name)) for name in ("pinned", "excluded")}
    return _form(
        request, None, like, {"run": run, **kept}, cancel=reverse("replacement", args=[pk])
    )


@requires(Role.MANAGER)
def edit_plan(request: HttpRequest, pk: int) -> HttpResponse:
    plan = find(request, Plan, pk=pk)
    if plan.is_approved:
        return redirect(plan)
    return _form(request, plan, plan, {}, cancel=plan.get_absolute_url())


def _form(
    request: HttpRequest, plan: Plan | None, like: Plan, fixed: dict[str, Any], cancel: str
) -> HttpResponse:
    return form_page(
        request,
        PlanForm(posted(request), like=like),
        lambda data: services.save_plan(Actor.of(request), plan, data | fixed),
        title=_("Edit %(name)s") % {"name": plan} if plan else _("New replacement plan"),
        lead=_("Give the budgets in the currency of the devices’ prices."),
        button=_("Make the plan"),
        section="replacement",
        cancel=cancel,
        template="plans/form.html",
        outdated_run=fixed["run"] if not plan and is_outdated(fixed["run"]) else None,
    )


@requires(Role.MANAGER)
@require_POST
def mark(request: HttpRequest, pk: int) -> HttpResponse:
    plan = find(request, Plan, pk=pk)
    run_button_action(
        request,
        lambda: services.mark_devices(
            Actor.of(request), plan, posted_ids(request, "device"), request.POST.get("how", "")
        ),
    )
    return redirect(f"{plan.get_absolute_url()}?{request.GET.urlencode()}")


def compare_plans(request: HttpRequest) -> HttpResponse:
    ids = [each[:18] for each in request.GET.getlist("plan") if each.isdecimal()][:4]
    plans = [
        each
        for each in visible(request, Plan.objects.filter(pk__in=ids))
        .select_related("run", "job")
        .order_by("pk")
        if each.is_solved
    ]
    years = [
        dict(each.lines.filter(standing=Standing.FUNDED).values_list("result__device", "year"))
        for each in plans
    ]
    named = [
        {pk: plan.year_name(year or 1) for pk, year in funded.items()}
        for plan, funded in zip(plans, years, strict=True)
    ]
    differing = [
        pk
        for pk in dict.fromkeys(pk for each in named for pk in each)
        if len({each.get(pk) for each in named}) > 1
    ]
    page = Paginator(differing, 50).get_page(request.GET.get("page"))
    devices = Device.objects.in_bulk(list(page))
    context = {
        "plans": plans,
        "page": page,
        "rows": [(devices[pk], [each.get(pk) for each in named]) for pk in page],
    }
    return render(request, "plans/compare.html", context)


@requires(Role.MANAGER)
def ages_and_prices(request: HttpRequest, pk: int) -> HttpResponseBase:
    actor, assessment = Actor.of(request), find_managed(request, Assessment, pk=pk)
    devices = visible(request, assessment.devices())
    if extension := request.GET.get("export"):
        lacking = devices.filter(NO_DATE | NO_PRICE)
        return download("ages-and-prices", extension, DEVICES.columns, export_devices(lacking))
    listed = types_to_estimate(devices, assessment.runs.finished().latest_first().first())
    page = Paginator(listed, 200).get_page(request.GET.get("page"))
    rows = [(EstimateForm(posted(request), each), units) for each, units in page]
    if request.method == "POST" and all(form.is_valid() for form, _units in rows):
        if changes := {
            form.instance: form.changes() for form, _units in rows if form.has_changed()
        }:
            save_estimates(actor, changes)
        if "plan" in request.POST:
            return redirect(f"{start_run(actor, assessment).get_absolute_url()}?then=plan")
        messages.success(request, _("Saved."))
        return redirect(request.get_full_path())
    context = {
        "assessment": assessment,
        "page": page,
        "rows": rows,
        "currency": RecordSettings.current().currency,
        **devices.aggregate(
            total=Count("pk"),
            undated=Count("pk", filter=NO_DATE & Q(device_type__typical_year=None)),
            unpriced=Count("pk", filter=NO_PRICE & ~Q(device_type__typical_price__gt=0)),
        ),
    }
    return render(request, "plans/estimates.html", context)
