"""The button that starts a run."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from assessments.models import Assessment
from assessments.results.thresholds import ThresholdForm
from assessments.runs.services import start_run
from assessments.services import ensure_current, save_assessment
from riskweb.accounts.access import Actor, find, requires
from riskweb.accounts.models import Role


@requires(Role.MANAGER)
@require_POST
def start(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Start a run, first adopting the thresholds if the dashboard sent any.

    `?then=plan` or `programme` leads there once it is done, and not to the dashboard.
    """
    actor = Actor.of(request)
    assessment = find(request, Assessment, pk=pk) if pk else ensure_current(actor)
    thresholds = ThresholdForm(request.POST)
    if thresholds.is_valid():
        assessment = save_assessment(actor, assessment, {"settings": thresholds.cleaned_data})
    onward = f"?{request.GET.urlencode()}" if "then" in request.GET else ""
    return redirect(start_run(actor, assessment).get_absolute_url() + onward)
