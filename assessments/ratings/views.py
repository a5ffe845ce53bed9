"""An expert's rating queue, and the screens on which they rate a type or a unit."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from assessments.models import Assessment, Panelist
from assessments.ratings import sheet
from assessments.ratings.notation import CANNOT_JUDGE
from assessments.ratings.queue import queue
from assessments.ratings.records import records_by_mode
from assessments.ratings.responses import save_sheet, workbook_response
from assessments.services import current_assessment
from devices.models import Device, DeviceType
from riskweb.accounts.access import find, requires, rights, signed_in, visible
from riskweb.accounts.models import Role


def _assessment_and_seat(
    request: HttpRequest, pk: int | None
) -> tuple[Assessment | None, Panelist | None]:
    """Return this assessment, or else the current one, and the user's seat on its panel."""
    user = signed_in(request)
    assessment = find(request, Assessment, pk=pk) if pk else current_assessment(user.scope)
    panelist = Panelist.objects.filter(assessment=assessment, user=user).first()
    return assessment, panelist


@requires(Role.ENGINEER)
def rating_queue(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Show the types that the user has to rate, and the other panels on which they sit."""
    user = signed_in(request)
    assessment, panelist = _assessment_and_seat(request, pk)
    entries = queue(panelist, user.scope) if panelist else []
    blind_studies = Assessment.studies.filter(panel__user=user, review_opened_at=None)
    own_assessments = visible(request, Assessment.objects.filter(panel__user=user))
    context = {
        "assessment": assessment,
        "panelist": panelist,
        "entries": entries,
        "page": Paginator(entries, 100).get_page(request.GET.get("page")),
        "done": sum(entry.done for entry in entries),
        "studies": visible(request, blind_studies),
        "can": rights(request.user, assessment),
        "others": own_assessments.exclude(pk=assessment.pk if assessment else 0),
    }
    return render(request, "ratings/queue.html", context)


@requires(Role.ENGINEER)
def seat_workbook(request: HttpRequest, pk: int, seat: int) -> HttpResponse:
    """Return a seat's queue as a workbook to fill in and import."""
    return workbook_response(request, find(request, Panelist, pk=seat, assessment=pk))


@requires(Role.ENGINEER)
def next_type(request: HttpRequest, pk: int, after: int) -> HttpResponse:
    """Redirect to the first unfinished type other than `after`, or else to the queue."""
    _assessment, panelist = _assessment_and_seat(request, pk)
    entries = queue(panelist, signed_in(request).scope) if panelist else []
    for entry in entries:
        if not entry.done and entry.device_type.pk != after:
            return redirect("rate-type", pk, entry.device_type.pk)
    return redirect("queue", pk)


@requires(Role.ENGINEER)
@never_cache
def rate_type(request: HttpRequest, pk: int, device_type: int) -> HttpResponse:
    return _rate(request, pk, find(request, DeviceType, pk=device_type), None)


@requires(Role.ENGINEER)
@never_cache
def rate_unit(request: HttpRequest, pk: int, device: int) -> HttpResponse:
    unit = find(request, Device, pk=device)
    return _rate(request, pk, unit.device_type, unit)


def _rate(
    request: HttpRequest, pk: int, device_type: DeviceType | None, device: Device | None
) -> HttpResponse:
    """Show the rating screen of a type or of one unit, or save what is posted from it."""
    assessment, panelist = _assessment_and_seat(request, pk)
    if panelist is None:
        return redirect("queue", pk)
    shows_records = request.method == "GET" and panelist.assessment.uses_records
    records = records_by_mode(device_type) if shows_records else {}
    sections = sheet.sections(panelist, device_type, device, records)
    if request.method == "POST":
        return save_sheet(request, panelist, sections)
    questions = [question for section in sections for question in section.questions]
    context: dict[str, Any] = {
        "assessment": assessment,
        "panelist": panelist,
        "type": device_type,
        "device": device,
        "sections": sections,
        "total": len(questions),
        "answered": sum(1 for question in questions if question.answer),
        "has_carried": any(question.carried for question in questions),
        "has_starter": any(question.starter for question in questions),
        "cannot_judge": CANNOT_JUDGE,
    }
    return render(request, "ratings/rate.html", context)
