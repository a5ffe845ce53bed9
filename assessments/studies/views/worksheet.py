"""The worksheet's page, and the replies to its script."""

from http import HTTPStatus
from typing import Any

from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from assessments.models import Assessment, Panelist
from assessments.studies.sheets import answerable_seats, seat_for
from assessments.studies.worksheets.columns import SCORE, Column, columns_of, has_worksheet
from assessments.studies.worksheets.edits import Edit, OpenQuestionError, may_edit, save_cells
from assessments.studies.worksheets.grid import Cell, Grid
from assessments.studies.worksheets.paste import pasted_edits
from engine.fmea.items import STATUSES
from engine.fmea.scales import TEN_STEPS
from riskweb.accounts.access import Actor, find, requires, rights, signed_in
from riskweb.accounts.models import Role

_ROWS_ON_A_PAGE = 100


@never_cache
def worksheet(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a page of the study's worksheet, with the ratings of the user's seat."""
    study = find(request, Assessment.studies, pk=pk)
    if not has_worksheet(study.declaration):
        return redirect(study)
    user = signed_in(request)
    seat = seat_for(request, study)
    grid = Grid(study, user, seat)
    page = Paginator(list(study.items), _ROWS_ON_A_PAGE).get_page(request.GET.get("page"))
    can = rights(user, study)
    columns = [_column_context(Actor.of(request), study, seat, column) for column in grid.columns]
    rows: dict[str, list[Cell]] = grid.rows(page)
    if can["manager"] and not page.has_next():
        rows[""] = [Cell("")] * len(columns)
    context = {
        "study": study,
        "can": can,
        "panelist": seat,
        "seats": answerable_seats(request, study),
        "page": page,
        "columns": columns,
        "rows": [
            (item_id, list(zip(columns, cells, strict=True))) for item_id, cells in rows.items()
        ],
        "summary": grid.summary(),
    }
    return render(request, "studies/worksheet.html", context)


def _column_context(
    actor: Actor, study: Assessment, seat: Panelist | None, column: Column
) -> dict[str, Any]:
    """Return how to show a column: its headings, its width, and the answers that it takes."""
    factor = column.id.removeprefix("residual_")
    scale = column.criterion.scale if column.criterion else TEN_STEPS.get(factor)
    choices = [(str(level.term), _(level.label)) for level in scale.levels] if scale else []
    if column.id == "status":
        choices = [(_(label), "") for label in STATUSES.values()]
    is_in_words = scale and any(isinstance(level.term, str) for level in scale.levels)
    is_score = not (column.field or column.criterion)
    if is_in_words or column.id in ("owner", "due", "status"):
        width = "short"
    else:
        width = "digits" if scale or is_score else "prose"
    letters = _("RPN") if factor == SCORE else factor.upper()
    return {
        "id": column.id,
        "label": _(column.label),
        "heading": letters if width == "digits" else _(column.label),
        "is_afterwards": factor != column.id,
        "width": width,
        "question": _(column.criterion.question) if column.criterion else _(column.label),
        "choices": choices,
        "is_editable": may_edit(actor, study, seat, column),
    }


@requires(Role.ENGINEER)
@require_POST
def save(request: HttpRequest, pk: int) -> HttpResponse:
    """Save one cell's `text` over what it `was`, or what is pasted at the cell, and reply in JSON.

    The reply has a `fault`, or a `question` to answer, and the cell's row as it is stored now.
    """
    study = find(request, Assessment.studies, pk=pk)
    columns = columns_of(study) if has_worksheet(study.declaration) else []
    column = next((column for column in columns if column.id == request.POST.get("column")), None)
    if column is None:
        return redirect(study)
    seat = seat_for(request, study)
    row = request.POST.get("row") or None
    text = request.POST.get("text", "")
    reply: dict[str, Any] = {}
    status = HTTPStatus.OK
    try:
        if "paste" in request.POST:
            is_confirmed = bool(request.POST.get("headings"))
            edits = pasted_edits(study, text, row, column.id, is_confirmed=is_confirmed)
        else:
            edits = [Edit(row or 0, column, text, request.POST.get("was", ""))]
        ids = save_cells(Actor.of(request), study, seat, edits, request.POST.dict())
        row = row or ids.get(0)
    except OpenQuestionError as question:
        choices = [(value, str(label)) for value, label in question.choices]
        reply["question"] = {"name": question.name, "prompt": str(question), "choices": choices}
    except ValidationError as error:
        is_conflict = getattr(error, "code", None) == "changed"
        status = HTTPStatus.CONFLICT if is_conflict else HTTPStatus.BAD_REQUEST
        reply["fault"] = " ".join(error.messages)
    study = Assessment.studies.get(pk=pk)
    if row in study.items:
        grid = Grid(study, signed_in(request), seat)
        reply |= {"row": row, "cells": grid.rows([row])[row], "summary": grid.summary()}
    return JsonResponse(reply, status=status)
