"""The measurements of `benchmarks.scale` at one size, over HTTP to gunicorn and real workers."""

import json
import random
import socket
import subprocess
import sys
import threading
import time
import timeit
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import requests
from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from assessments.models import Forecast, Run, Subject
from assessments.review.services import open_review
from assessments.scoring.inputs import gather_inputs
from assessments.services import ensure_current, save_panelist
from benchmarks import health_system
from devices.models import Device, FailureMode, Site
from engine.fleet.kernel import score_fleet
from maintenance.models import Schedule
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role, User
from riskweb.jobs.models import Job, State
from riskweb.jobs.services import enqueue

RATERS = 20
SECONDS_TO_AN_ANSWER = 1.0
VIEWS = 100
_WANTS_JSON = {"Accept": "application/json"}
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
            process.terminate()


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


def importing(manager: Person, kind: str, write: Callable[[Path], None]) -> Figures:
    """Return the time and memory that it takes to import the file that `write` makes."""
    path = settings.HOME / f"{kind}.csv"
    write(path)
    with workers(1) as memory, path.open("rb") as file:
        started = time.perf_counter()
        upload = manager.call("POST", "/api/v1/imports/", data={"kind": kind}, files={"file": file})
        manager.call("POST", f"/api/v1/imports/{upload.json()['id']}/start/", json={})
        wait_until(is_idle)
        return {f"Import {kind}, s": time.perf_counter() - started, f"Import {kind}, MB": memory()}


def a_run(manager: Person, name: str) -> Figures:
    """Return the time and memory of one run, and the time of the certainty job that follows."""
    with workers(2) as memory:
        started = time.perf_counter()
        response = manager.call("POST", "/api/v1/runs/", json={})
        run = Run.objects.get(pk=response.json()["id"])
        ended = Job.objects.filter(pk__gte=run.job_id).exclude(finished_at=None)
        wait_until(ended.filter(handler="run").exists)
        stored = time.perf_counter()
        figures = {f"{name}, s": stored - started, f"{name}, MB": memory()}
        wait_until(ended.filter(handler="certainty").exists)
        figures[f"{name}, certainty on two workers, s"] = time.perf_counter() - stored
        wait_until(is_idle)
    return figures


def runs(manager: Person) -> Figures:
    """Return the figures of two runs, and the time that scoring alone takes in the engine."""
    # The first shares the machine with PostgreSQL's tidying after the imports.
    figures = a_run(manager, "First run") | a_run(manager, "Second run")
    run = Run.objects.latest("pk")
    fleet = gather_inputs(run.assessment, run.as_of).fleet
    scoring = timeit.repeat(lambda: score_fleet(fleet, run.settings), number=1, repeat=9)
    return {"Scoring in the engine, s": float(np.median(scoring))} | figures


def schedules(manager: Person) -> Figures:
    """Return the time and memory of planning the intervals, and then of the calendar in force."""
    with workers(1) as memory:
        started = time.perf_counter()
        manager.call("POST", "/api/v1/schedules/", json={"run": Run.objects.latest("pk").pk})
        wait_until(is_idle)
        figures = {"Intervals and dates, s": time.perf_counter() - started}
        figures["Intervals and dates, MB"] = memory()
    # Today's hours may be too few for any choice, so this one lies midway along the curve.
    first = Schedule.objects.get()
    hours = round(np.mean([first.summary["curve"][end][1] for end in (0, -1)]))
    with workers(1) as memory:
        started = time.perf_counter()
        manager.call(
            "POST", "/api/v1/schedules/", json={"run": first.run_id, "hours_available": hours}
        )
        wait_until(is_idle)
        figures["The same within given hours, s"] = time.perf_counter() - started
        summary = Schedule.objects.latest("pk").summary
        figures["Its groups"] = summary["groups"]
        figures["Its distance to the bound, %"] = 100 * summary["gap"]
        started = time.perf_counter()
        manager.call("GET", "/calendar/")
        wait_until(is_idle)
        figures["The calendar in force, s"] = time.perf_counter() - started
        figures["Either of them, MB"] = memory()
    for name, address in {"Intervals": "/intervals/", "Calendar": "/calendar/"}.items():
        times = [manager.milliseconds(address) for _view in range(10)]
        figures[f"{name} page, median, ms"] = float(np.median(times))
    return figures


def forecasts(manager: Person) -> Figures:
    """Return the figures of a forecast, from the request to the stored result, and of its page."""
    with workers(1) as memory:
        started = time.perf_counter()
        manager.call("POST", "/api/v1/forecasts/", json={})
        wait_until(lambda: Forecast.objects.current() is not None)
        figures = {"A forecast, s": time.perf_counter() - started, "A forecast, MB": memory()}
        wait_until(is_idle)
        figures["A forecast with its whole track record, s"] = time.perf_counter() - started
    first, *later = (manager.milliseconds("/forecast/") for _view in range(11))
    return figures | {
        "Forecast page, first view, ms": first,
        "Forecast page, median, ms": float(np.median(later)),
    }


