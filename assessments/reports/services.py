from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from assessments.models import Approval, Plan, Report, Run
from assessments.reports.content import report_of
from assessments.review.services import require_review
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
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
    approval = Approval.objects.filter(run=run).first()
    if approval and (
        made := approval.reports.filter(
            job__state__in=[State.QUEUED, State.RUNNING, State.DONE]
        ).first()
    ):
        return made
    plan = approval.plan if approval else plan
    check_plan(run, plan)
    return Report.objects.create(run=run, plan=plan, approval=approval, job=enqueue("report"))


@handles("report")
def _report_job(attempt: Attempt) -> None:
    report = Report.objects.get(job=attempt.job)
    check_plan(report.run, report.plan)
    attempt.report(0.1, _("Gathering the report"))
    document = report_of(report.run, report.plan, report.approval)
    attempt.report(0.4, _("Setting the PDF"))
    report.pdf = as_pdf(document)
    attempt.report(0.8, _("Writing the workbook"))
    report.xlsx = as_workbook(document)
    with attempt.finishing():
        report.save()
