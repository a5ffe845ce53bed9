"""Real processes, and parts that fail. Each job ends once, whole, and no rating is lost."""

import json
import os
import signal
import sqlite3
import uuid
from contextlib import closing

import pytest
import redis
from celery import Celery

from tests.deployment import Deployment
from tests.servers import Api, administrators_token, own_environment, riskweb, serving, wait_for

# The tests share one system, and the test of a full disk leaves a job that has failed.
UNFINISHED_JOBS = "SELECT 1 FROM jobs_job WHERE state IN ('queued', 'running')"


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    if not os.environ.get("DATABASE_URL"):
        pytest.skip("Needs PostgreSQL")
    folder = tmp_path_factory.mktemp("deployment")
    with own_environment(folder) as own, Deployment(folder, own["DATABASE_URL"]) as deployment:
        deployment.up()
        deployment.api.call("devices/", {"name": "Ventilator"})
        yield deployment


def inventory(count=60):
    batch = uuid.uuid4().hex
    return "Tag,Name\n" + "".join(f"{batch}-{each},Infusion pump\n" for each in range(count))


def devices(api):
    return api.call("devices/")["count"]


def save_a_rating(api):
    """Gives a function that says whether it is still there."""
    assessment = api.call("assessments/")["results"][0]["id"]
    api.call(f"assessments/{assessment}/open-review/", {})
    seat = api.call("panelists/", {"assessment": assessment, "name": uuid.uuid4().hex})["id"]
    answer = {"panelist": seat, "failure_mode": 1, "criterion": "S1", "value": "H"}
    api.call("ratings/", answer)
    return lambda: api.call(f"ratings/?panelist={seat}")["results"][0]["value"] == "H"


def assert_whole(api, run):
    assert api.ending(run)["state"] == "done"
    found = api.call(f"{run}results/?page_size=1000")["results"]
    assert len(found) == len({each["device"] for each in found}) == devices(api)


def job_of(system, run):
    """Its id, how often it was taken up, and how often it ended."""
    [found] = system.sql(
        "SELECT id, attempts, (SELECT count(*) FROM history_event WHERE text LIKE "
        "'run ' || job.id || ':%') FROM jobs_job job WHERE id = "
        f"(SELECT job_id FROM assessments_run WHERE id = {run.split('/')[1]})"
    )
    return found


def test_the_compose_files_commands_serve_log_and_report_their_health(system):
    with system.service("worker") as worker:
        assert_whole(system.api, run := system.api.start_run())
        for name, each in (
            ("web", system.web),
            ("worker", worker),
            ("scheduler", system.scheduler),
        ):
            wait_for(lambda name=name, each=each: system.is_healthy(name, each))
    (worker.home / "alive").unlink()
    assert not system.is_healthy("worker", worker)
    requests, jobs = (
        [json.loads(line) for line in (each.home / "log").read_text().splitlines()]
        for each in (system.web, worker)
    )
    started = {"user": "it", "method": "POST", "path": "/api/v1/runs/", "status": 202}
    assert any(started.items() <= line.items() for line in requests)
    assert any(
        {"job": job_of(system, run)[0], "state": "done"}.items() <= each.items() for each in jobs
    )
    assert not any((each.home / "data").exists() for each in (system.web, worker))


def test_a_worker_killed_in_an_import(system):
    api, before = system.api, devices(system.api)
    with system.holding_up("history_event") as caught, system.service("worker") as worker:
        upload = api.start_import(inventory())
        caught()  # Its devices are written by now, and not committed.
        worker.kill()
    assert devices(api) == before
    with system.service("worker"):
        assert api.ending(upload)["counts"]["created"] == devices(api) - before == 60


def test_a_worker_killed_in_a_run(system):
    api = system.api
    with (
        system.holding_up("assessments_deviceresult") as caught,
        system.service("worker") as worker,
    ):
        run = api.start_run()
        caught()
        is_kept = save_a_rating(api)
        worker.kill()
    assert api.get(f"{api.address}/api/v1/{run}results/").status_code == 409
    with system.service("worker"):
        assert_whole(api, run)
    assert job_of(system, run)[1:] == (2, 1)
    assert is_kept()


def test_every_database_connection_dropped_in_a_run(system):
    api = system.api
    with system.service("worker") as worker:
        with system.holding_up("assessments_deviceresult") as caught:
            run = api.start_run()
            caught()
            is_kept = save_a_rating(api)
            system.sql(
                "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = "
                "current_database() AND pid <> pg_backend_pid() AND query NOT LIKE 'LOCK %'"
            )
        assert_whole(api, run)
        assert (worker.poll(), system.scheduler.poll()) == (None, None)
    assert job_of(system, run)[1:] == (2, 1)
    assert is_kept()