def monitoring(manager: Person) -> Figures:
    """Return the figures of a round of monitoring, of its pages, and of the report."""
    operator = Actor.command()
    open_review(operator, ensure_current(operator))  # A blind assessment has no report.
    figures = {}
    for name, method, address, body in (
        ("A round of monitoring", "GET", "/monitoring/", None),
        ("The report", "POST", "/api/v1/reports/", {"run": Run.objects.latest("pk").pk}),
    ):
        with workers(1) as memory:
            started = time.perf_counter()
            manager.call(method, address, json=body)
            wait_until(is_idle)
            figures |= {f"{name}, s": time.perf_counter() - started, f"{name}, MB": memory()}
    times = [manager.milliseconds("/monitoring/") for _view in range(10)]
    return figures | {"Monitoring page, median, ms": float(np.median(times))}


def pages(manager: Person) -> Figures:
    """Return the response times and the numbers of queries of the main pages and API lists."""
    chance = random.Random(4)
    run = Run.objects.current()
    device_ids = list(Device.objects.values_list("pk", flat=True))
    results = f"/api/v1/runs/{run.pk}/results/"
    addresses: dict[str, Callable[[], str]] = {
        "Dashboard": lambda: "/",
        "Ranked list": lambda: f"/ranking/?page={chance.randint(1, 20)}",
        "Device page": lambda: f"/devices/{chance.choice(device_ids)}/",
        "A label’s page": lambda: f"/d/{chance.choice(device_ids)}/",
        "API page of devices": lambda: f"/api/v1/devices/?cursor={chance.choice(device_ids)}-1",
        "API page of results": lambda: f"{results}?page={chance.randint(1, 10)}",
    }
    figures = {}
    for name, address in addresses.items():
        times = [manager.milliseconds(address()) for _view in range(VIEWS)]
        figures[f"{name}, 95th percentile, ms"] = float(np.percentile(times, 95))
        with CaptureQueriesContext(connection) as queries:
            manager.in_process.get(address())
        figures[f"{name}, queries"] = len(queries)
    first_views = [manager.milliseconds(f"/?site={site.pk}") for site in Site.objects.all()]
    figures["First view of one site’s dashboard, median, ms"] = float(np.median(first_views))
    return figures


def rating_during_a_run(manager: Person) -> Figures:
    """Return how fast and how reliably ratings are saved while a run is being computed."""
    operator = Actor.command()
    run_ended = threading.Event()
    assessment = ensure_current(operator)
    modes = list(FailureMode.objects.filter(starter={}))
    raters = [Person(manager.address, f"rater-{number}", Role.ENGINEER) for number in range(RATERS)]
    for rater in raters:
        save_panelist(operator, None, {"assessment": assessment, "user": rater.user})

    def rate(rater: Person) -> list[tuple[float, bool]]:
        """Rate until the run ends. Return each save's milliseconds and whether it succeeded."""
        chance = random.Random(rater.user.pk)
        saves = []
        while not run_ended.wait(chance.expovariate(1 / SECONDS_TO_AN_ANSWER)):
            mode = chance.choice(modes)
            started = time.perf_counter()
            page = f"/assessments/{assessment.pk}/rate/types/{mode.device_type_id}/"
            subject = Subject(failure_mode_id=mode.pk)
            form = {f"{subject.key}:S1": chance.choice("LMH"), "single": 1}
            is_saved = False
            with suppress(requests.RequestException):
                is_saved = rater.call("POST", page, data=form, headers=_WANTS_JSON).ok
            saves.append((1000 * (time.perf_counter() - started), is_saved))
        return saves

    with workers(2), ThreadPoolExecutor(RATERS) as pool:
        saves_by_rater = pool.map(rate, raters)
        try:
            manager.call("POST", "/api/v1/runs/", json={})
            wait_until(is_idle)
        finally:
            run_ended.set()
        all_saves = list(chain.from_iterable(saves_by_rater))
    times = [milliseconds for milliseconds, _is_saved in all_saves]
    saved = [is_saved for _milliseconds, is_saved in all_saves]
    if not assessment.panel.filter(user=raters[0].user, ratings__isnull=False).exists():
        raise RuntimeError("The raters saved nothing")
    return {
        "Saving a rating, 95th percentile, ms": float(np.percentile(times, 95)),
        "Saving a rating, saves": len(saved),
        "Saving a rating, errors": saved.count(False),
    }


def main(devices: int) -> None:
    """Build a health system of this many devices, measure it, and print the figures as JSON."""
    call_command("migrate", verbosity=0)
    health_system.make_types_and_panel(devices)
    figures: Figures = {}
    with web_server() as address:
        manager = Person(address, "manager", Role.MANAGER)
        for kind, write in (
            ("devices", health_system.write_devices),
            ("work-orders", health_system.write_orders),
        ):
            figures |= importing(manager, kind, partial(write, devices=devices))
        for step in (runs, schedules, forecasts, pages, rating_during_a_run, monitoring):
            figures |= step(manager)
    print(json.dumps(figures))
