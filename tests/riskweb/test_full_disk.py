"""A full disk: a job that meets it stores nothing, and done again it stores its results once."""

import errno

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from assessments.models import Forecast
from devices.models import Device
from maintenance.models import Alert, Booking, Calendar, ChangeTally, Monitor, MonthTally
from riskweb.history.models import Event
from riskweb.jobs import services as jobs
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.models import Job, State
from tests.everything import make_everything
from tests.servers import own_environment, riskweb


def stored():
    # A report first brings these up to date, in transactions of their own.
    derived = {Booking, Calendar, Monitor, MonthTally, ChangeTally, Alert}
    models = set(apps.get_models()) - {Job, Event, *derived}
    return {model: list(model._base_manager.order_by("pk").values_list()) for model in models}


class AttemptWithoutRoom(Attempt):
    def end(self, state, message):
        if state == State.DONE:
            raise OSError(errno.ENOSPC, "No space left on device")
        return super().end(state, message)


def test_every_kind_of_job_can_fail_at_its_end_and_be_done_again(
    users, work, api, settings, tmp_path, monkeypatch
):
    attempt_properly = jobs._attempt
    tried = set()

    def fail_once_first(attempt):
        job = attempt.job
        if job.handler not in tried:
            tried.add(job.handler)
            before, job_count = stored(), Job.objects.count()
            attempt_properly(AttemptWithoutRoom(job))
            assert "disk is full" in Job.objects.get(pk=job.pk, state="failed").message, job
            assert [model for model, rows in stored().items() if rows != before[model]] == [], job
            assert Job.objects.count() == job_count
            Job.objects.filter(pk=job.pk).update(state="running", finished_at=None)
        attempt_properly(attempt)

    monkeypatch.setattr(jobs, "_attempt", fail_once_first)
    records = make_everything(users, work)
    forecast = Forecast.objects.filter(pk=records["forecasts"].pk)
    forecast.update(rankings_job=jobs.enqueue("forecast-rankings"))
    manager = api("manager")
    file = SimpleUploadedFile("list.csv", b"Tag,Name\n7,Ventilator\n")
    upload = manager.post("/api/v1/imports/", {"kind": "devices", "file": file}, "multipart").data
    manager.post(f"/api/v1/imports/{upload['id']}/start/")
    settings.BACKUP_FOLDER = str(tmp_path)
    settings.KEEP_RUNS_DAYS = 1
    for check in jobs.SCHEDULED:
        check()
    for handler in ("page", "dashboard", "calendar", "monitoring", "recall-proposals"):
        jobs.enqueue(handler)
    work()
    assert set(Job.objects.values_list("state", flat=True)) == {"done"}
    assert set(jobs.HANDLERS) - tried == {"recall-sync"}  # It would call FDA.
    assert (Device.objects.filter(asset_tag="7").count(), len(list(tmp_path.iterdir()))) == (1, 1)


FILL_SQLITE = """
from django.db import connection
from django.test import Client
from devices.models import Device
from riskweb.accounts.models import User

client = Client(SERVER_NAME="localhost")
client.force_login(User.objects.create(username="engineer", role="engineer"))
connection.cursor().execute("VACUUM")
for pages in (1, 10**9):  # SQLite takes 1 for as many as it has.
    connection.cursor().execute(f"PRAGMA max_page_count = {pages}")
    reply = client.post("/devices/new/", {"name": "Pump", "status": "unknown", "notes": "n" * 9000})
    print(reply.status_code, "disk is full" in reply.text, Device.objects.count())
"""


@pytest.mark.skipif(connection.vendor != "sqlite", reason="test_faults.py has PostgreSQL's")
def test_a_request_that_fills_sqlite_is_told_so_and_saves_nothing(tmp_path):
    with own_environment(tmp_path, migrated=True) as environment:
        printed = riskweb(environment, "shell", "-v0", "-c", FILL_SQLITE, check=True).stdout
    assert printed.splitlines() == ["503 True 0", "302 False 1"]
