"""The pages for the replacement ranking, for plans, and for the ages and prices they need."""

from datetime import date
from functools import partial
from itertools import chain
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
from assessments.plans.advice import ADVICE, advice_on, devices_by_advice
from assessments.plans.brief import brief_file
from assessments.plans.charts import plan_charts
from assessments.plans.estimates import NO_DATE, NO_PRICE, can_be_planned, types_to_estimate
from assessments.plans.forms import EstimateForm, PlanForm
from assessments.plans.lists import HorizonFilters, HorizonTable, LineFilters
from assessments.plans.units import RESULT_COLUMNS
from assessments.results import summary
from assessments.results.diagram import replacement_diagram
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
from riskweb.jobs.prepared import prepared_if_large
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
_USUAL_THRESHOLD = 5000
# A longer id would overflow the database's integer.
_MOST_ID_DIGITS = 18


def replacement(request: HttpRequest, pk: int | None = None) -> HttpResponseBase:
    """Show or export the devices of this run, or of the current one, ranked for replacement."""
    if pk:
        run: Run | None = find(request, Run.objects.finished(), pk=pk)
    else:
        run = Run.objects.current(signed_in(request).scope)
    if run is None:
        return redirect("dashboard")
    results = visible(request, run.results.all()).order_by(
        F("replacement_rank").asc(nulls_last=True), "position"
    )
    filters = HorizonFilters.of(request, results)
    table = paged_table(request, HorizonTable, filters.qs)
    if extension := request.GET.get("export"):
        # The table's rows keep the order that the user chose.
        listed = table.data.data
        advice = advice_on(run, list(listed.values_list(*RESULT_COLUMNS, named=True)))
        exported = zip(export_results(listed, _HORIZON_COLUMNS), advice, strict=True)
        rows = ([*row, each.label, each.why] for row, each in exported)
        headings = [*_HORIZON_COLUMNS, "horizon", "why"]
        return download(f"replacement-{run.as_of}", extension, headings, rows)
    address = reverse("replacement", args=[run.pk])

    def draw() -> str:
        spec = replacement_diagram(
            run,
            summary.by_type(results, replacement=True),
            lambda group: f"{address}?device_type={group.device_type}#devices",
        )
        return inline_svg(spec, _("TI-Risk diagram, with a mark for each device type"))

    chart = prepared_if_large(("TI-Risk", run.pk, run.job.created_at, filters.scope), draw)
    counts = {code: len(ids) for code, ids in devices_by_advice(run, filters.scope).items()}
    context = {
        **run_status(run, filters.scope),
        "can": rights(request.user, run),
        "filters": filters,
        "table": table,
        "chart": chart,
        "counts": counts,
        "advice": [(code, label, counts[code]) for code, label in ADVICE.items()],
        "to_remake": services.plans_to_remake(run, filters.scope),
        "plans": visible(request, Plan.objects.select_related("run", "job"))[:30],
    }
    return render(request, "plans/replacement.html", context)


def plan_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Show a plan and, once it is solved, show or export its lines."""
    plan = find(request, Plan.objects.select_related("run", "job"), pk=pk)
    context: dict[str, Any] = {
        "plan": plan,
        "currency": plan.run.record_settings,
        "changes": history_of(plan),
    }
    if plan.is_solved:
        filters = LineFilters.of(request, plan.lines.with_results())
        if extension := request.GET.get("export"):
            rows = labels.export_lines(plan, filters.qs)
            return download(f"plan-{pk}", extension, labels.COLUMNS, rows)
        context |= _solved_plan_context(request, plan, filters)
    return render(request, "plans/plan.html", context)


def plan_brief(request: HttpRequest, pk: int) -> HttpResponse:
    """Download a solved plan's two pages for a finance director."""
    plan = find(request, Plan.objects.select_related("run", "job"), pk=pk)
    return brief_file(plan) if plan.is_solved else redirect(plan)


def _solved_plan_context(request: HttpRequest, plan: Plan, filters: LineFilters) -> dict[str, Any]:
    page = Paginator(filters.qs, 50).get_page(request.GET.get("page"))
    lines = []
    for line in page:
        year = plan.year_name(line.year) if line.year else None
        lines.append((line, year, labels.reason_text(line)))
    funded = plan.lines.filter(standing=Standing.FUNDED)
    latest_run = visible(request, plan.run.assessment.runs.finished()).latest_first().first()
    return {
        "filters": filters,
        "editable": Actor.of(request).can(Role.MANAGER) and not plan.is_approved,
        "headline": f"{labels.headline(plan)} {labels.backlog_text(plan)}",
        "outlook": labels.outlook(plan),
        "lots": labels.lot_names(plan),
        "gap": 100 * plan.summary["gap"],
        "page": page,
        "lines": lines,
        "alternatives": labels.alternatives(plan),
        "charts": {title: inline_svg(spec, title) for title, spec in plan_charts(plan).items()},
        "outdated": not plan.is_approved and is_outdated(plan.run),
        "provisional": funded.exclude(result__basis=Basis.PANEL).count(),
        "newer_run": latest_run if latest_run != plan.run else None,
    }


