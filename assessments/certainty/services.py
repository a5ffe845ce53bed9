import numpy as np
from django.utils.translation import gettext as _

from assessments.certainty.arrays import pack, record_of, unpack
from assessments.certainty.questions import open_questions
from assessments.models import Certainty, Chunk, DeviceResult, Run, Simulation
from assessments.results.overview import prepare_dashboard
from assessments.scoring.inputs import Inputs
from engine.fleet.certainty import CHUNKS, Doubts, Tally, combine, simulate
from engine.fleet.kernel import Fleet, score_fleet
from riskweb.database.bulk import insert_columns
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.services import enqueue, handles


def packed_inputs(inputs: Inputs) -> bytes:
    units, modes = inputs.register.units, [each.mode for each in inputs.modes]
    return pack(
        inputs.fleet,
        inputs.doubts,
        unit_ids=[each.pk for each in units],
        unit_types=[each.device_type_id or 0 for each in units],
        mode_ids=[each.pk for each in modes],
        mode_types=[each.device_type_id for each in modes],
    )


def start_simulation(run: Run, arrays: bytes) -> None:
    """Called as the run is stored. Its chunks are queued once that has been committed."""
    simulation = Simulation.objects.create(run=run, inputs=arrays)
    for number in range(CHUNKS):
        simulation.chunks.create(number=number, job=enqueue("certainty-chunk", urgent=False))


@handles("certainty-chunk")
def _chunk_job(attempt: Attempt) -> None:
    chunk = Chunk.objects.select_related("simulation__run").get(job=attempt.job)
    run, arrays = chunk.simulation.run, unpack(chunk.simulation.inputs)
    tally = simulate(
        record_of(Fleet, arrays), record_of(Doubts, arrays), run.settings, run.seed, chunk.number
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
    run, arrays = simulation.run, unpack(simulation.inputs)
    attempt.report(0.2, _("Combining the draws"))
    fleet, doubts = record_of(Fleet, arrays), record_of(Doubts, arrays)
    scores = score_fleet(fleet, run.settings)
    tallies = [
        record_of(Tally, unpack(each.tally or b"")) for each in simulation.chunks.order_by("number")
    ]
    found = combine(tallies, scores.zone)
    result_of = dict(
        DeviceResult.objects.filter(run=run).exclude(zone=None).values_list("device", "pk")
    )
    assessed = scores.zone > 0
    columns = {
        "result_id": np.array([result_of.get(each, 0) for each in arrays["unit_ids"].tolist()]),
        **{f"zone_{zone}": each for zone, each in enumerate(found.chances.T, start=1)},
        **{name: getattr(found, name) for name in ("rank_low", "rank_high", "borderline")},
    }
    questions = open_questions(arrays, fleet, doubts, scores, run.settings, found.borderline)
    types = dict(run.results.order_by().values_list("device_type", "type_name").distinct())
    modes = {mode["id"]: mode["name"] for profile in run.profiles.all() for mode in profile.modes}
    for each in questions:
        each |= {
            "type_name": types.get(each["device_type"]),
            "mode_name": modes.get(each["failure_mode"]),
        }
    with attempt.finishing():
        insert_columns(
            Certainty, [{name: each[assessed].tolist() for name, each in columns.items()}]
        )
        simulation.chunks.all().delete()
        Simulation.objects.filter(pk=simulation.pk).update(inputs=b"", open_questions=questions)
        prepare_dashboard(run)
