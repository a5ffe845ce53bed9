"""What django-axes asks about a sign-in."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from riskweb.web.errors import error_response


def username(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    """In one case, as accounts are found."""
    return str((credentials or request.POST).get("username") or "").strip().lower()[:150]


def is_exempt(request: HttpRequest, credentials: dict[str, Any] | None) -> bool:
    """The hospital's own sign-in has no username here, and its own lock-out."""
    return not username(request, credentials)


def locked_out(request: HttpRequest, *details: Any) -> HttpResponse:
    message = _(
        "Too many wrong passwords. Try again in 15 minutes, or ask an administrator for a "
        "password link."
    )
    return error_response(request, 429, "locked_out", message)
