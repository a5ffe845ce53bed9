from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.db.models.signals import post_init
from django.utils import timezone

from devices.models import Site
from riskweb.jobs import services
from riskweb.jobs.attempt import Attempt, UnavailableError
from riskweb.jobs.models import Job

pytestmark = pytest.mark.django_db


@pytest.fixture
def job(monkeypatch):
    def make(before_the_end=lambda: None):
        def handler(attempt):
            with attempt.finishing():
                Site.objects.create(name="Written", key=f"written{Site.objects.count()}")
                before_the_end()

        monkeypatch.setitem(services.HANDLERS, "test", handler)
        return services.enqueue("test")

    return make


@pytest.fixture
def rung(monkeypatch):
    ids = []
    monkeypatch.setattr(services, "_ring", ids.append)
    return ids


def silent(job, **fields):
    Job.objects.filter(pk=job.pk).update(
        heartbeat_at=timezone.now() - timedelta(minutes=5), **fields
    )


def raising(error):
    def raise_it():
        raise error

    return raise_it


def test_the_worker_is_rung_only_after_the_commit(job, rung, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        queued = job()
        assert rung == []
    assert rung == [queued.pk]


def test_a_job_delivered_twice_is_done_once(job):
    queued = job()
    services.perform(queued.pk)
    services.perform(queued.pk)
    assert (Job.objects.get().state, Site.objects.count()) == ("done", 1)


def test_bad_input_and_a_crash_end_differently_and_write_nothing(job):
    services.perform(job(raising(ValidationError("Row 3 is bad."))).pk)
    services.perform(job(raising(KeyError("secret detail"))).pk)
    refused, failed = Job.objects.order_by("pk")
    assert (refused.state, refused.message) == ("refused", "Row 3 is bad.")
    assert failed.state == "failed"
    assert "secret" not in failed.message
    assert not Site.objects.exists()


def test_an_attempt_that_was_taken_over_writes_nothing(job):
    services.perform(job(lambda: Job.objects.update(attempts=2)).pk)
    assert not Site.objects.exists()
    assert Job.objects.get().state == "running"


def test_the_sweep_requeues_what_went_silent_and_gives_up_after_three_tries(job, rung):
    lost, dead, hopeless, alive = job(), job(), job(), job()
    silent(lost)
    silent(dead, state="running", attempts=1)
    silent(hopeless, state="running", attempts=3)
    Job.objects.filter(pk=alive.pk).update(state="running", attempts=1)
    services.sweep()
    assert list(Job.objects.order_by("pk").values_list("state", flat=True)) == [
        "queued",
        "queued",
        "failed",
        "running",
    ]
    assert sorted(rung) == [lost.pk, dead.pk]


def test_a_broker_that_is_down_leaves_the_job_queued(
    job, monkeypatch, django_capture_on_commit_callbacks
):
    monkeypatch.setattr(services.app, "connection_for_write", raising(ConnectionError()))
    with django_capture_on_commit_callbacks(execute=True):
        job()
    assert Job.objects.get().state == "queued"


@pytest.mark.parametrize(
    "meanwhile",
    [
        pytest.param({"state": "running", "attempts": 1}, id="claimed"),
        pytest.param({"state": "done", "attempts": 1}, id="finished"),
        pytest.param({"state": "queued", "attempts": 1}, id="claimed and queued again"),
        pytest.param({"state": "failed", "attempts": 0}, id="given up"),
    ],
)
def test_a_job_that_changes_between_reading_and_claiming_is_left_alone(job, meanwhile):
    queued = job()

    def another_worker(**signal):
        Job.objects.update(**meanwhile)

    # Reading the job makes a Job object, which is the moment just before the claim.
    post_init.connect(another_worker, Job)
    try:
        services.perform(queued.pk)
    finally:
        post_init.disconnect(another_worker, Job)
    assert Job.objects.values("state", "attempts").get() == meanwhile
    assert not Site.objects.exists()


def test_doing_one_job_leaves_the_others_as_they_were(job):
    done, waiting, running = job(), job(), job()
    Job.objects.filter(pk=running.pk).update(state="running", attempts=1)
    services.perform(done.pk)
    states = dict(Job.objects.values_list("pk", "state"))
    assert states == {done.pk: "done", waiting.pk: "queued", running.pk: "running"}


def test_a_job_that_waited_long_is_not_taken_for_dead_once_it_is_claimed(job, rung):
    queued = job(services.sweep)
    silent(queued)
    services.perform(queued.pk)
    assert (Job.objects.get().state, rung) == ("done", [])


def test_an_attempt_whose_job_was_queued_again_writes_nothing(job):
    services.perform(job(lambda: Job.objects.update(state="queued")).pk)
    assert not Site.objects.exists()


def test_the_sweep_rings_once_for_each_silence_and_leaves_finished_jobs(job, rung):
    lost, finished = job(), job()
    silent(lost)
    silent(finished, state="done", attempts=3)
    services.sweep()
    services.sweep()
    assert rung == [lost.pk]
    assert Job.objects.get(pk=finished.pk).state == "done"


def test_jobs_that_someone_waits_for_go_first_and_the_others_wait_their_turn(job):
    job()
    asked = services.enqueue("test", urgent=False)
    other = services.enqueue("test", urgent=False)
    urgent = services.enqueue("test")
    services.run_urgent_jobs_then(asked.pk)
    for each in (asked, other, urgent):
        each.refresh_from_db()
    assert urgent.finished_at < asked.finished_at
    assert other.state == "queued"


def test_a_job_that_its_caller_will_do_is_not_offered_to_workers(
    job, rung, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True):
        own = services.enqueue("test", ring=False)
    assert (rung, own.is_urgent) == ([], False)


def test_another_systems_fault_fails_the_job_with_its_message(job):
    services.perform(job(raising(UnavailableError("No answer."))).pk)
    assert Job.objects.values_list("state", "message").get() == ("failed", "No answer.")


def test_a_heartbeat_keeps_a_long_job_alive_and_shows_its_progress(job, rung):
    running = job()
    silent(running, state="running")
    attempt = Attempt(running)
    attempt.report(0.5, "Halfway")
    attempt._beat()
    services.sweep()
    assert Job.objects.values_list("state", "message").get() == ("running", "Halfway")
