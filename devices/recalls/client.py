"""Paging through openFDA within its limits."""

import json
import re
import time
from collections.abc import Iterator
from datetime import date
from http import HTTPStatus
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.parse import parse_qsl, urlencode, urlsplit
from urllib.request import urlopen

from django.conf import settings
from django.utils.translation import gettext as _

from riskweb.jobs.attempt import UnavailableError

PAGE = 1000
_MOST_SKIPPED = 25_000
_PAUSE = 60 / 240
_MOST_REQUESTS = 900  # Of the 1,000 a day that are allowed without a key.
_TRIES = 5


class Client:
    def __init__(self) -> None:
        self._requests = 0

    def pages(self, endpoint: str, search: str, sort: str) -> Iterator[bytes]:
        # The first request has no `skip`: with one, the Link header carries no cursor.
        query = {"search": search, "sort": f"{sort}:asc", "limit": str(PAGE)}
        seen = 0
        while reply := self._get(endpoint, query):
            body, link = reply
            try:
                document = json.loads(body)
                count, total = len(document["results"]), document["meta"]["results"]["total"]
            except (ValueError, KeyError, TypeError) as error:
                raise UnavailableError(
                    _("openFDA’s reply is not the JSON it should be.")
                ) from error
            yield body
            seen += count
            if count == 0 or seen >= total:
                return
            if following := re.search(r'<([^>]+)>\s*;\s*rel="?next', link):
                # Only its query is taken, so that a reply cannot send us to another host.
                query = dict(parse_qsl(urlsplit(following[1]).query))
            elif seen <= _MOST_SKIPPED:
                query = {**query, "skip": str(seen)}
            else:
                raise UnavailableError(
                    _("openFDA gave no link to its next page. Import its bulk file.")
                )

    def _get(self, endpoint: str, query: dict[str, str]) -> tuple[bytes, str] | None:
        """The body and the Link header, or None where nothing matches."""
        secret = {"api_key": settings.OPENFDA_KEY} if settings.OPENFDA_KEY else {}
        address = f"{settings.OPENFDA_URL}/device/{endpoint}.json?{urlencode(query | secret)}"
        wait = _PAUSE
        for attempt in range(1, _TRIES + 1):
            self._requests += 1
            if self._requests > _MOST_REQUESTS:
                raise UnavailableError(
                    _("This would pass openFDA’s daily limit. Import its bulk file.")
                )
            time.sleep(wait)
            wait = 2**attempt
            try:
                with urlopen(address, timeout=60) as response:
                    return response.read(), response.headers.get("Link", "")
            except HTTPError as error:
                with error:
                    if error.code == HTTPStatus.NOT_FOUND and b"NOT_FOUND" in error.read():
                        return None
                cause = f"HTTP {error.code}"
                if error.code != HTTPStatus.TOO_MANY_REQUESTS and error.code < 500:
                    break
                asked = error.headers.get("Retry-After", "")
                wait = min(int(asked), 120) if asked.isdecimal() else wait
            except (OSError, HTTPException) as error:
                cause = str(getattr(error, "reason", error))
        raise UnavailableError(
            _("openFDA did not answer (%(cause)s). Nothing was saved.") % {"cause": cause}
        )


def date_range_search(field: str, since: date, until: date, day_format: str) -> str:
    return f"{field}:[{since:{day_format}} TO {until:{day_format}}]"
