"""Counting the requests and their times, for Prometheus."""

from django.conf import settings
from django.http import HttpRequest
from prometheus_client import CollectorRegistry, Histogram

REGISTRY = CollectorRegistry()
_SECONDS = Histogram(
    "riskweb_request_seconds",
    "The time that requests took, by route and by the first digit of the status.",
    ["route", "status"],
    buckets=(0.05, 0.1, 0.3, 1, 3, 10),
    registry=REGISTRY,
)


def count_response(request: HttpRequest, status: int, seconds: float) -> None:
    if settings.METRICS_TOKEN:
        # The route's name and never its path, which may hold a secret and has no end of values.
        route = request.resolver_match.view_name if request.resolver_match else "unknown"
        _SECONDS.labels(route, f"{status // 100}xx").observe(seconds)
