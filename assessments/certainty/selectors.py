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
    """Return what the dashboard says of how sure a run is. It is empty without a simulation.

    Pass the number of `borderline` devices if it is already known, to save counting them.
    """
    simulation = Simulation.objects.defer("inputs").select_related("job").filter(run=run).first()
    if simulation is None:
        return {}
    state = simulation.state
    if state != State.DONE:
        done = simulation.chunks.exclude(tally=None).count()
        return {"state": state, "done": done, "chunks": CHUNKS}
    if borderline is None:
        borderline = scope.narrow(run.results.filter(certainty__borderline=True)).count()
    questions = None
    if scope.owns(run):  # They count the devices of every site in the run.
        questions = [
            question | {"label": _label(question["about"])}
            for question in simulation.open_questions
        ]
    return {
        "state": state,
        "draws": CHUNKS * DRAWS_IN_A_CHUNK,
        "borderline": borderline,
        "questions": questions,
    }


def _label(about: str) -> str:
    return _(DIMENSIONS.get(about) or METHOD.criterion(about).label)
