"""What surrounds every request: its id, its log line, sign-in, and a database that is away."""

import logging
import time
import uuid
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponseBase
from django_htmx.http import HttpResponseClientRefresh

from riskweb import logs
from riskweb.database.disk import is_disk_full
from riskweb.web.errors import database_unavailable
from riskweb.web.language import use_accounts_language
from riskweb.web.timing import count_response

logger = logging.getLogger(__name__)


def address_of(request: HttpRequest) -> str:
    """Return the client's IP address, believing only what our own proxies have added."""
    forwarded = request.headers.get("X-Forwarded-For", "").split(",")
    hops = [address.strip() for address in forwarded if address.strip()]
    hops.append(request.META.get("REMOTE_ADDR", ""))
    # The last hops are our proxies, and the one before is the client, who can forge earlier ones.
    client_index = max(len(hops) - 1 - settings.PROXIES, 0)
    return hops[client_index]


class RequestMiddleware:
    """Middleware that gives a request an id and a log line, and a 503 if the database is away."""

    def __init__(self, respond: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self._respond = respond

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        started = time.perf_counter()
        request_id = uuid.uuid4().hex[:16]
        with logs.log_context(request=request_id, address=address_of(request)):
            response = self._respond(request)
            response["X-Request-ID"] = request_id
            fields = {
                "method": request.method,
                # A one-time link is a secret, and a query may hold anything.
                "path": "/join/…" if request.path.startswith("/join/") else request.path,
                "status": response.status_code,
                "ms": round(1000 * (time.perf_counter() - started)),
            }
            count_response(request, response.status_code, time.perf_counter() - started)
            logger.info("%(method)s %(path)s %(status)s", fields, extra={"fields": fields})
        return response

    def process_exception(self, request: HttpRequest, error: Exception) -> Any:
        if isinstance(error, OperationalError | InterfaceError) or is_disk_full(error):
            return database_unavailable(request, error)
        return None


class SignInMiddleware(LoginRequiredMiddleware):
    """Middleware that requires a sign-in for every view not marked `login_not_required`."""

    def process_view(self, request: HttpRequest, *view: Any) -> Any:
        # Finding the user reads the database, and `process_exception` sees only a view's errors.
        try:
            use_accounts_language(request)
            return super().process_view(request, *view)
        except (OperationalError, InterfaceError) as error:
            return database_unavailable(request, error)

    def handle_no_permission(self, request: HttpRequest, view_func: Any) -> Any:
        if "HX-Request" in request.headers:
            # Otherwise the sign-in page would be swapped into part of the open page.
            return HttpResponseClientRefresh()
        return super().handle_no_permission(request, view_func)
