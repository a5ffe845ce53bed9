from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from assessments.models import Run, Simulation
from engine.fleet.certainty import CHUNKS, DRAWS_IN_A_CHUNK
from engine.fleet.criteria import DIMENSIONS
from engine.methods.ti_rpi import METHOD
from riskweb.accounts.access import find, signed_in
from riskweb.accounts.scope import Scope
from riskweb.jobs.models import State


def certainty_of(run: Run, scope: Scope, borderline: int | None = None) -> dict[str, Any]:
    """What the dashboard says of how sure a run is."""
    simulation = Simulation.objects.defer("inputs").select_related("job").filter(run=run).first()
    if simulation is None:
        return {}
    if (state := simulation.state) != State.DONE:
        return {
            "state": state,
            "done": simulation.chunks.exclude(tally=None).count(),
            "chunks": CHUNKS,
        }
    return {
        "state": state,
        "draws": CHUNKS * DRAWS_IN_A_CHUNK,
        "borderline": borderline
        if borderline is not None
        else scope.narrow(run.results.filter(certainty__borderline=True)).count(),
        "questions": [
            each
            | {"label": _(DIMENSIONS.get(each["about"]) or METHOD.criterion(each["about"]).label)}
            for each in simulation.open_questions
        ]
        if scope.owns(run)
        else None,
    }


def panel(request: HttpRequest, pk: int) -> HttpResponse:
    """The dashboard polls this until the simulation ends."""
    run = find(request, Run, pk=pk)
    return render(
        request,
        "results/certainty.html",
        {"run": run, "certainty": certainty_of(run, signed_in(request).scope), "polled": True},
    )
