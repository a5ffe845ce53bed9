"""The page that a device's label opens, and what is sent from it."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache

from devices.models import Device, Status
from maintenance.calendar.refreshing import refresh_if_stale
from maintenance.inspections.checklist import Checklist, kept_device
from maintenance.inspections.forms import AttemptForm, ChecklistForm, EntryForm, FaultForm
from maintenance.inspections.recording import record
from maintenance.models import Alert, Booking, Inspection, Result, TaskOutcome
from riskweb.accounts.access import Actor, find, visible
from riskweb.accounts.models import Role
from riskweb.web.forms import submit

_RECENT = 4


@never_cache
def at_device(request: HttpRequest, pk: int) -> HttpResponse:
    """Show what the device needs, and record the form that is posted.

    The page's script asks for JSON, since it sends in the background and may have to send again.
    """
    device = find(request, Device, pk=kept_device(find(request, Device, pk=pk)).pk)
    is_booked = Booking.objects.in_force().filter(device=device).exists()
    if not is_booked and device.status != Status.RETIRED:
        refresh_if_stale()
    checklist = Checklist(device, timezone.localdate())
    sent = request.POST.get("form", "")

    def data_of(name: str) -> Any:
        return request.POST if name == sent else None

    forms: dict[str, EntryForm] = {
        "checklist": ChecklistForm(data_of("checklist"), checklist),
        "attempt": AttemptForm(data_of("attempt"), auto_id="attempt-%s"),
        "fault": FaultForm(data_of("fault"), auto_id="fault-%s"),
    }
    if sent in forms:
        actor = Actor.of(request)
        actor.require(Role.VIEWER if sent == "fault" else Role.ENGINEER)
        inspection = _save(actor, device, forms[sent])
        saved = inspection and reverse(
            "at-device", args=[device.pk], query={"saved": inspection.pk}
        )
        if request.headers.get("Accept") == "application/json":
            return JsonResponse({"saved": saved}, status=200 if saved else 400)
        if saved:
            return redirect(saved)
    context = {"checklist": checklist, "forms": forms, "sent": sent, **_news(request, checklist)}
    return render(request, "maintenance/at_device.html", context)


def _save(actor: Actor, device: Device, form: EntryForm) -> Inspection | None:
    def save(data: dict[str, Any]) -> Inspection:
        try:
            return record(actor, device, form.entry()).inspection
        except ValidationError as error:
            if getattr(error, "code", "") == "conflict":
                form.renew_key()
            raise

    return submit(form, save)


def _news(request: HttpRequest, checklist: Checklist) -> dict[str, Any]:
    """Return what someone who stands at the device should know."""
    device = checklist.device
    records = Inspection.objects.counted().filter(order__device=device).select_related("order")
    saved_id = request.GET.get("saved", "")
    saved = (
        records.filter(pk=saved_id).first() if saved_id.isdecimal() and len(saved_id) < 19 else None
    )
    concerns_it = Q(order__device=device)
    if device.device_type_id:
        concerns_it |= Q(device_type=device.device_type_id)
    failure = checklist.open_failure
    return {
        "device": device,
        "saved": saved,
        "drifting": saved.tasks.filter(is_drifting=True) if saved else [],
        "failed_tasks": failure.tasks.filter(outcome=TaskOutcome.FAILED) if failure else [],
        "recalls": device.recall_matches.unsettled().select_related("recall"),
        "alerts": visible(request, Alert.objects.unanswered().filter(concerns_it)),
        "open_faults": records.filter(result=Result.FAULT, order__closed_on=None)[:_RECENT],
        "recent": records.order_by("-order__opened_on", "-pk")[:_RECENT],
        "outcomes": TaskOutcome.choices,
    }
