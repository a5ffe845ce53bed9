"""Reading the result of a run's simulation."""

from typing import Any

from django.utils.translation import gettext as _

from assessments.models import Run, Simulation
from engine.fleet.certainty import CHUNKS, DRAWS_IN_A_CHUNK
from engine.fleet.criteria import DIMENSIONS
from engine.methods.ti_rpi import METHOD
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
