"""The authentication backend for OpenID Connect. Sessions store its path, so it must stay here."""

from typing import Any

from django.conf import settings
from django.contrib.auth.backends import ModelBackend
from django.http import HttpRequest
from django.utils.module_loading import import_string


class Backend(ModelBackend):
    """Hands a sign-in that comes back from the provider to the class that `OIDC_FLOW` names.

    Django makes a backend on every request, and making the flow asks the provider for its
    addresses. So the flow is made only for a sign-in.
    """

    def authenticate(self, request: HttpRequest | None, **given: Any) -> Any:  # type: ignore[override]
        if "nonce" not in given:
            return None
        flow = import_string(settings.OIDC_FLOW)()
        return flow.authenticate(request, **given)