def test_redis_emptied_and_stopped_with_jobs_queued(system):
    api, before = system.api, devices(system.api)
    first = api.start_import(inventory())
    with redis.from_url(system.environment["REDIS_URL"]) as own:
        assert own.llen("riskweb:celery")
        own.flushall()
    with system.service("worker") as worker:
        assert api.ending(first)["state"] == "done"
        system.redis.kill()
        system.redis.wait()
        run, is_kept = api.start_run(), save_a_rating(api)
        system.start_redis()
        assert_whole(api, run)
        assert worker.poll() is None
    assert (devices(api) - before, job_of(system, run)[1:]) == (60, (1, 1))
    assert is_kept()


def test_redis_frozen_with_its_connections_open(system):
    api, before = system.api, devices(system.api)
    with system.service("worker") as worker:
        assert_whole(api, api.start_run())
        system.redis.send_signal(signal.SIGSTOP)
        try:
            # Without a timeout on its sockets, the server would never answer these.
            upload = api.start_import(inventory())
            run, is_kept = api.start_run(), save_a_rating(api)
        finally:
            system.redis.send_signal(signal.SIGCONT)
        assert api.ending(upload)["counts"]["created"] == devices(api) - before == 60
        assert api.ending(run)["state"] == "done"
        assert worker.poll() is None
    assert job_of(system, run)[1:] == (1, 1)
    assert is_kept()


def test_the_databases_disk_full_in_an_import_and_a_request(system):
    api, before, text = system.api, devices(system.api), inventory()
    with system.service("worker"):
        with system.full_disk("history_change"):
            assert "disk is full" in api.ending(api.start_import(text))["message"]
            refused = api.post(f"{api.address}/api/v1/devices/", json={"name": "Ventilator"})
            assert (refused.status_code, devices(api)) == (503, before)
            assert "disk is full" in refused.text
        assert api.ending(api.start_import(text))["counts"]["created"] == 60
    assert devices(api) - before == 60


@pytest.mark.slow
def test_two_workers_and_every_task_delivered_again(system):
    api, before, text = system.api, devices(system.api), inventory()
    with system.service("worker") as one, system.service("worker") as other:
        wait_for(lambda: all((each.home / "alive").exists() for each in (one, other)))
        uploads = [api.start_import(text) for _again in range(2)]
        counts = sorted(api.ending(each)["counts"]["created"] for each in uploads)
        assert (counts, devices(api) - before) == ([0, 60], 60)
        runs = [api.start_run() for _again in range(4)]
        with Celery(broker=system.environment["REDIS_URL"], set_as_current=False) as sender:
            sender.conf.broker_transport_options = {"global_keyprefix": "riskweb:"}
            for run in runs * 3:
                sender.send_task("riskweb.perform", [job_of(system, run)[0]])
        # Four simulations follow the runs, and a worker gives way to whatever else is running.
        wait_for(lambda: not system.sql(UNFINISHED_JOBS), seconds=600)
    for run in runs:
        assert_whole(api, run)
        assert job_of(system, run)[1:] == (1, 1)
        assert api.call(f"{run}results/")["results"][0]["certainty"]
    assert all('"state": "done"' in (each.home / "log").read_text() for each in (one, other))


def test_the_embedded_set_up_killed_in_a_run(tmp_path):
    if os.environ.get("DATABASE_URL"):
        pytest.skip("Runs with the tests on SQLite")
    environment = os.environ | {"RISKWEB_HOME": str(tmp_path), "RISKWEB_JOB_SILENCE": "6"}
    riskweb(environment, "migrate", check=True)
    token = administrators_token(environment)
    with closing(sqlite3.connect(tmp_path / "riskweb.sqlite3", timeout=60)) as database:
        database.execute(
            "CREATE TRIGGER for_ever AFTER INSERT ON assessments_deviceresult BEGIN SELECT max(n) "
            "FROM (WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n FROM c) SELECT n FROM c); "
            "END"
        )
        with serving(environment) as server:
            api = Api(server.address, token)
            api.ending(api.start_import(inventory()))
            api.call("assessments/", {"name": "Fleet"})
            is_kept, run = save_a_rating(api), api.start_run()
            wait_for(lambda: api.call(run)["progress"] >= 0.5 and is_being_written(tmp_path))
            server.process.kill()
        database.execute("DROP TRIGGER for_ever")
        assert database.execute("SELECT count(*) FROM assessments_profile").fetchone() == (0,)
    with serving(environment) as server:
        api.address = server.address
        assert_whole(api, run)
        assert is_kept()


def is_being_written(home):
    with closing(sqlite3.connect(home / "riskweb.sqlite3", timeout=0.5)) as database:
        try:
            database.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError:
            return True
    return False
