"""Requesting and finding a run's report, and the job that makes its files."""

from collections.abc import Iterator

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from assessments.models import Approval, Plan, Report, Run
from assessments.reports.content import build_report
from assessments.review.services import require_review_open
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.accounts.scope import Scope
from riskweb.documents.pdf import as_pdf
from riskweb.documents.workbook import as_workbook
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.models import State
from riskweb.jobs.services import enqueue, handles
from riskweb.languages.choices import LANGUAGES, current_language


def check_plan(run: Run, plan: Plan | None) -> None:
    """Raise ValidationError if there is a plan and it is unsolved or of another run."""
    if plan and (plan.run_id != run.pk or not plan.is_solved):
        raise ValidationError({"plan": _("The plan must be a finished one, made on this run.")})


@transaction.atomic
def request_report(actor: Actor, run: Run, plan: Plan | None = None, language: str = "") -> Report:
    """Have the worker make the run's report for the actor's sites, and return its record.

    Until the run is approved, each request makes a draft with the given plan. After that there is
    one report in each language, with the approved plan, and it is made again only after an addition
    or a failure. The language is by default that of the page.
    """
    actor.require(Role.MANAGER)
    if run.job.state != State.DONE:
        raise ValidationError({"run": _("This run has not finished.")})
    if run.panel:
        require_review_open(run.assessment)
    actor.require_visible(run)
    language = language or current_language()
    if language not in dict(LANGUAGES):
        raise ValidationError({"language": _("RiskWeb does not speak this language.")})
    approval = Approval.objects.filter(run=run).first()
    addition = approval.additions.first() if approval else None
    alike = (report for report in _reports_for(run, actor.scope) if report.job.language == language)
    latest = next(alike, None) if approval else None
    is_whole = latest and latest.approval_id and latest.addition == addition
    if latest and is_whole and latest.job.state not in (State.FAILED, State.REFUSED):
        return latest
    if not actor.scope.owns(run):
        # A plan spends a budget that all the run's sites share.
        plan = None
    elif approval:
        plan = approval.plan_in_force
    check_plan(run, plan)
    job = enqueue("report", actor.user, language=language)
    report = Report.objects.create(
        run=run, plan=plan, approval=approval, addition=addition, job=job
    )
    report.sites.set(_site_ids(run, actor.scope))
    return report


def _site_ids(run: Run, scope: Scope) -> frozenset[int]:
    """Return the ids of the run's sites within the scope, or none if neither sets a limit."""
    run_scope = Scope.of(run.sites.values_list("pk", flat=True))
    return (run_scope & scope).sites or frozenset()


def latest_report(run: Run, scope: Scope) -> Report | None:
    """Return the run's latest report that covers just the sites that this scope sees of it."""
    return next(_reports_for(run, scope), None)


def earlier_signed_reports(run: Run, scope: Scope) -> list[Report]:
    """Return the approval's other finished reports: as signed before, or in another language."""
    earlier = list(_reports_for(run, scope))[1:]
    return [report for report in earlier if report.approval_id and report.job.state == State.DONE]


def _reports_for(run: Run, scope: Scope) -> Iterator[Report]:
    wanted = _site_ids(run, scope)
    reports = run.reports.defer("pdf", "xlsx").select_related("job", "plan")
    for report in reports.prefetch_related("sites"):
        if {site.pk for site in report.sites.all()} == wanted:
            yield report


@handles("report")
def _report_job(attempt: Attempt) -> None:
    report = Report.objects.get(job=attempt.job)
    # A draft's plan may have been edited since the report was requested.
    check_plan(report.run, report.plan)
    attempt.report(0.1, _("Gathering the report"))
    scope = Scope.of(report.sites.values_list("pk", flat=True))
    document = build_report(report.run, report.plan, report.approval, scope)
    attempt.report(0.4, _("Setting the PDF"))
    report.pdf = as_pdf(document)
    attempt.report(0.8, _("Writing the workbook"))
    report.xlsx = as_workbook(document)
    with attempt.finishing():
        report.save()
