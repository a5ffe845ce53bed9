"""The pages of a study's runs."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from assessments.models import Assessment, Run
from assessments.studies import follow_ups, report
from assessments.studies.charts import charts_of
from assessments.studies.document import document_of
from assessments.studies.forms import StrategiesForm
from assessments.studies.initial_documents import scores_of, sequel_of
from assessments.studies.runs import is_result_hidden, readable_result, start_study_run
from assessments.studies.tables import tables_of
from engine.registry import METHODS
from riskweb.accounts.access import Actor, find, requires, signed_in, visible
from riskweb.accounts.models import Role
from riskweb.documents.model import Table
from riskweb.documents.pdf import cell_text
from riskweb.documents.tables import attachment, json_attachment
from riskweb.jobs.models import State
from riskweb.web.charts import inline_svg
from riskweb.web.forms import form_page, posted, run_button_action

_MOST_ROWS = 200


@requires(Role.MANAGER)
@require_POST
def start(request: HttpRequest, pk: int) -> HttpResponse:
    study = find(request, Assessment.studies, pk=pk)
    return redirect(
        run_button_action(request, lambda: start_study_run(Actor.of(request), study)) or study
    )


def run_page(request: HttpRequest, pk: int) -> HttpResponse:
    run = find(request, Run.of_studies.select_related("assessment", "job"), pk=pk)
    context: dict[str, Any] = {
        "run": run,
        "study": run.assessment,
        "job": run.job,
        "result_hidden": is_result_hidden(run, signed_in(request)),
    }
    if context["result_hidden"] or run.job.state != State.DONE:
        return render(request, "studies/run.html", context)
    if "document" in request.GET:
        return json_attachment(f"study-run-{pk}", run.document)
    if (extension := request.GET.get("export", "")) in report.FORMATS:
        return attachment(
            f"study-run-{pk}", extension, report.FORMATS[extension](report.report_of(run))
        )
    method, found = run.assessment.declaration, (run.result or {})["tables"]
    key_tables = [_(each.title) for each in method.tables if each.is_key or not method.has_panel]
    context |= {
        "offers": [
            each
            for each in run.declared_tables
            if each.offers_weights and any(row["weight"] for row in found[each.id])
        ],
        "first_offer": next((each for each in method.tables if each.offers_weights), None),
        "sequel": method.sequel if sequel_of(run) else None,
        "has_strategies": any(follow_ups.chosen_strategies(run)),
        "answer": report.headline_of(run),
        "warnings": (run.result or {})["warnings"],
        "outdated": document_of(run.assessment) != run.document,
        "charts": [
            (title, inline_svg(spec, title), spec["width"] > 520) for title, spec in charts_of(run)
        ],
        "tables": [(each, _shown(each), each.title in key_tables) for each in tables_of(run)],
        "facts": report.facts_of(run),
        "methods": METHODS.values(),
    }
    return render(request, "studies/run.html", context)


def _shown(table: Table) -> list[list[tuple[str, bool]]]:
    """Each cell's text, and whether it is a number."""
    return [
        [
            (cell_text(cell, column), column.digits is not None)
            for cell, column in zip(row, table.columns, strict=True)
        ]
        for row in table.rows[:_MOST_ROWS]
    ]


def _ranked(run: Run) -> dict[tuple[str, str], tuple[int | None, float | None]]:
    """By id and name, since unrelated studies number their items alike."""
    column = run.assessment.declaration.score.column
    return {
        (key, row["name"]): (row.get("rank"), row[column]) for key, row in scores_of(run).items()
    }


def compare(request: HttpRequest, pk: int) -> HttpResponse:
    user, finished = (
        signed_in(request),
        visible(
            request,
            Run.of_studies.filter(job__state=State.DONE).select_related("assessment", "job"),
        ),
    )
    run = find(request, finished, pk=pk)
    if is_result_hidden(run, user):
        return redirect(run)
    own = _ranked(run)
    others = [
        each
        for each in finished.exclude(pk=pk)[:60]
        if own.keys() & _ranked(each).keys() and not is_result_hidden(each, user)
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


@requires(Role.MANAGER)
@require_POST
def follow_up(request: HttpRequest, pk: int) -> HttpResponse:
    run, method = (
        find(request, Run.of_studies, pk=pk),
        METHODS.get(request.POST.get("method", "")),
    )
    return redirect(
        run_button_action(request, lambda: follow_ups.follow_up(Actor.of(request), run, method))
        or run
    )


@requires(Role.MANAGER)
def record_strategies(request: HttpRequest, pk: int) -> HttpResponse:
    run, actor = find(request, Run.of_studies, pk=pk), Actor.of(request)
    if not run_button_action(request, lambda: readable_result(run, actor.user)):
        return redirect(run)
    return form_page(
        request,
        StrategiesForm(follow_ups.chosen_strategies(run), actor.scope, posted(request)),
        lambda data: reverse(
            "programme-of", args=[follow_ups.record_strategies(actor, run, data).pk]
        ),
        title=_("Record the choices as overrides"),
        lead=_(
            "Each replaces the computed strategy of its type in the current assessment, with this "
            "study as the reason. Guards still hold."
        ),
        button=_("Record"),
        done=_("Recorded. The overrides apply from the next run."),
        section="studies",
        cancel=run.get_absolute_url(),
    )
