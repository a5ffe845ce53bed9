"""`/metrics`: the instance's health in Prometheus's format. It holds nothing about any device."""

import os
from collections.abc import Iterator
from datetime import timedelta

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db.models import Count, Max, Min
from django.http import Http404, HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from riskweb.history.models import Action, Event
from riskweb.jobs.models import Job, State
from riskweb.notices.models import Delivery, DeliveryState
from riskweb.web import timing

_CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


class _FromTheDatabase(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        now = timezone.now()
        waiting = Job.objects.filter(state=State.QUEUED).aggregate(since=Min("created_at"))["since"]
        yield GaugeMetricFamily(
            "riskweb_oldest_queued_job_seconds",
            "How long the oldest queued job has waited.",
            (now - waiting).total_seconds() if waiting else 0,
        )
        unfinished = Job.objects.filter(state__in=[State.QUEUED, State.RUNNING])
        recent = Job.objects.filter(finished_at__gte=now - timedelta(days=1))
        jobs = GaugeMetricFamily(
            "riskweb_jobs", "Unfinished jobs, and those of the last day.", labels=["kind", "state"]
        )
        counted = (unfinished | recent).values_list("handler", "state").annotate(Count("pk"))
        for handler, state, count in counted:
            jobs.add_metric([handler, state], count)
        yield jobs
        deliveries = GaugeMetricFamily(
            "riskweb_deliveries", "Mail and webhook calls that are not sent.", labels=["state"]
        )
        for state in sorted(set(DeliveryState.values) - {DeliveryState.SENT}):
            deliveries.add_metric([state], Delivery.objects.filter(state=state).count())
        yield deliveries
        last = Event.objects.filter(action=Action.BACKED_UP).aggregate(at=Max("at"))["at"]
        yield GaugeMetricFamily(
            "riskweb_last_backup_timestamp_seconds",
            "When the last backup was made; 0 if none was.",
            last.timestamp() if last else 0,
        )


@login_not_required
def metrics(request: HttpRequest) -> HttpResponse:
    """Return the metrics to whoever sends RISKWEB_METRICS_TOKEN as a bearer token."""
    if not settings.METRICS_TOKEN:
        raise Http404
    sent = request.headers.get("Authorization", "")
    if not constant_time_compare(sent, f"Bearer {settings.METRICS_TOKEN}"):
        return HttpResponse(status=401, headers={"WWW-Authenticate": "Bearer"})
    registry = CollectorRegistry()
    registry.register(_FromTheDatabase())
    if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
        MultiProcessCollector(registry)
    else:
        registry.register(timing.REGISTRY)
    return HttpResponse(generate_latest(registry), _CONTENT_TYPE)
