"""Values that take work on the whole fleet, which a worker prepares for the page that wants them.

A page asks for one with `prepared`. If it is not there and the fleet is large, the page shows a
job's progress. That job calls the same view as the same person, which now works the value out and
leaves it in a cache that all processes share.
"""

from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from datetime import timedelta
from typing import Any, NamedTuple, TypeVar, cast

from django.core.cache import caches
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.test import RequestFactory
from django.urls import resolve
from django.utils import timezone
from django.utils.translation import gettext as _
from django_htmx.middleware import HtmxDetails

from riskweb.accounts.models import User
from riskweb.cache import cache_key
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.models import Job, State
from riskweb.jobs.services import enqueue, handles
from riskweb.languages.choices import current_language

T = TypeVar("T")
SIZE_CHECKS: list[Callable[[], bool]] = []
"""Functions that say whether there is so much data that a request must not work on all of it."""
_A_DAY = 86_400
_JUST_NOW = timedelta(seconds=30)
_page: ContextVar[HttpRequest | None] = ContextVar("page", default=None)


class _Stored(NamedTuple):
    version: str
    value: Any


class _NotPreparedError(Exception):
    def __init__(self, job: Job) -> None:
        self.job = job


def prepared(
    parts: tuple[Any, ...],
    compute: Callable[[], T],
    *,
    version: Any = None,
    may_lag: bool = False,
) -> T:
    """Return what `compute` gives, from the shared cache if it is there for this version.

    `parts` and `version` must name all that the value depends on. With `may_lag`, a page gets an
    earlier version's value while the worker makes the new one, and `request.lags` is set.
    """
    key = cache_key(parts)
    stored: _Stored | None = caches["shared"].get(key)
    if stored and stored.version == str(version):
        return cast(T, stored.value)
    request = _page.get()
    if request and _is_large():
        can_lag = bool(stored and may_lag)
        job = _job_for(request, key, str(version), shares=can_lag)
        if stored and can_lag:
            request.lags = True  # type: ignore[attr-defined]
            return cast(T, stored.value)
        # If a job has just ended and left nothing, the cache is down, and another would not help.
        if not job.is_over:
            raise _NotPreparedError(job)
    value = compute()
    caches["shared"].set(key, _Stored(str(version), value), 7 * _A_DAY)
    return value


def prepared_if_large(
    parts: tuple[Any, ...], compute: Callable[[], T], *, version: Any = None, may_lag: bool = False
) -> T:
    """Do as `prepared` does, for a value that a small fleet's page simply works out each time."""
    return prepared(parts, compute, version=version, may_lag=may_lag) if _is_large() else compute()


def _is_large() -> bool:
    return any(is_large() for is_large in SIZE_CHECKS)


def _job_for(request: HttpRequest, value_key: str, wanted: str, *, shares: bool) -> Job:
    """Return the job that prepares the `wanted` version of a value, queueing one if need be.

    With `shares`, a job that is under way for an earlier version will do.
    """
    shared = caches["shared"]
    key = f"job-for:{value_key}"
    job_id, was_wanted = shared.get(key, (None, None))
    job = Job.objects.filter(pk=job_id, handler="page").first()
    if job and not job.is_over and (shares or job.state == State.QUEUED or was_wanted == wanted):
        return job
    is_recent = job and job.finished_at and job.finished_at > timezone.now() - _JUST_NOW
    if job and is_recent and was_wanted == wanted:
        return job
    with transaction.atomic():  # No worker hears of the job before its page is noted.
        job = enqueue("page", urgent=not shares, language=current_language())
        page = (request.user.pk, request.get_full_path())
        shared.set(f"page-of:{job.pk}", page, _A_DAY)
        shared.set(key, (job.pk, wanted), _A_DAY)
    return job


@handles("page")
def _page_job(attempt: Attempt) -> None:
    attempt.report(0.3, _("Working this out for the whole fleet"))
    user_id, path = caches["shared"].get(f"page-of:{attempt.job.pk}", (None, ""))
    if user := User.objects.filter(pk=user_id, is_active=True).first():
        request: Any = RequestFactory().get(path)
        request.user = user
        request.session = {}
        request.htmx = HtmxDetails(request)
        request.resolver_match = found = resolve(request.path)
        # The person will meet a refusal for themselves when the page reloads.
        with suppress(Http404, PermissionDenied):
            found.func(request, *found.args, **found.kwargs)
    with attempt.finishing():
        pass


class PreparedPageMiddleware:
    """Middleware that shows a job's progress in place of a page whose values are not prepared."""

    def __init__(self, respond: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self._respond = respond

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        # A program, a download and a form's answer cannot wait and ask again.
        is_page = request.method == "GET" and not request.path.startswith("/api/")
        can_wait = is_page and "export" not in request.GET
        token = _page.set(request if can_wait else None)
        try:
            return self._respond(request)
        finally:
            _page.reset(token)

    def process_exception(self, request: Any, error: Exception) -> HttpResponseBase | None:
        if not isinstance(error, _NotPreparedError):
            return None
        _page.set(None)
        response = render(request, "jobs/preparing.html", {"job": error.job})
        if request.htmx:
            # Only the whole page can show the progress.
            response["HX-Redirect"] = request.get_full_path()
        return response
