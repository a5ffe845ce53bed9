"""The list of alerts, and the page on which one is answered."""

import hashlib
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from maintenance.alerts import words
from maintenance.alerts.answers import answer_alert, proposals_within
from maintenance.models import Alert, AlertAnswer
from maintenance.models.stored import Proposal
from maintenance.monitoring.refreshing import refresh_monitoring
from riskweb.accounts.access import Actor, find, rights, visible
from riskweb.accounts.models import Role
from riskweb.web.forms import RadioList, form_page, posted


class AnswerForm(forms.Form):
    answer = forms.ChoiceField(label=_("Your answer"), widget=RadioList)
    reason = forms.CharField(
        label=_("What was found and done"),
        help_text=_("The report shows it with your name. An answer is never changed."),
        required=False,
        max_length=4000,
        widget=forms.Textarea({"rows": 3}),
    )
    seen = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, proposals: list[Proposal]) -> None:
        shown = [(proposal["model_key"], proposal["months"]) for proposal in proposals]
        self._seen = hashlib.sha256(repr(shown).encode()).hexdigest()
        super().__init__(data, initial={"seen": self._seen})
        answer: Any = self.fields["answer"]
        answer.choices = [
            choice
            for choice in AlertAnswer.choices
            if proposals or choice[0] != AlertAnswer.SHORTEN
        ]

    def clean(self) -> None:
        data = self.cleaned_data
        if data.get("answer") == AlertAnswer.SHORTEN and data.get("seen") not in ("", self._seen):
            self.data = {**dict(self.data.items()), "seen": self._seen}
            raise ValidationError(_("The proposal has changed. Look at it, and answer again."))


def alert_list(request: HttpRequest) -> HttpResponse:
    job = refresh_monitoring()
    alerts = visible(request, Alert.objects.select_related("order"))
    unanswered = alerts.unanswered().order_by("kind", "-pk")
    answered = alerts.exclude(answer="").order_by("-answered_at")
    shows_answered = "answered" in request.GET
    listed = answered if shows_answered else unanswered
    context = {
        "job": job,
        "unanswered": unanswered.count(),
        "answered": answered.count(),
        "shows_answered": shows_answered,
        "page": Paginator(listed, 30).get_page(request.GET.get("page")),
    }
    return render(request, "maintenance/alerts.html", context)


def alert_page(request: HttpRequest, pk: int) -> HttpResponse:
    """Show an alert with what it proposes, and save a manager's answer."""
    refresh_monitoring()
    alert = find(request, Alert, pk=pk)
    actor = Actor.of(request)
    if request.method == "POST":
        actor.require(Role.MANAGER, of=alert)
    proposals = proposals_within(alert, actor.scope)

    def save(data: dict[str, Any]) -> Alert:
        return answer_alert(actor, alert, data["answer"], data["reason"])

    matches = alert.recall.matches.unsettled() if alert.recall else None
    if matches is not None:
        matches = visible(request, matches.filter(device__site=alert.sites.first()))
    return form_page(
        request,
        AnswerForm(posted(request), proposals),
        save,
        template="maintenance/alert.html",
        done=str(_("Answered.")),
        alert=alert,
        can=rights(request.user, alert),
        advice=words.advice(alert, proposals),
        proposals=proposals,
        to_check=matches.to_check().count() if matches is not None else 0,
        failed_orders=reverse(
            "orders", query={"device_type": alert.device_type_id or "", "outcome": "failed"}
        ),
    )
