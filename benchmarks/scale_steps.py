"""The measurements of `benchmarks.scale` at one size, over HTTP to gunicorn and real workers."""

import io
import json
import random
import subprocess
import sys
import threading
import time
import timeit
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np
import requests
from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from assessments.models import Forecast, Run, Subject
from assessments.review.services import open_review
from assessments.scoring.inputs import gather_inputs
from assessments.services import ensure_current, save_panelist
from benchmarks import health_system
from benchmarks.every_page import every_page
from benchmarks.running_system import Figures, Person, is_idle, wait_until, web_server, workers
from devices.models import Device, FailureMode, WorkOrder
from engine.fleet.kernel import score_fleet
from maintenance.models import Schedule
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.jobs.models import Job, State

RATERS = 20
SECONDS_TO_AN_ANSWER = 1.0
VIEWS = 60
_WANTS_JSON = {"Accept": "application/json"}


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


def bare_copy(manager: Person) -> Figures:
    """Return how long PostgreSQL alone takes to store the orders, with their indexes and keys."""
    table = WorkOrder._meta.db_table
    rows = io.BytesIO()
    with connection.cursor() as cursor:
        cursor.copy_expert(f"COPY {table} TO STDOUT", rows)
        cursor.execute(f"CREATE TABLE bare (LIKE {table} INCLUDING ALL)")
        cursor.execute(
            "SELECT pg_get_constraintdef(oid) FROM pg_constraint "
            "WHERE conrelid = %s::regclass AND contype = 'f'",
            [table],
        )
        for (foreign_key,) in cursor.fetchall():
            cursor.execute(f"ALTER TABLE bare ADD {foreign_key}")
        rows.seek(0)
        seconds = timeit.timeit(lambda: cursor.copy_expert("COPY bare FROM STDIN", rows), number=1)
        cursor.execute("DROP TABLE bare")
    return {"A bare COPY of the orders, s": seconds}


def backup(manager: Person) -> Figures:
    """Return the time of `riskweb backup`, and the size of its file."""
    path = settings.HOME / "backup.zip"
    command = [sys.executable, "-m", "riskweb", "backup", str(path)]
    seconds = timeit.timeit(lambda: subprocess.check_call(command, stdout=sys.stderr), number=1)
    return {"Backup, s": seconds, "Backup, MB": path.stat().st_size / 10**6}


def tenfold_run(manager: Person) -> Figures:
    """Return the figures of a run of ten times the devices, with the same types and orders."""
    health_system.copy_devices(times=9)
    return a_run(manager, "A run of ten times the devices", with_certainty=False)


def a_run(manager: Person, name: str, *, with_certainty: bool = True) -> Figures:
    """Return the time and memory of one run, and the time of the certainty job that follows."""
    with workers(2) as memory:
        started = time.perf_counter()
        response = manager.call("POST", "/api/v1/runs/", json={})
        run = Run.objects.get(pk=response.json()["id"])
        ended = Job.objects.filter(pk__gte=run.job_id).exclude(finished_at=None)
        wait_until(ended.filter(handler="run").exists)
        stored = time.perf_counter()
        figures = {f"{name}, s": stored - started, f"{name}, MB": memory()}
        if Job.objects.get(pk=run.job_id).state != State.DONE:
            raise RuntimeError(f"{name} failed")
        if with_certainty:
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
    return figures


def forecasts(manager: Person) -> Figures:
    """Return the figures of a forecast, from the request to the stored result."""
    with workers(1) as memory:
        started = time.perf_counter()
        manager.call("POST", "/api/v1/forecasts/", json={})
        wait_until(lambda: Forecast.objects.current() is not None)
        figures = {"A forecast, s": time.perf_counter() - started, "A forecast, MB": memory()}
        wait_until(is_idle)
        figures["A forecast with its whole track record, s"] = time.perf_counter() - started
    return figures


def monitoring(manager: Person) -> Figures:
    """Return the figures of a round of monitoring, and of the report."""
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
    return figures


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
        for step in (
            bare_copy,
            runs,
            schedules,
            forecasts,
            pages,
            rating_during_a_run,
            monitoring,
            every_page,
            backup,
            tenfold_run,
        ):
            found = step(manager)
            print(f"{devices:,} devices: {found}", file=sys.stderr, flush=True)
            figures |= found
    print(json.dumps(figures))
