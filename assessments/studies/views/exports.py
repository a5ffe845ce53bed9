"""The pages that ask for a study's file, and wait for it."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from assessments.models import Assessment, Run
from assessments.studies.exports import exports, request_run_file, request_worksheet
from assessments.studies.report import FORMATS
from assessments.studies.runs import is_result_hidden
from assessments.studies.worksheets.columns import has_worksheet
from riskweb.accounts.access import find, signed_in
from riskweb.documents.tables import attachment
from riskweb.jobs.models import State
from riskweb.web.forms import run_button_action


def export_run(request: HttpRequest, pk: int, extension: str) -> HttpResponse:
    """Go to a run's file if it is made, and otherwise to its progress."""
    run = find(request, Run.of_studies, pk=pk)
    if extension not in FORMATS:
        raise Http404
    export = run_button_action(
        request, lambda: request_run_file(signed_in(request), run, extension)
    )
    if export and export.job.state == State.DONE:
        return redirect(f"{export.get_absolute_url()}?download")
    return redirect(export or run)


@require_POST
def export_worksheet(request: HttpRequest, pk: int) -> HttpResponse:
    study = find(request, Assessment.studies, pk=pk)
    if not has_worksheet(study.declaration):
        return redirect(study)
    return redirect(request_worksheet(signed_in(request), study))


def export_page(request: HttpRequest, pk: int) -> HttpResponse:
    """Show an export's progress, and start its download once it is made."""
    export = find(request, exports(), pk=pk)
    user = signed_in(request)
    # A worksheet may hold the blind ratings of the person who asked for it.
    is_hidden = is_result_hidden(export.run, user) if export.run else export.job.user != user
    if is_hidden:
        return redirect(export.run or export.study)
    is_done = export.job.state == State.DONE
    if is_done and "download" in request.GET:
        return attachment(export.file_name, export.extension, bytes(export.content))
    context = {"export": export, "job": export.job, "is_done": is_done}
    return render(request, "studies/export.html", context)
