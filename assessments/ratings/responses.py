"""Replies that several rating pages and the API share."""

from http import HTTPStatus

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect

from assessments.models import Panelist
from assessments.ratings import sheet
from assessments.ratings.notation import UNANSWERED, as_text
from assessments.ratings.services import ChangedElsewhereError, require_seat, save_ratings
from assessments.ratings.workbook import rating_workbook
from riskweb.accounts.access import Actor, signed_in
from riskweb.documents.tables import attachment


def workbook_response(request: HttpRequest, panelist: Panelist) -> HttpResponse:
    """Return the seat's workbook as a download, if this user may answer for the seat."""
    require_seat(Actor.of(request), panelist)
    content = rating_workbook(panelist, signed_in(request))
    return attachment(f"ratings-{panelist.pk}", "xlsx", content)


def save_sheet(
    request: HttpRequest, panelist: Panelist, sections: list[sheet.Section]
) -> HttpResponse:
    """Save the posted answers, and reply with JSON or a redirect to the same page.

    The page's script posts single answers and asks for JSON. Without scripts the whole form comes.
    """
    status = HTTPStatus.OK
    fault = ""
    current = None
    try:
        save_ratings(Actor.of(request), panelist, sheet.posted_answers(sections, request.POST))
    except ChangedElsewhereError as error:
        status = HTTPStatus.CONFLICT
        fault = " ".join(error.messages)
        current = "" if error.current is UNANSWERED else as_text(error.current)
    except ValidationError as error:
        status = HTTPStatus.BAD_REQUEST
        fault = " ".join(error.messages)
    if request.headers.get("Accept") == "application/json":
        return JsonResponse({"fault": fault, "current": current}, status=status)
    if fault:
        messages.error(request, fault)
    return redirect(request.get_full_path())
