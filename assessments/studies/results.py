"""The pages of a study's runs."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from assessments.models import Assessment, Run
from assessments.studies import presenting
from assessments.studies.charts import charts_of
from assessments.studies.document import document_of
from assessments.studies.runs import is_veiled, start_study_run
from assessments.studies.starts import scores_of
from engine.registry import METHODS
from riskweb.accounts.access import Actor, requires, signed_in
from riskweb.accounts.models import Role
from riskweb.documents.model import Table
from riskweb.documents.pdf import as_pdf, printed
from riskweb.documents.tables import attachment
from riskweb.documents.workbook import as_workbook
from riskweb.jobs.models import State
from riskweb.web.charts import inline_svg
from riskweb.web.forms import act

_MOST_ROWS = 200
_FORMATS = {"pdf": as_pdf, "xlsx": as_workbook}


@requires(Role.MANAGER)
@require_POST
def start(request: HttpRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(Assessment.studies, pk=pk)
    return redirect(act(request, lambda: start_study_run(Actor.of(request), study)) or study)


def run_page(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.of_studies.select_related("assessment", "job"), pk=pk)
    context: dict[str, Any] = {
        "run": run,
        "study": run.assessment,
        "job": run.job,
        "veiled": is_veiled(run, signed_in(request)),
    }
    if context["veiled"] or run.job.state != State.DONE:
        return render(request, "studies/run.html", context)
    if "document" in request.GET:
        return presenting.as_download(f"study-run-{pk}", run.document)
    if (extension := request.GET.get("export", "")) in _FORMATS:
        return attachment(
            f"study-run-{pk}", extension, _FORMATS[extension](presenting.report_of(run))
        )
    context |= {
        "answer": presenting.answer_of(run),
        "warnings": (run.result or {})["warnings"],
        "outdated": document_of(run.assessment) != run.document,
        "charts": [(title, inline_svg(spec, title)) for title, spec in charts_of(run)],
        "tables": [(each, _shown(each)) for each in presenting.tables_of(run)],
        "facts": presenting.facts_of(run),
        "methods": METHODS.values(),
    }
    return render(request, "studies/run.html", context)


def _shown(table: Table) -> list[list[tuple[str, bool]]]:
    """Each cell's text, and whether it is a number."""
    return [
        [
            (printed(cell, column), column.digits is not None)
            for cell, column in zip(row, table.columns, strict=True)
        ]
        for row in table.rows[:_MOST_ROWS]
    ]


def _ranked(run: Run) -> dict[tuple[str, str], tuple[int | None, float | None]]:
    """By id and name, since unrelated studies number their items alike."""
    column = run.assessment.declaration.score.column
    return {(key, row["name"]): (row["rank"], row[column]) for key, row in scores_of(run).items()}


def compare(request: HttpRequest, pk: int) -> HttpResponse:
    user, finished = (
        signed_in(request),
        Run.of_studies.filter(job__state=State.DONE).select_related("assessment", "job"),
    )
    run = get_object_or_404(finished, pk=pk)
    if is_veiled(run, user):
        return redirect(run)
    own = _ranked(run)
    others = [
        each
        for each in finished.exclude(pk=pk)[:60]
        if own.keys() & _ranked(each).keys() and not is_veiled(each, user)
    ]
    other = next(
        (each for each in others if str(each.pk) == request.GET.get("with")),
        others[0] if others else None,
    )
    theirs = _ranked(other) if other else {}
    rows = [
        (item[1], *own.get(item, (None, None)), *theirs.get(item, (None, None)))
        for item in own | theirs
    ]
    moves = [(*row, row[1] - row[3] if row[1] and row[3] else None) for row in rows]
    return render(
        request,
        "studies/compare.html",
        {"run": run, "other": other, "others": others, "rows": moves},
    )
