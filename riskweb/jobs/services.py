"""The database is the record of a job; the broker only rings the worker's doorbell."""

import logging
from collections.abc import Callable
from datetime import timedelta

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext as _

from riskweb import logs
from riskweb.accounts.models import User
from riskweb.celery import app
from riskweb.jobs.attempt import Attempt, SupersededError, UnavailableError
from riskweb.jobs.models import Job, State

Handler = Callable[[Attempt], None]
MAX_ATTEMPTS = 3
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


def enqueue(
    handler: str, user: User | None = None, *, ring: bool = True, urgent: bool = True
) -> Job:
    """Queue a job and return it. A worker is woken once the caller's transaction has committed.

    Without `ring` no worker is woken, because the caller means to `perform` the job itself. An
    `urgent` job is one that someone waits for, and workers take it before the others.
    """
    job = Job.objects.create(handler=handler, user=user, is_urgent=urgent and ring)
    if ring:
        transaction.on_commit(lambda: _ring(job.pk))
    return job


def _ring(job_id: int) -> None:
    """Tell the workers of a job. If that fails, the sweep tells them again later."""
    try:
        with app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
            app.send_task("riskweb.perform", [job_id], connection=broker, retry=False)
    except Exception as error:
        logger.warning("The broker did not take job %s, which stays queued: %s", job_id, error)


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
    with logs.log_context(job=job_id, handler=job.handler, attempt=job.attempts):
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
    except (OperationalError, InterfaceError):
        # Its heartbeat stops, so the sweep queues it again, unless the commit did get through.
        logger.exception("Job %s lost the database", job_id)
        connection.close()
    except Exception:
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
