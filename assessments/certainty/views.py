from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from assessments.models import Certainty, Run, Simulation
from engine.fleet.certainty import CHUNKS, DRAWS_IN_A_CHUNK
from engine.fleet.criteria import DIMENSIONS
from engine.methods.ti_rpi import METHOD
from riskweb.jobs.models import State


def certainty_of(run: Run) -> dict[str, Any]:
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
        "borderline": Certainty.objects.filter(result__run=run, borderline=True).count(),
        "questions": [
            each
            | {"label": _(DIMENSIONS.get(each["about"]) or METHOD.criterion(each["about"]).label)}
            for each in simulation.open_questions
        ],
    }


def panel(request: HttpRequest, pk: int) -> HttpResponse:
    """The dashboard polls this until the simulation ends."""
    run = get_object_or_404(Run, pk=pk)
    return render(
        request,
        "results/certainty.html",
        {"run": run, "certainty": certainty_of(run), "polled": True},
    )
