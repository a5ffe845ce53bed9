"""What surrounds every request: its id, its log line, and a database that is away."""

import logging
import time
import uuid
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponseBase

from riskweb import logs
from riskweb.web.errors import unavailable

logger = logging.getLogger(__name__)


def address_of(request: HttpRequest) -> str:
    """Only what our own proxies added is believed."""
    forwarded = request.headers.get("X-Forwarded-For", "").split(",")
    hops = [*filter(None, map(str.strip, forwarded)), request.META.get("REMOTE_ADDR", "")]
    return hops[max(len(hops) - 1 - settings.PROXIES, 0)]


class Requests:
    def __init__(self, respond: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self._respond = respond

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        started, name = time.perf_counter(), uuid.uuid4().hex[:16]
        with logs.about(request=name, address=address_of(request)):
            response = self._respond(request)
            response["X-Request-ID"] = name
            fields = {
                "method": request.method,
                # A one-time link is a secret, and a query may hold anything.
                "path": "/join/…" if request.path.startswith("/join/") else request.path,
                "status": response.status_code,
                "ms": round(1000 * (time.perf_counter() - started)),
            }
            logger.info("%(method)s %(path)s %(status)s", fields, extra={"fields": fields})
        return response

    def process_exception(self, request: HttpRequest, error: Exception) -> Any:
        return (
            unavailable(request, error)
            if isinstance(error, OperationalError | InterfaceError)
            else None
        )
