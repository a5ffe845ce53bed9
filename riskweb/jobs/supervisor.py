"""Keeping a worker alive beside the embedded web server."""

import logging
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

logger = logging.getLogger(__name__)


@contextmanager
def supervised_worker() -> Iterator[None]:
    """Run a worker process until the block ends, and start another whenever it dies."""
    stop = threading.Event()
    thread = threading.Thread(target=_keep_running, args=[stop])
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def _keep_running(stop: threading.Event) -> None:
    # The same code as this process, whether that is installed or a checkout. -P keeps folders
    # in the working directory from shadowing it.
    paths = [str(Path(__file__).resolve().parents[2]), os.environ.get("PYTHONPATH")]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, paths))}
    command = [sys.executable, "-P", "-m", "riskweb", "worker", "--until-stdin-closes"]
    while not stop.is_set():
        # Leaving this block, or dying, closes the pipe and so ends the worker. It logs to standard
        # error; on standard output there is only the solver's chatter.
        with subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            env=environment,
            start_new_session=True,
        ) as worker:
            while worker.poll() is None and not stop.wait(0.2):
                pass
        if not stop.wait(1):
            logger.error("The worker ended with status %s; starting another", worker.returncode)
