"""How large a request may be, and how many may come."""

from collections.abc import Callable
from time import time as _clock
from typing import Any

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _
from rest_framework.throttling import BaseThrottle

from riskweb.web.errors import error_response
from riskweb.web.middleware import address_of

Respond = Callable[[HttpRequest], HttpResponseBase]
# Room for the boundaries and other fields that a form sends with a file of the largest size.
_FORM_OVERHEAD = 64 * 1024


def count_request(who: str, most_a_minute: int) -> int:
    """Count one more request, and return how many seconds it must wait, or 0 if it may pass.

    The count starts afresh with each minute of the clock. A `most_a_minute` of 0 is no limit.
    """
    minute, second = divmod(int(_clock()), 60)
    key = f"rate:{who}:{minute}"
    try:
        count = 1 if cache.add(key, 1, 120) else cache.incr(key)
    except ValueError:  # The cache lost the key just now.
        count = 1
    return 60 - second if 0 < most_a_minute < count else 0


class ApiRateThrottle(BaseThrottle):
    """The API's rate limit, kept for each token so that one runaway script stops no other."""

    def allow_request(self, request: Any, view: Any) -> bool:
        who = getattr(request.auth, "token_key", None) or request.user.pk or address_of(request)
        self._wait = count_request(f"api:{who}", settings.API_RATE)
        return not self._wait

    def wait(self) -> float:
        return self._wait


def limit_requests(respond: Respond) -> Respond:
    """Return middleware that refuses a huge body or a flood of sign-ins, reading neither."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        is_import = request.path.endswith("/imports/")
        most_bytes = settings.UPLOAD_BYTES if is_import else settings.BODY_BYTES
        if _declared_size(request) > most_bytes + _FORM_OVERHEAD:
            return _too_large(request, most_bytes)
        if _is_sign_in(request):
            wait = count_request(f"sign-in:{address_of(request)}", settings.SIGN_IN_RATE)
            if wait:
                return _too_many_sign_ins(request, wait)
        return respond(request)

    return middleware


def _declared_size(request: HttpRequest) -> int:
    """Return the body's size in bytes by its header, or 0 if that is missing or no number."""
    text = request.META.get("CONTENT_LENGTH") or "0"
    # `int` raises on thousands of digits, and thirty are already too large.
    return int(text[:30]) if text.isdecimal() else 0


def _is_sign_in(request: HttpRequest) -> bool:
    if request.path in ("/sign-in/", "/sign-in/forgotten/"):
        return request.method == "POST"
    return request.path.startswith(("/sign-in/oidc/", "/join/"))


def _too_large(request: HttpRequest, most_bytes: int) -> HttpResponseBase:
    message = _("This is larger than %(most)s MB. Split it.") % {"most": most_bytes // 1024**2}
    return error_response(request, 413, "too_large", message)


def _too_many_sign_ins(request: HttpRequest, wait: int) -> HttpResponseBase:
    message = _("Too many attempts from this address. Wait a minute.")
    response = error_response(request, 429, "throttled", message)
    response["Retry-After"] = wait
    return response
