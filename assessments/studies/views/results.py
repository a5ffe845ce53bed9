"""The pages of a study's runs."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import pgettext
from django.views.decorators.http import require_POST

from assessments.models import Assessment, Run
from assessments.studies import follow_ups, report
from assessments.studies.charts import WIDEST_NARROW_CHART, charts_of
from assessments.studies.charts.diagrams import Ranks, joined_rankings
from assessments.studies.document import document_of
from assessments.studies.exports import run_file
from assessments.studies.forms import StrategiesForm
from assessments.studies.headline import sentences_of
from assessments.studies.initial_documents import sequel_of
from assessments.studies.result_words import translated_tables, warnings_of
from assessments.studies.runs import is_result_hidden, require_result_tables, start_study_run
from assessments.studies.tables import tables_of
from assessments.studies.worksheets.columns import has_worksheet
from engine.fmea.items import has_actions
from engine.registry import METHODS
from riskweb.accounts.access import Actor, find, requires, signed_in, visible
from riskweb.accounts.models import Role
from riskweb.documents.model import Table
from riskweb.documents.pdf import cell_text
from riskweb.documents.tables import attachment, json_attachment
from riskweb.engine_errors import refusal_text
from riskweb.jobs.models import State
from riskweb.web.charts import inline_svg
from riskweb.web.forms import form_page, posted, run_button_action

_MOST_ROWS = 200
_MOST_RUNS_TO_COMPARE = 60

# An item's rank and score, by its id and name.
_Ranking = dict[tuple[str, str], tuple[int | None, float | None]]


@requires(Role.MANAGER)
@require_POST
def start(request: HttpRequest, pk: int) -> HttpResponse:
    """Start a run of the study and go to its page."""
    study = find(request, Assessment.studies, pk=pk)
    run = run_button_action(request, lambda: start_study_run(Actor.of(request), study))
    return redirect(run or study)


def run_page(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a run's progress or result. `?document` and `?export=` download its inputs or report."""
    run = find(request, Run.of_studies.select_related("assessment", "job"), pk=pk)
    result_hidden = is_result_hidden(run, signed_in(request))
    context = {"run": run, "study": run.assessment, "job": run.job, "result_hidden": result_hidden}
    if result_hidden or run.job.state != State.DONE:
        refusal = refusal_text(run.job.message)
        return render(request, "studies/run.html", context | {"refusal": refusal})
    if "document" in request.GET:
        return json_attachment(f"study-run-{pk}", run.document)
    extension = request.GET.get("export", "")
    if extension in report.FORMATS:
        content = run_button_action(request, lambda: run_file(signed_in(request), run, extension))
        return attachment(f"study-run-{pk}", extension, content) if content else redirect(run)
    return render(request, "studies/run.html", context | _result_context(run))


def _result_context(run: Run) -> dict[str, Any]:
    method = run.assessment.declaration
    result = run.result or {}
    offers = [
        table
        for table in run.declared_tables
        if table.offers_weights and any(row["weight"] for row in result["tables"][table.id])
    ]
    charts = [
        (title, inline_svg(spec, title), spec["width"] > WIDEST_NARROW_CHART)
        for title, spec in charts_of(run)
    ]
    key_titles = [_(table.title) for table in method.tables if table.is_key or not method.has_panel]
    tables = [(table, _cell_texts(table), table.title in key_titles) for table in tables_of(run)]
    sentences = sentences_of(run)
    return {
        "offers": offers,
        "has_worksheet": has_worksheet(method),
        "first_offer": next((table for table in method.tables if table.offers_weights), None),
        "sequel": method.sequel if sequel_of(run) else None,
        "has_strategies": any(follow_ups.chosen_strategies(run)),
        "answer": " ".join(sentences),
        "sentences": sentences,
        "warnings": warnings_of(run),
        "outdated": document_of(run.assessment) != run.document,
        "charts": charts,
        "tables": tables,
        "facts": report.facts_of(run),
        "methods": METHODS.values(),
        # After a ranking, the usual question is what to do, which needs no panel.
        "usual_method": next(
            method for method in METHODS.values() if has_actions(method) and not method.has_panel
        ),
    }


