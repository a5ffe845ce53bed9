from typing import Any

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


def _seat(request: HttpRequest, pk: int | None) -> tuple[Assessment | None, Panelist | None]:
    assessment = (
        find(request, Assessment, pk=pk) if pk else current_assessment(signed_in(request).scope)
    )
    return assessment, Panelist.objects.filter(
        assessment=assessment, user=signed_in(request)
    ).first()


@requires(Role.ENGINEER)
def rating_queue(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    assessment, panelist = _seat(request, pk)
    entries = queue(panelist, signed_in(request).scope) if panelist else []
    context = {
        "assessment": assessment,
        "panelist": panelist,
        "entries": entries,
        "done": sum(entry.done for entry in entries),
        "studies": visible(
            request,
            Assessment.studies.filter(panel__user=signed_in(request), review_opened_at=None),
        ),
        "can": rights(request.user, assessment),
        "others": visible(
            request, Assessment.objects.filter(panel__user=signed_in(request))
        ).exclude(pk=assessment.pk if assessment else 0),
    }
    return render(request, "ratings/queue.html", context)


@requires(Role.ENGINEER)
def seat_workbook(request: HttpRequest, pk: int, seat: int) -> HttpResponse:
    return workbook_response(request, find(request, Panelist, pk=seat, assessment=pk))


@requires(Role.ENGINEER)
def next_type(request: HttpRequest, pk: int, after: int) -> HttpResponse:
    _assessment, panelist = _seat(request, pk)
    for entry in queue(panelist, signed_in(request).scope) if panelist else []:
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
    assessment, panelist = _seat(request, pk)
    if panelist is None:
        return redirect("queue", pk)
    shows_records = request.method == "GET" and panelist.assessment.uses_records
    sections = sheet.sections(
        panelist, device_type, device, records_by_mode(device_type) if shows_records else {}
    )
    if request.method == "POST":
        return save_sheet(request, panelist, sections)
    questions = [each for section in sections for each in section.questions]
    context: dict[str, Any] = {
        "assessment": assessment,
        "panelist": panelist,
        "type": device_type,
        "device": device,
        "sections": sections,
        "total": len(questions),
        "answered": sum(bool(each.answer) for each in questions),
        "has_carried": any(each.carried for each in questions),
        "has_starter": any(each.starter for each in questions),
        "cannot_judge": CANNOT_JUDGE,
    }
    return render(request, "ratings/rate.html", context)
