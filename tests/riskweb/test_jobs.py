from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.db.models.signals import post_init
from django.utils import timezone

from devices.models import Site
from riskweb.jobs import services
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