def _cell_texts(table: Table) -> list[list[tuple[str, bool]]]:
    """Return the rows that fit on the page, each cell as its text and whether it is a number."""
    return [
        [
            (cell_text(cell, column), column.digits is not None)
            for cell, column in zip(row, table.columns, strict=True)
        ]
        for row in table.rows[:_MOST_ROWS]
    ]


def _ranking_of(run: Run) -> _Ranking:
    score = run.assessment.declaration.score
    # The name is part of the key, since unrelated studies number their items alike.
    return {
        (row["id"], row["name"]): (row.get("rank"), row[score.column])
        for row in translated_tables(run)[score.table]
    }


def compare(request: HttpRequest, pk: int) -> HttpResponse:
    """Set a run's ranks beside those of the run in `?with=`, or the latest that shares an item."""
    user = signed_in(request)
    all_finished = Run.of_studies.filter(job__state=State.DONE).select_related("assessment", "job")
    finished = visible(request, all_finished)
    run = find(request, finished, pk=pk)
    if is_result_hidden(run, user):
        return redirect(run)
    ranking = _ranking_of(run)
    others = [
        candidate
        for candidate in finished.exclude(pk=pk)[:_MOST_RUNS_TO_COMPARE]
        if ranking.keys() & _ranking_of(candidate).keys() and not is_result_hidden(candidate, user)
    ]
    other = others[0] if others else None
    for candidate in others:
        if str(candidate.pk) == request.GET.get("with"):
            other = candidate
    other_ranking = _ranking_of(other) if other else {}
    rows = _comparison_rows(ranking, other_ranking)
    context: dict[str, Any] = {"run": run, "other": other, "others": others, "rows": rows}
    ranks = [Ranks(row[0], row[1], row[3]) for row in rows if row[1] and row[3]]
    if other and ranks:
        spec = joined_rankings(ranks, run.title[:100], other.title[:100])
        context["chart"] = inline_svg(spec, _("Two rankings side by side"))
    return render(request, "studies/compare.html", context)


def _comparison_rows(ranking: _Ranking, other_ranking: _Ranking) -> list[tuple[Any, ...]]:
    """Return each item's name, its rank and score in either run, and the difference in rank."""
    rows = []
    for item_id, name in ranking | other_ranking:
        rank, score = ranking.get((item_id, name), (None, None))
        other_rank, other_score = other_ranking.get((item_id, name), (None, None))
        move = rank - other_rank if rank and other_rank else None
        rows.append((name, rank, score, other_rank, other_score, move))
    return rows


@requires(Role.MANAGER)
@require_POST
def follow_up(request: HttpRequest, pk: int) -> HttpResponse:
    """Start a study of the run's items, by the posted `method` or else as the usual sequel."""
    run = find(request, Run.of_studies, pk=pk)
    method = METHODS.get(request.POST.get("method", ""))
    study = run_button_action(request, lambda: follow_ups.follow_up(Actor.of(request), run, method))
    return redirect(study or run)


@requires(Role.MANAGER)
def record_strategies(request: HttpRequest, pk: int) -> HttpResponse:
    """Offer the policies that a run chose as overrides of the current assessment."""
    run = find(request, Run.of_studies, pk=pk)
    actor = Actor.of(request)
    if not run_button_action(request, lambda: require_result_tables(run, actor.user)):
        return redirect(run)

    def save(strategies: dict[str, str]) -> str:
        fleet = follow_ups.record_strategies(actor, run, strategies)
        return reverse("programme-of", args=[fleet.pk])

    return form_page(
        request,
        StrategiesForm(follow_ups.chosen_strategies(run), actor.scope, posted(request)),
        save,
        title=_("Record the choices as overrides"),
        lead=_(
            "Each replaces the computed strategy of its type in the current assessment, with this "
            "study as the reason. Guards still hold."
        ),
        button=pgettext("button", "Record"),
        done=_("Recorded. The overrides apply from the next run."),
        section="studies",
        cancel=run.get_absolute_url(),
    )
