from datetime import timedelta

import pytest
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from riskweb.jobs.models import Job
from tests.helpers import device

pytestmark = pytest.mark.django_db
TOKEN = {"Authorization": "Bearer for-prometheus"}


def test_metrics_are_off_until_a_token_is_set_and_then_need_it(client, settings, pages):
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404
    settings.METRICS_TOKEN = "for-prometheus"
    assert pages("administrator").get("/metrics").status_code == 401
    assert client.get("/metrics", headers=TOKEN).status_code == 200


def test_metrics_tell_of_waiting_jobs_and_of_requests_by_route(client, settings, pages):
    settings.METRICS_TOKEN = "for-prometheus"
    pages("viewer").get(f"/devices/{device('Secret name').pk}/")
    Job.objects.create(handler="run")
    Job.objects.update(created_at=timezone.now() - timedelta(minutes=10))
    text = client.get("/metrics", headers=TOKEN).text
    samples = {
        (sample.name, *sorted(sample.labels.values())): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
    assert samples["riskweb_jobs", "queued", "run"] == 1
    assert 600 <= samples["riskweb_oldest_queued_job_seconds",] < 700
    assert samples["riskweb_request_seconds_count", "2xx", "device"] >= 1
    assert samples["riskweb_last_backup_timestamp_seconds",] == 0
    assert "Secret" not in text
