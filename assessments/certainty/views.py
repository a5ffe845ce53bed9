"""The dashboard's panel on how sure a run is."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from assessments.certainty.selectors import certainty_of
from assessments.models import Run
from riskweb.accounts.access import find, signed_in


def panel(request: HttpRequest, pk: int) -> HttpResponse:
    """Return the panel, which the dashboard polls until the simulation ends."""
    run = find(request, Run, pk=pk)
    return render(
        request,
        "results/certainty.html",
        {"run": run, "certainty": certainty_of(run, signed_in(request).scope), "polled": True},
    )
