"""The jobs that work out how sure a run is: several chunks of draws, then their sum."""

import numpy as np
from django.utils.translation import gettext as _

from assessments.certainty.arrays import pack, record_of, unpack
from assessments.certainty.questions import open_questions
from assessments.models import Certainty, Chunk, Run, Simulation
from assessments.models.stored import OpenQuestion
from assessments.results.overview import prepare_dashboard
from assessments.scoring.inputs import Inputs
from engine.fleet.certainty import CHUNKS, Tally, Uncertainty, combine, simulate
from engine.fleet.kernel import Fleet, score_fleet
from riskweb.database.bulk import insert_columns
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.services import enqueue, handles


def packed_inputs(inputs: Inputs) -> bytes:
    """Return the arrays that a simulation needs of a run, as bytes."""
    units = inputs.register.units
    modes = [rated.mode for rated in inputs.modes]
    return pack(
        inputs.fleet,
        inputs.doubts,
        unit_ids=[unit.pk for unit in units],
        unit_types=[unit.device_type_id or 0 for unit in units],
        mode_ids=[mode.pk for mode in modes],
        mode_types=[mode.device_type_id for mode in modes],
    )


def start_simulation(run: Run, arrays: bytes) -> None:
    """Queue the chunks of a run's simulation. Workers start on them once the run has committed."""
    simulation = Simulation.objects.create(run=run, inputs=arrays)
    for number in range(CHUNKS):
        simulation.chunks.create(number=number, job=enqueue("certainty-chunk", urgent=False))


@handles("certainty-chunk")
def _chunk_job(attempt: Attempt) -> None:
    chunk = Chunk.objects.select_related("simulation__run").get(job=attempt.job)
    run = chunk.simulation.run
    arrays = unpack(chunk.simulation.inputs)
    tally = simulate(
        record_of(Fleet, arrays),
        record_of(Uncertainty, arrays),
        run.settings,
        run.seed,
        chunk.number,
    )
    with attempt.finishing():
        # Under this lock exactly one chunk finds that it is the last.
        simulation = (
            Simulation.objects.select_for_update().defer("inputs").get(pk=chunk.simulation_id)
        )
        simulation.chunks.filter(pk=chunk.pk).update(tally=pack(tally))
        if not simulation.chunks.filter(tally=None).exists():
            simulation.job = enqueue("certainty", urgent=False)
            simulation.save(update_fields=["job"])


@handles("certainty")
def _combine_job(attempt: Attempt) -> None:
    simulation = Simulation.objects.get(job=attempt.job)
    run = simulation.run
    arrays = unpack(simulation.inputs)
    attempt.report(0.2, _("Combining the draws"))
    fleet = record_of(Fleet, arrays)
    doubts = record_of(Uncertainty, arrays)
    scores = score_fleet(fleet, run.settings)
    chunks = simulation.chunks.order_by("number")
    found = combine([record_of(Tally, unpack(chunk.tally or b"")) for chunk in chunks], scores.zone)

    result_ids = dict(run.results.exclude(zone=None).values_list("device", "pk"))
    columns = {
        "result_id": np.array([result_ids.get(pk, 0) for pk in arrays["unit_ids"].tolist()]),
        **{f"zone_{zone}": chances for zone, chances in enumerate(found.chances.T, start=1)},
        "rank_low": found.rank_low,
        "rank_high": found.rank_high,
        "borderline": found.borderline,
    }
    assessed = scores.zone > 0
    rows = {name: values[assessed].tolist() for name, values in columns.items()}
    questions = open_questions(arrays, fleet, doubts, scores, run.settings, found.borderline)
    _add_names(questions, run)
    with attempt.finishing():
        insert_columns(Certainty, [rows])
        simulation.chunks.all().delete()
        Simulation.objects.filter(pk=simulation.pk).update(inputs=b"", open_questions=questions)
        prepare_dashboard(run)


def _add_names(questions: list[OpenQuestion], run: Run) -> None:
    """Name each question's type and failure mode as they were called at the run."""
    named = run.results.order_by().values_list("device_type", "type_name").distinct()
    types: dict[int | None, str] = dict(named)
    modes = {mode["id"]: mode["name"] for profile in run.profiles.all() for mode in profile.modes}
    for question in questions:
        question["type_name"] = types.get(question["device_type"])
        question["mode_name"] = modes.get(question["failure_mode"])
