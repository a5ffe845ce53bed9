"""Waiting inside a request for a job, for the few routes that must reply with its outcome."""

import time

from django.conf import settings

from riskweb.jobs.models import Job, State
from riskweb.jobs.services import perform

_LONGEST_WAIT_SECONDS = 100
_POLL_SECONDS = 0.1


def wait_for(job: Job) -> Job:
    """Return the job once it is over, or as it stands after a long wait.

    If no worker takes it up soon, because all are busy or none runs, it is done here.
    """
    started = time.monotonic()
    while not job.is_over and (waited := time.monotonic() - started) < _LONGEST_WAIT_SECONDS:
        if job.state == State.QUEUED and waited >= settings.JOB_PICKUP_SECONDS:
            perform(job.pk)
        else:
            time.sleep(_POLL_SECONDS)
        job.refresh_from_db()
    return job
