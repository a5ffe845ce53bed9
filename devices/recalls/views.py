from itertools import groupby

from django import forms
from django.db import transaction
from django.db.models import F
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from devices.models import Device, MatchBasis, MatchState, Recall, RecordSettings
from devices.orders.device_lookup import find_device_by_number
from devices.recalls import services
from devices.recalls.exchange import RECALLS, export_recalls
from devices.recalls.lists import RecallFilters, RecallTable, with_counts
from devices.recalls.sync import latest_sync, start_sync
from riskweb.accounts.access import Actor, find, requires, signed_in, visible
from riskweb.accounts.models import Role
from riskweb.documents.tables import download
from riskweb.history.services import history_of
from riskweb.web.forms import (
    ChangesForm,
    DateInput,
    form_page,
    posted,
    posted_ids,
    run_button_action,
)
from riskweb.web.lists import paged_table


class RecallForm(ChangesForm):
    class Meta:
        model = Recall
        fields = services.EDITABLE
        widgets = {
            "posted_on": DateInput,
            **dict.fromkeys(("product", "codes", "reason", "action"), forms.Textarea({"rows": 3})),
        }


class DecisionForm(forms.Form):
    corrected_on = forms.DateField(required=False)
    numbers = forms.CharField(required=False)


def recall_list(request: HttpRequest) -> HttpResponseBase:
    recalls = with_counts(signed_in(request).scope).defer("codes", "reason", "action")
    newest = F("posted_on").desc(nulls_last=True)
    filters = RecallFilters.of(request, recalls.order_by("-to_check", "-still_open", newest, "-pk"))
    if "export" in request.GET:
        # A list of serials can be longer than an Excel cell.
        return download("recalls", "csv", RECALLS.columns, export_recalls(filters.qs))
    context = {
        "filters": filters,
        "table": paged_table(request, RecallTable, filters.qs),
        "sync": latest_sync(),
        "syncs_daily": RecordSettings.current().sync_recalls,
    }
    return render(request, "recalls/list.html", context)


def recall_page(request: HttpRequest, pk: int) -> HttpResponse:
    recall = find(request, Recall, pk=pk)
    matches = sorted(
        visible(request, recall.matches.select_related("device")),
        key=lambda each: (
            MatchState.values.index(each.state),
            bool(each.corrected_on),
            MatchBasis.values.index(each.basis),
            each.device.asset_tag,
        ),
    )
    context = {
        "recall": recall,
        "groups": [
            (*standing, list(group))
            for standing, group in groupby(
                matches, lambda each: (each.state, bool(each.corrected_on))
            )
        ],
        "today": timezone.localdate(),
        "changes": history_of(recall),
    }
    return render(request, "recalls/recall.html", context)


@requires(Role.ENGINEER)
def edit_recall(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    recall = find(request, Recall, pk=pk) if pk else None
    form = RecallForm(posted(request), instance=recall or Recall(posted_on=timezone.localdate()))
    return form_page(
        request,
        form,
        lambda data: services.save_recall(Actor.of(request), recall, form.changes()),
        title=_("Edit a recall") if recall else _("Enter a recall"),
        lead=_("RiskWeb proposes the units whose make, model or serial number it names."),
        section="recalls",
        cancel=recall.get_absolute_url() if recall else reverse("recalls"),
    )


@requires(Role.ENGINEER)
@require_POST
def decide(request: HttpRequest, pk: int) -> HttpResponse:
    recall, form = find(request, Recall, pk=pk), DecisionForm(request.POST)
    state = MatchState.DISMISSED if "dismiss" in request.POST else MatchState.CONFIRMED

    @transaction.atomic
    def decide_all() -> None:
        if not form.is_valid():
            raise forms.ValidationError(
                [str(fault) for faults in form.errors.values() for fault in faults]
            )
        devices = [
            *visible(request, Device.objects.filter(pk__in=posted_ids(request, "device"))),
            *(
                find_device_by_number(each.strip(), signed_in(request).scope)
                for each in form.cleaned_data["numbers"].split(",")
                if each.strip()
            ),
        ]
        if not devices:
            raise forms.ValidationError(_("Tick or name at least one unit."))
        day = (
            (form.cleaned_data["corrected_on"] or timezone.localdate())
            if "correct" in request.POST
            else None
        )
        for device in devices:
            services.decide(Actor.of(request), recall, device, state, day)

    run_button_action(request, decide_all, _("Saved."))
    return redirect(recall)


@requires(Role.MANAGER, everywhere=True)
@require_POST
def sync_now(request: HttpRequest) -> HttpResponse:
    start_sync(Actor.of(request))
    return redirect("recalls")
