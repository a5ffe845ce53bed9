"""Choosing the language of a request: the account's, or else the browser's."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.utils import translation
from django.utils.cache import patch_vary_headers

from riskweb.languages.choices import ENGLISH, current_language


def _is_for_programs(request: HttpRequest) -> bool:
    return request.path.startswith(("/api/", "/healthz", "/metrics"))


def browsers_language(respond: Callable[[HttpRequest], HttpResponseBase]) -> Any:
    """Return the middleware that answers in the browser's language, and the API in English."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if _is_for_programs(request):
            with translation.override(ENGLISH):
                return respond(request)
        with translation.override(translation.get_language_from_request(request)):
            response = respond(request)
            response["Content-Language"] = current_language()
        patch_vary_headers(response, ["Accept-Language"])
        return response

    return middleware


def use_accounts_language(request: HttpRequest) -> None:
    """Switch to the language that the person who is signed in has chosen, if they have."""
    if not _is_for_programs(request) and (chosen := getattr(request.user, "language", "")):
        translation.activate(chosen)
