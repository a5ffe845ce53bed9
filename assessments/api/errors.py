"""The API's answer when a result is asked for too early."""

from rest_framework import exceptions, status

from riskweb.jobs.models import Job, State


class UnfinishedJobError(exceptions.APIException):
    """The 409 answer to a request for the result of a job that is not done."""

    status_code = status.HTTP_409_CONFLICT
    default_code = "unfinished"


def require_done(job: Job | None) -> None:
    """Raise UnfinishedJobError unless there is a job and it is done."""
    state = job.state if job else None
    if state != State.DONE:
        raise UnfinishedJobError(f"There is no result: the state is {state}.")
