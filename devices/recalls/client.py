"""Paging through openFDA within its limits."""

import json
import ssl
import time
from collections.abc import Iterator
from datetime import date
from http import HTTPStatus
from typing import Any
from urllib.parse import parse_qsl, urlsplit

import requests
import tenacity
from django.conf import settings
from django.utils.translation import gettext as _
from requests.adapters import HTTPAdapter

from riskweb.jobs.attempt import UnavailableError

PAGE = 1000
_MOST_SKIPPED = 25_000
_PAUSE = 60 / 240  # openFDA allows 240 requests a minute.
_MOST_REQUESTS = 900  # Of the 1,000 a day that are allowed without a key.
_TRIES = 5
_LONGEST_WAIT = 120


class Client:
    """One fetch from openFDA. Every fault is raised as an `UnavailableError` that says why."""

    def __init__(self) -> None:
        self._requests = 0

    def pages(self, endpoint: str, search: str, sort: str) -> Iterator[bytes]:
        """Yield the JSON body of each page of results, oldest first by the field `sort`."""
        # The first request has no `skip`: with one, the Link header carries no cursor.
        query = {"search": search, "sort": f"{sort}:asc", "limit": str(PAGE)}
        seen = 0
        total = 0
        while (reply := self._get(endpoint, query)) is not None:
            count, total = _counts_in(reply.content)
            yield reply.content
            seen += count
            if seen >= total:
                return
            if count == 0:
                break
            query = _next_query(reply, query, seen)
        # If this passed for a good fetch, the next would start later and miss the rest for ever.
        if seen < total:
            message = _("openFDA gave only %(seen)s of its %(total)s recalls. Nothing was saved.")
            raise UnavailableError(message % {"seen": seen, "total": total})

    def _get(self, endpoint: str, query: dict[str, str]) -> requests.Response | None:
        """Return the reply, after several tries if need be, or None where nothing matches."""
        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception(_may_pass),
            stop=tenacity.stop_after_attempt(_TRIES),
            wait=_seconds_to_wait,
            sleep=time.sleep,
            reraise=True,
        )
        time.sleep(_PAUSE)
        try:
            return retrying(self._get_once, endpoint, query)
        except requests.RequestException as error:
            message = _("openFDA did not answer (%(cause)s). Nothing was saved.")
            raise UnavailableError(message % {"cause": _cause_of(error)}) from None

    def _get_once(self, endpoint: str, query: dict[str, str]) -> requests.Response | None:
        self._requests += 1
        if self._requests > _MOST_REQUESTS:
            raise UnavailableError(
                _("This would pass openFDA’s daily limit. Import its bulk file.")
            )
        secret = {"api_key": settings.OPENFDA_KEY} if settings.OPENFDA_KEY else {}
        address = f"{settings.OPENFDA_URL}/device/{endpoint}.json"
        with requests.Session() as session:
            session.mount("https://", _SystemCertificates())
            reply = session.get(address, params=query | secret, timeout=60)
        if reply.status_code == HTTPStatus.NOT_FOUND and b"NOT_FOUND" in reply.content:
            return None
        reply.raise_for_status()
        return reply


class _SystemCertificates(HTTPAdapter):
    """Also trusts the system's certificates, where a hospital installs that of its own proxy."""

    def build_connection_pool_key_attributes(self, *args: Any, **options: Any) -> Any:
        host, pool = super().build_connection_pool_key_attributes(*args, **options)
        return host, {**pool, "ssl_context": ssl.create_default_context()}


def _counts_in(body: bytes) -> tuple[int, int]:
    """Return the number of results on this page, and on all pages together."""
    try:
        document = json.loads(body)
        return len(document["results"]), document["meta"]["results"]["total"]
    except (ValueError, KeyError, TypeError) as error:
        raise UnavailableError(_("openFDA’s reply is not the JSON it should be.")) from error


def _next_query(reply: requests.Response, query: dict[str, str], seen: int) -> dict[str, str]:
    if link := reply.links.get("next"):
        # Only its query is taken, so that a reply cannot send us to another host.
        return dict(parse_qsl(urlsplit(link["url"]).query))
    if seen > _MOST_SKIPPED:
        raise UnavailableError(_("openFDA gave no link to its next page. Import its bulk file."))
    return query | {"skip": str(seen)}


def _may_pass(error: BaseException) -> bool:
    """Return whether another try could succeed."""
    if not isinstance(error, requests.RequestException):
        return False
    if error.response is None:
        return True
    status = error.response.status_code
    return status == HTTPStatus.TOO_MANY_REQUESTS or status >= HTTPStatus.INTERNAL_SERVER_ERROR


def _seconds_to_wait(state: tenacity.RetryCallState) -> float:
    """Return the wait that the reply asks for, or else one that doubles with each try."""
    error = state.outcome.exception() if state.outcome else None
    reply = getattr(error, "response", None)
    asked = "" if reply is None else reply.headers.get("Retry-After", "")
    if asked.isdecimal():
        return min(int(asked), _LONGEST_WAIT)
    return 2**state.attempt_number


def _cause_of(error: requests.RequestException) -> str:
    """Return the cause in a few words. The error's own text holds the address, and so the key."""
    if error.response is not None:
        return f"HTTP {error.response.status_code}"
    first: BaseException = error
    while earlier := first.__cause__ or first.__context__:
        first = earlier
    if isinstance(first, OSError) and not isinstance(first, requests.RequestException):
        return str(first)
    return type(first).__name__


def date_range_search(field: str, since: date, until: date, day_format: str) -> str:
    """Return openFDA's search for the records whose date field lies between these days."""
    return f"{field}:[{since:{day_format}} TO {until:{day_format}}]"
