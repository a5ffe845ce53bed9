"""The page on which the yearly evaluation is signed, and an evaluation's file."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from assessments.signoff.approvals import known_qualification
from maintenance.evaluations import services
from maintenance.models import ChangeTally, Conclusion, Evaluation, MonthTally
from maintenance.monitoring.changes import changed_intervals
from maintenance.monitoring.figures import Figures
from maintenance.monitoring.refreshing import refresh_monitoring
from riskweb.accounts.access import Actor, find, signed_in, visible
from riskweb.accounts.models import Role
from riskweb.documents.tables import attachment
from riskweb.jobs.models import State
from riskweb.web.forms import RadioList, form_page, posted


class EvaluationForm(forms.ModelForm):
    conclusion = forms.ChoiceField(
        label=gettext_lazy("Conclusion"), choices=Conclusion, widget=RadioList
    )

    class Meta:
        model = Evaluation
        fields = services.FIELDS
        widgets = {"findings": forms.Textarea({"rows": 5})}


def evaluations(request: HttpRequest) -> HttpResponse:
    """Show the year's figures and the earlier evaluations, and sign the posted one."""
    actor = Actor.of(request)
    if request.method == "POST":
        actor.require(Role.MANAGER)
    job = refresh_monitoring()
    today = timezone.localdate()
    changes = changed_intervals(visible(request, ChangeTally.objects.all()))
    initial = {"qualification": known_qualification(signed_in(request))}
    return form_page(
        request,
        EvaluationForm(posted(request), initial=initial),
        lambda data: services.sign_evaluation(actor, data),
        template="maintenance/evaluations.html",
        done=_("Signed. Its PDF keeps today’s figures."),
        job=job,
        today=today,
        due_on=services.evaluation_due_on(actor.scope),
        figures=Figures(visible(request, MonthTally.objects.all()), today),
        changed=len(changes),
        worse=sum(change.verdict == "worse" for change in changes),
        evaluations=visible(request, Evaluation.objects.defer("pdf").select_related("job")),
    )


def evaluation_file(request: HttpRequest, pk: int) -> HttpResponse:
    """Download an evaluation's PDF or, on a POST, try again to make one that failed."""
    evaluation = find(request, Evaluation, pk=pk)
    if request.method == "POST":
        services.make_file_again(Actor.of(request), evaluation)
    elif evaluation.job.state == State.DONE:
        day = timezone.localdate(evaluation.at)
        return attachment(f"evaluation-{day}", "pdf", bytes(evaluation.pdf))
    return redirect(evaluation)
