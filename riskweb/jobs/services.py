"""The database is the record of a job; the broker only rings the worker's doorbell."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import F
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from riskweb import logs
from riskweb.accounts.models import User
from riskweb.celery import app
from riskweb.database.disk import is_disk_full
from riskweb.database.locks import hold_lock
from riskweb.jobs.attempt import Attempt, SupersededError, UnavailableError
from riskweb.jobs.models import Job, State
from riskweb.languages.choices import ENGLISH

Handler = Callable[[Attempt], None]
MAX_ATTEMPTS = 3
_REST_SECONDS = 10
_silent_until = 0.0
HANDLERS: dict[str, Handler] = {}
SCHEDULED: list[Callable[[], None]] = []
logger = logging.getLogger(__name__)


def handles(name: str) -> Callable[[Handler], Handler]:
    """Register the function that does the jobs of this name. It ends in `attempt.finishing()`."""
    return lambda handler: HANDLERS.setdefault(name, handler)


def on_every_sweep(check: Callable[[], None]) -> Callable[[], None]:
    """Register a quick function that enqueues a job if one is due. Every worker calls it."""
    SCHEDULED.append(check)
    return check


def enqueue_every(handler: str, interval: timedelta) -> None:
    """Queue a job that nobody waits for, unless one is under way or began within the interval.

    One that did not succeed is tried again within the hour.
    """

    def is_due() -> bool:
        last = Job.objects.filter(handler=handler).order_by("pk").last()
        if last is None:
            return True
        wait = interval if last.state == State.DONE else min(interval, timedelta(hours=1))
        return last.is_over and last.created_at <= timezone.now() - wait

    if is_due():
        with transaction.atomic():
            hold_lock(handler)  # Several schedulers may find it due at once.
            if is_due():
                enqueue(handler, urgent=False)


def enqueue(
    handler: str,
    user: User | None = None,
    *,
    ring: bool = True,
    urgent: bool = True,
    language: str = ENGLISH,
) -> Job:
    """Queue a job and return it. A worker is woken once the caller's transaction has committed.

    Without `ring` no worker is woken, because the caller means to `perform` the job itself. An
    `urgent` job is one that someone waits for, and workers take it before the others.
    """
    job = Job.objects.create(
        handler=handler, user=user, is_urgent=urgent and ring, language=language
    )
    if ring:
        transaction.on_commit(lambda: _ring(job.pk))
    return job


def _ring(job_id: int) -> None:
    """Tell the workers of a job. If that fails, the sweep tells them again later."""
    global _silent_until
    if time.monotonic() < _silent_until:
        return
    started = time.monotonic()
    try:
        with app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
            app.send_task("riskweb.perform", [job_id], connection=broker, retry=False)
    except Exception as error:
        logger.warning("The broker did not take job %s, which stays queued: %s", job_id, error)
        # After waiting for a broker that hangs, spare the next requests that wait.
        if time.monotonic() - started > 1:
            _silent_until = time.monotonic() + _REST_SECONDS


def run_urgent_jobs_then(job_id: int) -> None:
    """Perform every queued job that someone waits for, and then this one."""
    waiting = Job.objects.filter(state=State.QUEUED, is_urgent=True).order_by("pk")
    for urgent in list(waiting.values_list("pk", flat=True)):
        perform(urgent)
    perform(job_id)


def perform(job_id: int) -> None:
    """Do the job if it is still queued. Calling this twice does it once."""
    job = Job.objects.filter(pk=job_id, state=State.QUEUED).first()
    if job is None:
        return
    # This matches no row if another worker has claimed the job since we read it. The count of
    # attempts also catches a job that was claimed, given up and queued again meanwhile.
    unclaimed = Job.objects.filter(pk=job_id, state=State.QUEUED, attempts=job.attempts)
    claimed = unclaimed.update(
        state=State.RUNNING, attempts=F("attempts") + 1, heartbeat_at=timezone.now()
    )
    if not claimed:
        return
    job.attempts += 1
    with (
        logs.log_context(job=job_id, handler=job.handler, attempt=job.attempts),
        translation.override(job.language),
    ):
        _attempt(Attempt(job))


def _attempt(attempt: Attempt) -> None:
    job_id = attempt.job.pk
    try:
        with attempt.heartbeat():
            HANDLERS[attempt.job.handler](attempt)
    except SupersededError:
        logger.warning("Job %s was taken over; this attempt was rolled back", job_id)
    except ValidationError as error:
        attempt.end(State.REFUSED, " ".join(error.messages))
    except UnavailableError as error:
        attempt.end(State.FAILED, str(error))
    except Exception as error:
        _end_after_fault(attempt, error)


def _end_after_fault(attempt: Attempt, error: Exception) -> None:
    job_id = attempt.job.pk
    if is_disk_full(error):
        logger.exception("Job %s found the disk full", job_id)
        # If even this cannot be written, the sweep queues the job again once there is room.
        with suppress(OperationalError):
            attempt.end(State.FAILED, _("The server’s disk is full, so nothing was saved."))
    elif isinstance(error, OperationalError | InterfaceError):
        # Its heartbeat stops, so the sweep queues it again, unless the commit did get through.
        logger.exception("Job %s lost the database", job_id)
        connection.close()
    else:
        logger.exception("Job %s failed", job_id)
        message = _("RiskWeb hit a fault and saved nothing. The log has the details (job %(id)s).")
        attempt.end(State.FAILED, message % {"id": job_id})


def sweep() -> None:
    """Requeue jobs whose worker died, and ring again for those whose message was lost."""
    now = timezone.now()
    silent = Job.objects.filter(
        heartbeat_at__lt=now - timedelta(seconds=settings.JOB_SILENCE_SECONDS)
    )
    for job in silent.filter(state=State.RUNNING, attempts__gte=MAX_ATTEMPTS):
        Attempt(job).end(
            State.FAILED, _("The worker stopped each time it tried this. Nothing was saved.")
        )
    unfinished = silent.filter(state__in=[State.QUEUED, State.RUNNING])
    for job_id in list(unfinished.values_list("pk", flat=True)):
        # This matches no row if its worker has come back, or another sweep got here first.
        requeued = unfinished.filter(pk=job_id).update(
            state=State.QUEUED, heartbeat_at=now, progress=0, message=""
        )
        if requeued:
            _ring(job_id)
