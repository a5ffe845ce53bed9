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
_FORM_OVERHEAD = 64 * 1024


def seconds_to_wait(who: str, most_a_minute: int) -> int:
    """Counts one more request. 0 if it may pass."""
    minute, second = divmod(int(_clock()), 60)
    key = f"rate:{who}:{minute}"
    try:
        count = 1 if cache.add(key, 1, 120) else cache.incr(key)
    except ValueError:  # The cache lost the key just now.
        count = 1
    return 60 - second if 0 < most_a_minute < count else 0


class ApiRate(BaseThrottle):
    """For each token, so that one runaway script does not stop a person's others."""

    def allow_request(self, request: Any, view: Any) -> bool:
        who = getattr(request.auth, "token_key", None) or request.user.pk or address_of(request)
        self._wait = seconds_to_wait(f"api:{who}", settings.API_RATE)
        return not self._wait

    def wait(self) -> float:
        return self._wait


def limit_requests(respond: Respond) -> Respond:
    """Refuses before the body is read."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        is_import = request.path.endswith("/imports/")
        most = settings.UPLOAD_BYTES if is_import else settings.BODY_BYTES
        size = request.META.get("CONTENT_LENGTH") or "0"
        if size.isdecimal() and int(size[:30]) > most + _FORM_OVERHEAD:
            message = _("This is larger than %(most)s MB. Split it.") % {"most": most // 1024**2}
            return error_response(request, 413, "too_large", message)
        signs_in = request.path.startswith(("/sign-in/oidc/", "/join/")) or (
            request.path == "/sign-in/" and request.method == "POST"
        )
        if signs_in and (
            wait := seconds_to_wait(f"sign-in:{address_of(request)}", settings.SIGN_IN_RATE)
        ):
            response = error_response(
                request, 429, "throttled", _("Too many attempts from this address. Wait a minute.")
            )
            response["Retry-After"] = wait
            return response
        return respond(request)

    return middleware
