"""The hooks through which django-axes locks an account after too many wrong passwords."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from riskweb.web.errors import error_response


def username(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    """Return the username to count failures against, in lower case since sign-in ignores case."""
    typed = (credentials or request.POST).get("username") or ""
    return str(typed).strip().lower()[:150]


def is_exempt(request: HttpRequest, credentials: dict[str, Any] | None) -> bool:
    """Return whether this sign-in is exempt from the lock-out, as one without a username is.

    A sign-in through the hospital's provider has no username here, and has its own lock-out.
    """
    return not username(request, credentials)


def locked_out(request: HttpRequest, *details: Any) -> HttpResponse:
    """Return the 429 response for an account that is locked."""
    message = _(
        "Too many wrong passwords. Try again in 15 minutes, or ask an administrator for a "
        "password link."
    )
    return error_response(request, 429, "locked_out", message)
