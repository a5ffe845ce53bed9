"""The API's answer when a result is asked for too early."""

from rest_framework import exceptions, status

from riskweb.jobs.models import Job, State


class UnfinishedJobError(exceptions.APIException):
    status_code = status.HTTP_409_CONFLICT
    default_code = "unfinished"


def require_done(job: Job | None) -> None:
    if job is None or job.state != State.DONE:
        raise UnfinishedJobError(f"There is no result: the state is {job and job.state}.")
