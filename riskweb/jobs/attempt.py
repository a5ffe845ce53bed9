"""One worker's attempt at one job."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import Error, connection, transaction
from django.utils import timezone

from riskweb.history.events import Action, note_event
from riskweb.jobs.models import Job, State

BEAT_SECONDS = 1
logger = logging.getLogger(__name__)


class SupersededError(Exception):
    """The job was given up for dead and handed to another worker."""


class UnavailableError(Exception):
    """Another system did not do its part. The job fails with this message."""


class Attempt:
    """What a handler uses to report on its job, and to end it."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self._progress: dict[str, Any] = {}
        self._ending: tuple[State, str] = (State.DONE, "")

    def report(self, progress: float, message: str) -> None:
        """Show people how far the job has come, from 0 to 1, and what it is doing."""
        self._progress = {"progress": progress, "message": message}
        # Inside a transaction nobody would see it; the next heartbeat carries it out.
        if not connection.in_atomic_block:
            self._beat()

    def refuse(self, message: str) -> None:
        """Make `finishing` end the job as bad input, keeping what it wrote to explain why."""
        self._ending = (State.REFUSED, message)

    @contextmanager
    def finishing(self) -> Iterator[None]:
        """Open the transaction in which a handler writes its results and the job ends.

        The results are therefore stored once or not at all.
        """
        with transaction.atomic():
            yield
            if not self.end(*self._ending):
                raise SupersededError

    @transaction.atomic
    def end(self, state: State, message: str) -> bool:
        """End the job in this state. Return False if this attempt no longer holds it."""
        if not self._update(state=state, message=message, progress=1, finished_at=timezone.now()):
            return False
        logger.info("%s: %s", self.job, state, extra={"fields": {"state": state}})
        # Preparing a page is no more of an event than looking at one.
        is_awaited = self.job.is_urgent and self.job.handler != "page"
        if self.job.user_id or is_awaited or state != State.DONE:
            note_event(Action.JOB_ENDED, self.job.user, f"{self.job}: {state}")
        return True

    @contextmanager
    def heartbeat(self) -> Iterator[None]:
        """Keep showing that the worker is alive, from a thread, until the block ends."""
        stop = threading.Event()
        thread = threading.Thread(target=self._beat_until, args=[stop], daemon=True)
        # A job inside a caller's transaction is visible to no other connection.
        if not connection.in_atomic_block:
            thread.start()
        try:
            yield
        finally:
            stop.set()
            if thread.is_alive():
                thread.join()

    def _beat_until(self, stop: threading.Event) -> None:
        while not stop.wait(BEAT_SECONDS):
            try:
                self._beat()
            except Error:
                logger.warning("Job %s missed a heartbeat", self.job.pk, exc_info=True)
                connection.close()
        connection.close()  # Each thread has a connection of its own.

    def _beat(self) -> None:
        self._update(heartbeat_at=timezone.now(), **self._progress)

    def _update(self, **values: Any) -> bool:
        # This matches no row once a sweep has given the job up, or handed it to another worker.
        mine = Job.objects.filter(pk=self.job.pk, state=State.RUNNING, attempts=self.job.attempts)
        return bool(mine.update(**values))
