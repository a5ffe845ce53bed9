"""Having the worker make a study's files: a run's PDF and workbook, and the worksheet."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from assessments.models import Assessment, Run, StudyExport
from assessments.studies.report import FORMATS, report_of
from assessments.studies.runs import require_result_tables
from assessments.studies.worksheets.export import worksheet_file
from riskweb.accounts.models import User
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.models import State
from riskweb.jobs.services import enqueue, handles
from riskweb.jobs.waiting import wait_for
from riskweb.languages.choices import current_language
from riskweb.languages.stored import stored_text


def exports() -> QuerySet[StudyExport]:
    """Return all exports, with their files left in the database."""
    return StudyExport.objects.defer("content").select_related("job")


@transaction.atomic
def request_run_file(user: User, run: Run, extension: str) -> StudyExport:
    """Return the export of a run in one of the FORMATS, which is made once for each language."""
    require_result_tables(run, user)
    earlier = exports().filter(run=run, extension=extension, job__language=current_language())
    if usable := earlier.exclude(job__state__in=[State.FAILED, State.REFUSED]).first():
        return usable
    job = enqueue("study-export", user, language=current_language())
    return StudyExport.objects.create(study=run.assessment, run=run, extension=extension, job=job)


def run_file(user: User, run: Run, extension: str) -> bytes:
    """Return a run's file, waiting until it is made, for a caller that cannot come back for it."""
    export = request_run_file(user, run, extension)
    job = wait_for(export.job)
    if job.state != State.DONE:
        not_yet = _("The file is still being made. Ask again in a minute.")
        raise ValidationError(stored_text(job.message) if job.is_over else not_yet, "conflict")
    return bytes(StudyExport.objects.get(pk=export.pk).content)


@transaction.atomic
def request_worksheet(user: User, study: Assessment) -> StudyExport:
    """Return a new export of the study's worksheet, in place of the user's finished ones."""
    exports().filter(study=study, run=None, job__user=user, job__state=State.DONE).delete()
    job = enqueue("study-export", user, language=current_language())
    return StudyExport.objects.create(study=study, extension="xlsx", job=job)


@handles("study-export")
def _export_job(attempt: Attempt) -> None:
    export = StudyExport.objects.get(job=attempt.job)
    attempt.report(0.1, _("Making the file"))
    if export.run_id:
        run = Run.of_studies.get(pk=export.run_id)
        export.content = FORMATS[export.extension](report_of(run))
    else:
        export.content = worksheet_file(export.study, attempt.job.user)
    with attempt.finishing():
        export.save()
