"""Starting a run of the fleet, and the job that scores and stores it."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

import engine
from assessments.certainty.services import packed_inputs, start_simulation
from assessments.models import Assessment, DeviceResult, Run
from assessments.models.facts import Layout
from assessments.models.stored import RunScope
from assessments.results.overview import prepare_dashboard
from assessments.scoring.hindsight import following_period, look_back
from assessments.scoring.inputs import Inputs, gather_inputs
from assessments.scoring.snapshot import frozen_profiles, frozen_records, frozen_results
from assessments.weights.sources import sources_in_force
from devices.models import Site
from engine.fleet.kernel import Scores, score_fleet
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.database import bulk
from riskweb.database.locks import snapshot
from riskweb.history.models import Change
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.models import State
from riskweb.jobs.services import enqueue, handles, perform
from riskweb.notices.models import WebhookEvent
from riskweb.notices.services import announce, link_to


@transaction.atomic
def start_run(
    actor: Actor,
    assessment: Assessment,
    as_of: date | None = None,
    *,
    looks_back: bool = False,
    ring: bool = True,
    simulates: bool = True,
) -> Run:
    """Queue a run of the assessment for the worker, and return it unfinished.

    `looks_back` also compares the ranking with the year that followed `as_of`. `simulates` has the
    run's certainty worked out afterwards. Without `ring` no worker is woken.
    """
    actor.require(Role.MANAGER, of=assessment)
    today = timezone.localdate()
    as_of = as_of or today
    if not 1960 <= as_of.year <= 2100:
        raise ValidationError({"as_of": _("This is not a plausible date.")})
    if looks_back:
        following_period(as_of)  # It refuses a day that no work orders follow.
    run = Run.objects.create(
        assessment=assessment,
        job=enqueue("run", actor.user, ring=ring),
        user=actor.user,
        as_of=as_of,
        hypothetical=as_of != today,
        looks_back=looks_back,
        settings=assessment.declaration.read_settings(assessment.settings),
        risk_threshold=assessment.risk_threshold,
        simulates=simulates and not looks_back,
    )
    run.sites.set(assessment.sites.all())
    return run


def run_now(
    actor: Actor,
    assessment: Assessment,
    as_of: date | None = None,
    *,
    looks_back: bool = False,
    simulates: bool = False,
) -> Run:
    """Carry out a run in this process and return it finished, for commands that have no worker."""
    run = start_run(
        actor, assessment, as_of, looks_back=looks_back, ring=False, simulates=simulates
    )
    perform(run.job_id)
    run = Run.objects.select_related("job").get(pk=run.pk)
    if run.job.state != State.DONE:
        raise ValidationError(run.job.message)
    return run


@handles("run")
def _run_job(attempt: Attempt) -> None:
    run = Run.objects.get(job=attempt.job)
    attempt.report(0.1, _("Reading the inventory and the ratings"))
    # In one snapshot, so that any edit that the inputs miss comes after `last_change`.
    with snapshot():
        run.last_change = Change.objects.aggregate(last=Max("pk"))["last"] or 0
        inputs = gather_inputs(run.assessment, run.as_of)
        sites = list(run.assessment.sites.all())

    attempt.report(0.4, _("Scoring the devices"))
    # Compressing leaves the interpreter free, so it costs no time beside the scoring.
    packing = ThreadPoolExecutor(1).submit(packed_inputs, inputs) if run.simulates else None
    # A run that was queued before an upgrade lacks the settings that came with it.
    run.settings = run.assessment.declaration.read_settings(run.settings)
    scores = score_fleet(inputs.fleet, run.settings)
    run.engine_version = engine.VERSION
    run.layout = asdict(Layout.for_new_runs())
    run.panel = inputs.answers.panel
    run.records = frozen_records(run, inputs)
    run.scope = _frozen_scope(run, sites)
    if run.looks_back:
        run.hindsight = look_back(inputs, scores, run.as_of)

    attempt.report(0.5, _("Storing the results"))
    with attempt.finishing():
        run.save()
        run.sites.set(sites)
        _store_results(attempt, run, inputs, scores)
        if packing and scores.zone.any():
            start_simulation(run, packing.result())
        prepare_dashboard(run)
        _announce(run)


def _announce(run: Run) -> None:
    facts = {
        "run": run.pk,
        "assessment": run.assessment_id,
        "as_of": run.as_of,
        "hypothetical": run.hypothetical,
        "url": link_to(run.get_absolute_url()),
    }
    announce(WebhookEvent.RUN_FINISHED, facts)


def _frozen_scope(run: Run, sites: list[Site]) -> RunScope:
    assessment = run.assessment
    device_types = list(assessment.device_types.all())
    return {
        "name": assessment.name,
        "sites": [str(site) for site in sites],
        "departments": assessment.departments,
        "device_types": [str(device_type) for device_type in device_types],
        "device_type_ids": [device_type.pk for device_type in device_types],
        "weight_sources": sources_in_force(assessment, run.settings),
    }


def _store_results(attempt: Attempt, run: Run, inputs: Inputs, scores: Scores) -> None:
    profiles = frozen_profiles(run, inputs)
    bulk.insert(profiles)
    step = _("Storing the results")

    def batches() -> Iterator[bulk.Columns]:
        for batch in frozen_results(run, inputs, scores, profiles):
            share_stored = batch["position"][0] / len(scores.zone)
            attempt.report(0.5 + 0.5 * share_stored, step)
            yield batch

    bulk.insert_columns(DeviceResult, batches())
