"""The pages for recalls, and for deciding which units they concern."""

from collections.abc import Iterable
from itertools import groupby
from typing import Any

from django import forms
from django.db import transaction
from django.db.models import F
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from devices.importing.services import visible_imports
from devices.models import (
    Device,
    MatchBasis,
    MatchState,
    Recall,
    RecallMatch,
    RecallSync,
    RecordSettings,
)
from devices.orders.device_lookup import find_device_by_number
from devices.recalls import services
from devices.recalls.exchange import RECALLS, export_recalls
from devices.recalls.lists import RecallFilters, RecallTable, with_counts
from devices.recalls.sync import latest_sync, start_sync, sync_counts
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

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name in services.missing_fields(self.instance):
            self.fields[name].required = False


class DecisionForm(forms.Form):
    """The day of a correction, and further units by tag or serial number, separated by commas."""

    corrected_on = forms.DateField(required=False)
    numbers = forms.CharField(required=False)


def recall_list(request: HttpRequest) -> HttpResponseBase:
    """Show the filtered recalls, those with units to check first, or download them."""
    recalls = with_counts(signed_in(request).scope).defer("codes", "reason", "action")
    newest = F("posted_on").desc(nulls_last=True)
    filters = RecallFilters.of(request, recalls.order_by("-to_check", "-still_open", newest, "-pk"))
    if "export" in request.GET:
        # Always CSV, since a list of serials can be longer than an Excel cell.
        return download("recalls", "csv", RECALLS.columns, export_recalls(filters.qs))
    sync = latest_sync()
    context = {
        "filters": filters,
        "table": paged_table(request, RecallTable, filters.qs),
        "sync": sync,
        "sync_counts": sync_counts(sync),
        "can_open_upload": _can_open_upload(Actor.of(request), sync),
        "syncs_daily": RecordSettings.current().sync_recalls,
    }
    return render(request, "recalls/list.html", context)


def _can_open_upload(actor: Actor, sync: RecallSync | None) -> bool:
    """Tell whether this person may open the import that gives a fetch's reasons."""
    if sync is None or sync.upload_id is None or not actor.can(RECALLS.role):
        return False
    return visible_imports(actor).filter(pk=sync.upload_id).exists()


def recall_page(request: HttpRequest, pk: int) -> HttpResponse:
    recall = find(request, Recall, pk=pk)
    matches = visible(request, recall.matches.select_related("device"))
    context = {
        "recall": recall,
        "groups": _group_matches(matches),
        "today": timezone.localdate(),
        "changes": history_of(recall),
    }
    return render(request, "recalls/recall.html", context)


def _group_matches(matches: Iterable[RecallMatch]) -> list[tuple[str, bool, list[RecallMatch]]]:
    """Return the matches in groups: a state, whether they are corrected, and the matches."""

    def display_order(match: RecallMatch) -> tuple[int, bool, int, str]:
        return (
            MatchState.values.index(match.state),
            bool(match.corrected_on),
            MatchBasis.values.index(match.basis),
            match.device.asset_tag,
        )

    ordered = sorted(matches, key=display_order)
    groups = groupby(ordered, key=lambda match: (match.state, bool(match.corrected_on)))
    return [(state, is_corrected, list(group)) for (state, is_corrected), group in groups]


@requires(Role.ENGINEER)
def edit_recall(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Edit a recall, or enter a new one if there is no id."""
    Actor.of(request).require_shared()
    recall = find(request, Recall, pk=pk) if pk else None
    form = RecallForm(posted(request), instance=recall or Recall(posted_on=timezone.localdate()))
    return form_page(
        request,
        form,
        lambda data: services.save_recall(Actor.of(request), recall, form.changes()),
        title=_("Edit a recall") if recall else _("Enter a recall"),
        lead=_("RiskWeb proposes the devices whose make, model or serial number it names."),
        section="recalls",
        cancel=recall.get_absolute_url() if recall else reverse("recalls"),
    )


@requires(Role.ENGINEER)
@require_POST
def decide(request: HttpRequest, pk: int) -> HttpResponse:
    """Confirm, dismiss or mark as corrected the recall for the ticked and the named units."""
    recall = find(request, Recall, pk=pk)
    run_button_action(request, lambda: _save_decisions(request, recall), _("Saved."))
    return redirect(recall)


@transaction.atomic
def _save_decisions(request: HttpRequest, recall: Recall) -> None:
    form = DecisionForm(request.POST)
    if not form.is_valid():
        raise forms.ValidationError(
            [str(fault) for faults in form.errors.values() for fault in faults]
        )
    devices = _chosen_devices(request, form.cleaned_data["numbers"])
    if not devices:
        raise forms.ValidationError(_("Tick or name at least one device."))
    state = MatchState.DISMISSED if "dismiss" in request.POST else MatchState.CONFIRMED
    corrected_on = None
    if "correct" in request.POST:
        corrected_on = form.cleaned_data["corrected_on"] or timezone.localdate()
    for device in devices:
        services.decide(Actor.of(request), recall, device, state, corrected_on)


def _chosen_devices(request: HttpRequest, numbers: str) -> list[Device]:
    """Return the ticked devices, then those with these comma-separated tags or serial numbers."""
    ticked = Device.objects.filter(pk__in=posted_ids(request, "device"))
    devices = list(visible(request, ticked))
    for text in numbers.split(","):
        if number := text.strip():
            devices.append(find_device_by_number(number, signed_in(request).scope))
    return devices


@requires(Role.MANAGER, everywhere=True)
@require_POST
def sync_now(request: HttpRequest) -> HttpResponse:
    """Start a fetch of new recalls from openFDA."""
    start_sync(Actor.of(request))
    return redirect("recalls")