@requires(Role.MANAGER)
def new_plan(request: HttpRequest, pk: int) -> HttpResponse:
    """Show and save the form for a new plan on the run `pk`. `?like=` names a plan to copy."""
    run = find_managed(request, Run.objects.finished(), pk=pk)
    if request.method == "GET" and not can_be_planned(run):
        messages.warning(request, _("No ranked device of this run has both an age and a price."))
        return redirect("ages-and-prices", run.assessment_id)
    like = Plan(name=_("Replacement plan"), starts_on=date(run.as_of.year + 1, 1, 1), inflation=3)
    latest = visible(request, Plan.objects.exclude(capital_threshold=None)).first()
    like.capital_threshold = latest.capital_threshold if latest else _USUAL_THRESHOLD
    like_id = request.GET.get("like", "")
    if like_id.isdecimal():
        like = find(request, Plan, pk=like_id[:_MOST_ID_DIGITS])
        if like.run == run:
            like.name = _("%(name)s (copy)") % {"name": like.name}
    fixed = {"run": run, **services.devices_carried_over(like, run)}
    return _plan_form_page(request, None, like, fixed, cancel=reverse("replacement", args=[pk]))


@requires(Role.MANAGER)
def edit_plan(request: HttpRequest, pk: int) -> HttpResponse:
    plan = find(request, Plan, pk=pk)
    if plan.is_approved:
        return redirect(plan)
    return _plan_form_page(request, plan, plan, {}, cancel=plan.get_absolute_url())


def _plan_form_page(
    request: HttpRequest, plan: Plan | None, like: Plan, fixed: dict[str, Any], cancel: str
) -> HttpResponse:
    """Show and save a plan's form, filled in from `like`. `fixed` is saved with its values."""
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
    """Pin the posted devices, exclude them, make lots of their models, or undo one of those."""
    plan = find(request, Plan, pk=pk)
    actor = Actor.of(request)
    device_ids = posted_ids(request, "device")
    how = request.POST.get("how", "")
    if how in ("lot", "no-lot"):
        change = partial(services.mark_lots, actor, plan, device_ids, as_lots=how == "lot")
    else:
        change = partial(services.mark_devices, actor, plan, device_ids, how)
    run_button_action(request, change)
    return redirect(f"{plan.get_absolute_url()}?{request.GET.urlencode()}")


@requires(Role.MANAGER)
@require_POST
def remake(request: HttpRequest, pk: int) -> HttpResponse:
    """Make the earlier run's plans again on the run `pk`."""
    run = find_managed(request, Run.objects.finished(), pk=pk)
    made = run_button_action(request, lambda: services.remake_plans(Actor.of(request), run))
    return redirect(made[0]) if made and len(made) == 1 else redirect("replacement", pk)


def compare_plans(request: HttpRequest) -> HttpResponse:
    """Show up to four plans side by side, with the devices on whose year they differ."""
    ids = [text[:_MOST_ID_DIGITS] for text in request.GET.getlist("plan") if text.isdecimal()]
    chosen = visible(request, Plan.objects.filter(pk__in=ids[:4]))
    plans = [plan for plan in chosen.select_related("run", "job").order_by("pk") if plan.is_solved]
    years_by_plan = [_purchase_years(plan) for plan in plans]

    def years_of(device_id: int) -> list[str | None]:
        return [years.get(device_id) for years in years_by_plan]

    funded_in_any = dict.fromkeys(chain.from_iterable(years_by_plan))
    differing = [device_id for device_id in funded_in_any if len(set(years_of(device_id))) > 1]
    page = Paginator(differing, 50).get_page(request.GET.get("page"))
    devices = Device.objects.in_bulk(list(page))
    context = {
        "plans": plans,
        "page": page,
        "rows": [(devices[device_id], years_of(device_id)) for device_id in page],
    }
    return render(request, "plans/compare.html", context)


def _purchase_years(plan: Plan) -> dict[int, str]:
    """Return the name of the year in which the plan buys each funded device, by device id."""
    funded = plan.lines.filter(standing=Standing.FUNDED).values_list("result__device", "year")
    return {device_id: plan.year_name(year or 1) for device_id, year in funded}


@requires(Role.MANAGER)
def ages_and_prices(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Ask for the typical year and price of each type whose units lack one, or export the units."""
    actor = Actor.of(request)
    assessment = find_managed(request, Assessment, pk=pk)
    devices = visible(request, assessment.devices())
    if extension := request.GET.get("export"):
        lacking = devices.filter(NO_DATE | NO_PRICE)
        return download("ages-and-prices", extension, DEVICES.columns, export_devices(lacking))
    latest_run = assessment.runs.finished().latest_first().first()
    page = Paginator(types_to_estimate(devices, latest_run), 200).get_page(request.GET.get("page"))
    rows = [(EstimateForm(posted(request), device_type), units) for device_type, units in page]
    forms = [form for form, _units in rows]
    if request.method == "POST" and all(form.is_valid() for form in forms):
        changes = {form.instance: form.changes() for form in forms if form.has_changed()}
        if changes:
            save_estimates(actor, changes)
        if "plan" in request.POST:
            # A plan reads a frozen run, so the estimates count only from a new one.
            run = start_run(actor, assessment)
            return redirect(f"{run.get_absolute_url()}?then=plan")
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
