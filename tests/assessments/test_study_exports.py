"""The worker makes a study's files."""

import pytest

from assessments.models import Run, StudyExport
from assessments.studies.runs import start_study_run
from assessments.studies.services import create_study
from riskweb.jobs import waiting
from riskweb.jobs.models import Job
from tests.helpers import OPERATOR, reference_study


@pytest.fixture
def run(work):
    start_study_run(OPERATOR, create_study(OPERATOR, reference_study("fsaw")))
    work()
    return Run.of_studies.get()


def test_the_page_shows_progress_and_then_the_file(run, pages, work):
    viewer = pages("viewer")
    address = viewer.get(f"/study-runs/{run.pk}/export/pdf/").url
    assert "Waiting for the worker" in viewer.get(f"{address}?download").text
    work()
    assert viewer.get(f"{address}?download").content.startswith(b"%PDF")


def test_every_route_gives_the_one_file(run, pages, api):
    viewer = pages("viewer")
    files = {
        viewer.get(f"/study-runs/{run.pk}/?export=xlsx").content,
        viewer.get(f"/study-runs/{run.pk}/export/xlsx/", follow=True).content,
        api("viewer").get(f"/api/v1/study-runs/{run.pk}/xlsx/").content,
    }
    assert files == {bytes(StudyExport.objects.get().content)}


def test_a_waiting_route_leaves_the_job_to_a_worker_that_comes(
    run, api, work, settings, monkeypatch
):
    settings.JOB_PICKUP_SECONDS = 50
    monkeypatch.setattr(waiting.time, "sleep", lambda seconds: work())
    monkeypatch.setattr(waiting, "perform", lambda job: pytest.fail("The request made the file."))
    assert api("viewer").get(f"/api/v1/study-runs/{run.pk}/xlsx/").content.startswith(b"PK")


def test_an_export_that_failed_is_made_again(run, pages):
    viewer = pages("viewer")
    first = viewer.get(f"/study-runs/{run.pk}/export/xlsx/").url
    Job.objects.filter(handler="study-export").update(state="failed")
    assert viewer.get(f"/study-runs/{run.pk}/export/xlsx/").url != first
