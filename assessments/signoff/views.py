"""The sign-off page, with its overrides, its approval and its report files."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from assessments.models import Addition, Approval, Assessment, Override, Plan, Report, Run
from assessments.reports.services import earlier_signed_reports, latest_report, request_report
from assessments.results import selectors
from assessments.results.run_status import run_status
from assessments.signoff import approvals, overrides
from assessments.signoff.forms import ApprovalForm, OverrideForm
from devices.models import Device, DeviceType
from riskweb.accounts.access import Actor, find, requires, rights, signed_in, visible
from riskweb.accounts.models import Role
from riskweb.documents.tables import attachment
from riskweb.jobs.models import State
from riskweb.jobs.prepared import prepared_if_large
from riskweb.web.forms import form_page, posted, posted_ids, run_button_action, submit


def programme(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Redirect to the sign-off page of this assessment's latest run, or of the current run."""
    if pk:
        assessment = find(request, Assessment, pk=pk)
        run = visible(request, assessment.runs.finished()).latest_first().first()
    else:
        run = Run.objects.current(signed_in(request).scope)
    return redirect("sign-off", run.pk) if run else redirect("dashboard")


def sign_off(request: HttpRequest, pk: int) -> HttpResponse:
    """Show what approving this run would cover, and approve it on a POST."""
    run = find(request, Run.objects.finished(), pk=pk)
    actor = Actor.of(request)
    if request.method == "POST":
        actor.require(Role.MANAGER, of=run)
    form = ApprovalForm(run, posted(request), signer=actor.user)
    if approval := submit(form, lambda data: approvals.approve(actor, run, **data)):
        return redirect(approval)

    results = visible(request, run.results.all())
    earlier_plan = None
    if not run.plans.exists():
        plans = visible(request, Plan.objects.all())
        earlier_plan = plans.filter(run__assessment=run.assessment).first()
    all_overrides = run.assessment.overrides.select_related("device", "device_type")
    all_approvals = Approval.objects.select_related("run").prefetch_related("superseded_by")
    context = {
        **run_status(run, actor.scope),
        "can": rights(request.user, run) | {"report": actor.can(Role.MANAGER)},
        "owned": actor.scope.owns(run),
        "form": form,
        "approval_blocker": approvals.approval_blocker(run),
        **prepared_if_large(
            ("sign-off", run.pk, run.job.created_at, actor.scope), lambda: _coverage(results)
        ),
        "earlier_plan": earlier_plan,
        "overrides": visible(request, all_overrides),
        "report": latest_report(run, actor.scope),
        "approvals": visible(request, all_approvals),
        "additions": visible(request, Addition.objects.filter(approval__run=run).order_by("pk")),
        "earlier_reports": earlier_signed_reports(run, actor.scope),
    }
    return render(request, "signoff/sign_off.html", context)


def _coverage(results: Any) -> dict[str, Any]:
    return {
        "covered": selectors.approvable(results).count(),
        "partly": selectors.partly_rated_types(results),
        "left_out": selectors.types_left_out(results),
        "applied": selectors.overrides_in(results),
    }


@requires(Role.MANAGER)
def add_plan(request: HttpRequest, pk: int) -> HttpResponse:
    """Show and save the form that signs a replacement plan as an addition to an approval."""
    approval = find(request, Approval, pk=pk)
    actor = Actor.of(request)
    actor.require(Role.MANAGER, of=approval.run)
    return form_page(
        request,
        ApprovalForm(approval.run, posted(request), signer=actor.user),
        lambda data: approvals.add_to_approval(actor, approval, **data),
        title=_("Add a replacement plan to the programme"),
        lead=_("It is signed with your name. The approval and its report stay as they are."),
        button=_("Sign"),
        done=_("Signed. A new report with the plan is being made."),
        section="programme",
        cancel=approval.get_absolute_url(),
    )


@requires(Role.MANAGER)
def edit_override(
    request: HttpRequest, pk: int, device: int | None = None, device_type: int | None = None
) -> HttpResponse:
    """Show and save the form that overrides the strategy of one unit or one type."""
    assessment = find(request, Assessment, pk=pk)
    record: Device | DeviceType
    if device:
        record = find(request, Device, pk=device)
        subject: dict[str, Any] = {"device": record}
    else:
        record = find(request, DeviceType, pk=device_type)
        subject = {"device_type": record}
    existing = assessment.overrides.filter(**subject).first()

    def save(data: dict[str, Any]) -> Override:
        values = {"assessment": assessment, **subject, **data}
        return overrides.save_override(Actor.of(request), None, values)

    return form_page(
        request,
        OverrideForm(posted(request), instance=existing),
        save,
        title=_("Override the strategy of %(name)s") % {"name": record},
        lead=_(
            "The report shows it with your name and reason. A guarded device cannot be left "
            "to fail."
        ),
        done=_("Saved. It applies from the next run."),
        section="programme",
        cancel=record.get_absolute_url(),
    )


@requires(Role.MANAGER)
@require_POST
def remove_override(request: HttpRequest, pk: int) -> HttpResponse:
    override = find(request, Override, pk=pk)
    run_button_action(
        request, lambda: overrides.remove_override(Actor.of(request), override), _("Removed.")
    )
    return redirect("programme-of", override.assessment_id)


@requires(Role.MANAGER)
@require_POST
def make_report(request: HttpRequest, pk: int) -> HttpResponse:
    """Request the run's report, in the posted language and with the posted plan, if any."""
    run = find(request, Run.objects.finished(), pk=pk)
    plan = visible(request, Plan.objects.filter(pk__in=posted_ids(request, "plan"))).first()
    language = request.POST.get("language", "")
    run_button_action(request, lambda: request_report(Actor.of(request), run, plan, language))
    return redirect("sign-off", pk)


def report_file(request: HttpRequest, pk: int, extension: str) -> HttpResponse:
    """Return a finished report as a PDF or a workbook to download."""
    if extension not in ("pdf", "xlsx"):
        raise Http404
    report = find(request, Report, pk=pk, job__state=State.DONE)
    kind = "programme" if report.approval_id else "draft"
    content = report.pdf if extension == "pdf" else report.xlsx
    return attachment(f"{kind}-{report.run.as_of}", extension, bytes(content))
