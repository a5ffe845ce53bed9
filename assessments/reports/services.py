from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from assessments.models import Approval, Plan, Report, Run
from assessments.reports.content import report_of
from assessments.review.services import require_review
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.accounts.scope import Scope
from riskweb.documents.pdf import as_pdf
from riskweb.documents.workbook import as_workbook
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.models import State
from riskweb.jobs.services import enqueue, handles


def check_plan(run: Run, plan: Plan | None) -> None:
    if plan and (plan.run_id != run.pk or not plan.is_solved):
        raise ValidationError({"plan": _("The plan must be a finished one, made on this run.")})


@transaction.atomic
def request_report(actor: Actor, run: Run, plan: Plan | None = None) -> Report:
    """A draft; or, once the run is approved, its one report with the approved plan."""
    actor.require(Role.MANAGER)
    if run.job.state != State.DONE:
        raise ValidationError({"run": _("This run has not finished.")})
    if run.panel:
        require_review(run.assessment)
    actor.require_visible(run)
    approval, made = Approval.objects.filter(run=run).first(), report_for(run, actor.scope)
    if (
        approval
        and made
        and made.approval_id
        and made.job.state not in (State.FAILED, State.REFUSED)
    ):
        return made
    # A plan spends a budget that all the run's sites share.
    plan = (approval.plan if approval else plan) if actor.scope.owns(run) else None
    check_plan(run, plan)
    report = Report.objects.create(
        run=run, plan=plan, approval=approval, job=enqueue("report", actor.user)
    )
    report.sites.set(_sites(run, actor.scope))
    return report


def _sites(run: Run, scope: Scope) -> frozenset[int]:
    return (Scope.of(run.sites.values_list("pk", flat=True)) & scope).sites or frozenset()


def report_for(run: Run, scope: Scope) -> Report | None:
    """The latest that covers just what this scope sees of the run."""
    reports = (
        run.reports.defer("pdf", "xlsx").select_related("job", "plan").prefetch_related("sites")
    )
    wanted = _sites(run, scope)
    return next(
        (each for each in reports if {site.pk for site in each.sites.all()} == wanted), None
    )


@handles("report")
def _report_job(attempt: Attempt) -> None:
    report = Report.objects.get(job=attempt.job)
    check_plan(report.run, report.plan)
    attempt.report(0.1, _("Gathering the report"))
    document = report_of(
        report.run,
        report.plan,
        report.approval,
        Scope.of(report.sites.values_list("pk", flat=True)),
    )
    attempt.report(0.4, _("Setting the PDF"))
    report.pdf = as_pdf(document)
    attempt.report(0.8, _("Writing the workbook"))
    report.xlsx = as_workbook(document)
    with attempt.finishing():
        report.save()
