"""Replies that several rating pages and the API share."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect

from assessments.models import Panelist
from assessments.ratings import sheet
from assessments.ratings.notation import UNANSWERED, as_text
from assessments.ratings.services import ChangedElsewhereError, require_seat, save_ratings
from assessments.ratings.workbook import sheet_to_fill
from riskweb.accounts.access import Actor, signed_in
from riskweb.documents.tables import attachment


def workbook_response(request: HttpRequest, panelist: Panelist) -> HttpResponse:
    """Return the seat's workbook as a download, if this user may answer for the seat."""
    require_seat(Actor.of(request), panelist)
    content = sheet_to_fill(panelist, signed_in(request))
    return attachment(f"ratings-{panelist.pk}", "xlsx", content)


def save_sheet(
    request: HttpRequest, panelist: Panelist, sections: list[sheet.Section]
) -> HttpResponse:
    """Takes single answers from the page's script, or the whole form where scripts are off."""
    fault, current = "", None
    try:
        save_ratings(Actor.of(request), panelist, sheet.posted_answers(sections, request.POST))
    except ValidationError as error:
        fault = " ".join(error.messages)
        if isinstance(error, ChangedElsewhereError):
            current = "" if error.current is UNANSWERED else as_text(error.current)
    if request.headers.get("Accept") == "application/json":
        return JsonResponse(
            {"fault": fault, "current": current},
            status=409 if current is not None else 400 if fault else 200,
        )
    if fault:
        messages.error(request, fault)
    return redirect(request.get_full_path())
