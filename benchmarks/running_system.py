"""The web server, the workers and the people of `benchmarks.scale`."""

import socket
import subprocess
import sys
import time
import timeit
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import requests
from django.conf import settings
from django.test import Client

from riskweb.accounts.models import Role, User
from riskweb.jobs.models import Job, State
from riskweb.jobs.services import enqueue

Figures = dict[str, float]


class Person(requests.Session):
    """An HTTP session of a new account, signed in with the cookies that a browser would have."""

    def __init__(self, address: str, name: str, role: Role) -> None:
        super().__init__()
        self.address = address
        self.user = User.objects.create(username=name, role=role)
        self.in_process = Client(SERVER_NAME="localhost")
        self.in_process.force_login(self.user)
        self.cookies[settings.SESSION_COOKIE_NAME] = self.in_process.session.session_key
        # Django asks only that the cookie and the header agree.
        csrf_token = "b" * 32
        self.cookies["csrftoken"] = csrf_token
        self.headers["X-CSRFToken"] = csrf_token
        self.trust_env = False

    def call(self, method: str, path: str, **options: Any) -> requests.Response:
        """Send a request to the server and return the response, raising on an error status."""
        response = self.request(method, self.address + path, **options)
        response.raise_for_status()
        return response

    def milliseconds(self, path: str) -> float:
        """Return how long one GET of this path takes."""
        return 1000 * timeit.timeit(lambda: self.call("GET", path), number=1)


@contextmanager
def running(*arguments: str) -> Iterator[subprocess.Popen[bytes]]:
    """Run `python -m` with these arguments until the block ends."""
    # Standard output is kept for the figures.
    with subprocess.Popen([sys.executable, "-m", *arguments], stdout=sys.stderr) as process:
        try:
            yield process
        finally:
            # A worker that is asked to end would first finish its job.
            process.terminate() if arguments[0] == "gunicorn" else process.kill()


@contextmanager
def web_server() -> Iterator[str]:
    """Run gunicorn on a free port until the block ends, and yield its address once it answers."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        bind = f"127.0.0.1:{free.getsockname()[1]}"
    with running("gunicorn", "--config", "python:riskweb.gunicorn", "--bind", bind):
        wait_until(lambda: _is_answering(f"http://{bind}/healthz"))
        yield f"http://{bind}"


def _is_answering(url: str) -> bool:
    with suppress(requests.ConnectionError):
        return requests.get(url).ok
    return False


@contextmanager
def workers(count: int) -> Iterator[Callable[[], float]]:
    """Start new workers, and yield a function that returns the most memory any has used, in MB."""
    with ExitStack() as stack:
        # Without the sweep, no round of monitoring is mixed into another job's figures.
        command = ("riskweb", "worker", "--no-sweep")
        processes = [stack.enter_context(running(*command)) for _ in range(count)]
        # A finished job shows that one worker has started up. The pause is for the others.
        enqueue("dashboard")
        wait_until(is_idle)
        time.sleep(2)
        yield lambda: max(_peak_megabytes(process.pid) for process in processes)


def _peak_megabytes(pid: int) -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    peak_kibibytes = int(status.split("VmHWM:")[1].split()[0])
    return peak_kibibytes * 1024 / 10**6


def wait_until(holds: Callable[[], Any]) -> None:
    while not holds():
        time.sleep(0.1)


def is_idle() -> bool:
    """Return whether every job is done. Raise if one has failed or was refused."""
    if failed := Job.objects.filter(state__in=[State.FAILED, State.REFUSED]).first():
        raise RuntimeError(f"{failed}: {failed.message}")
    return not Job.objects.exclude(state=State.DONE).exists()
