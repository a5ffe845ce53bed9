"""Signing in and out through the hospital's OpenID Connect provider."""

import logging
from typing import Any
from urllib.parse import quote_plus, urlencode

import jwt
import requests
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.core.cache import cache
from django.core.exceptions import ImproperlyConfigured, SuspiciousOperation, ValidationError
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _
from mozilla_django_oidc.auth import OIDCAuthenticationBackend
from mozilla_django_oidc.utils import import_from_settings
from mozilla_django_oidc.views import OIDCAuthenticationCallbackView, OIDCAuthenticationRequestView

from riskweb.accounts.models import User
from riskweb.people.oidc_accounts import ACCOUNT_TO_LINK, account_for

LINK_SECRET = "link-secret"  # The session's key for the secret in the account page's link.
_ID_TOKEN = "oidc_id_token"
# Set at sign-out, so that the next person at this browser is asked who they are.
_SIGNED_OUT = "signed-out-of-provider"
_CLOCKS_MAY_DIFFER_SECONDS = 120
_PROFILE = ("name", "given_name", "family_name", "preferred_username", "email")

# {setting of mozilla-django-oidc: its key in the provider's discovery document}
_DISCOVERED = {
    "OIDC_OP_AUTHORIZATION_ENDPOINT": "authorization_endpoint",
    "OIDC_OP_TOKEN_ENDPOINT": "token_endpoint",
    "OIDC_OP_USER_ENDPOINT": "userinfo_endpoint",
    "OIDC_OP_JWKS_ENDPOINT": "jwks_uri",
}
logger = logging.getLogger(__name__)


def _discovery_document() -> dict[str, Any]:
    """Return the provider's discovery document, which is cached for an hour."""

    def fetch() -> Any:
        reply = requests.get(
            f"{settings.OIDC_ISSUER.rstrip('/')}/.well-known/openid-configuration",
            timeout=settings.OIDC_TIMEOUT,
        )
        reply.raise_for_status()
        return reply.json()

    return dict(cache.get_or_set(f"oidc:{settings.OIDC_ISSUER}", fetch, 3600) or {})


def _setting(name: str, *default: Any) -> Any:
    """Return an endpoint from the discovery document, or any other setting from Django's."""
    if name in _DISCOVERED:
        return _discovery_document().get(_DISCOVERED[name])
    return import_from_settings(name, *default)


class ProviderFlow(OIDCAuthenticationBackend):
    """The backend that trades the provider's code for a token and finds or makes the account."""

    get_settings = staticmethod(_setting)

    def get_token(self, payload: dict[str, str]) -> dict[str, Any]:
        """Trade the code, with the secret in the form or in a header, as the provider wants."""
        offered = _discovery_document().get("token_endpoint_auth_methods_supported") or ()
        header_first = "client_secret_basic" in offered and "client_secret_post" not in offered
        reply = self._post_code(payload, in_header=header_first)
        # A provider may offer both ways, and yet register each client for only one.
        if reply.status_code == 401 or (not reply.ok and "_client" in reply.text):
            reply = self._post_code(payload, in_header=not header_first)
        self.raise_token_response_error(reply)
        return dict(reply.json())

    def _post_code(self, payload: dict[str, str], *, in_header: bool) -> requests.Response:
        form = dict(payload)
        # RFC 6749 has both parts encoded as in a form.
        header = (quote_plus(form["client_id"]), quote_plus(form["client_secret"]))
        if in_header:
            del form["client_secret"]
        return requests.post(
            self.OIDC_OP_TOKEN_ENDPOINT,
            form,
            auth=header if in_header else None,
            timeout=settings.OIDC_TIMEOUT,
        )

    def get_payload_data(self, token: str, key: Any) -> dict[str, Any]:
        """Return the claims of a token that is signed, unexpired, and for this client."""
        return jwt.decode(
            token,
            key,
            algorithms=[self.OIDC_RP_SIGN_ALGO],
            audience=self.OIDC_RP_CLIENT_ID,
            issuer=_discovery_document().get("issuer") or settings.OIDC_ISSUER,
            leeway=_CLOCKS_MAY_DIFFER_SECONDS,
            options={"require": ["exp", "sub"]},
        )

    def get_or_create_user(self, access_token: str, id_token: str, claims: dict[str, Any]) -> User:
        """Return the active account that the ID token's claims stand for."""
        if not claims["sub"]:
            raise jwt.InvalidTokenError("The subject is empty")
        user = account_for(self.request, self._profile(access_token, claims) | claims)
        if not user.is_active:
            raise ValidationError(_("This account may not sign in."))
        self.request.id_token = id_token
        return user

    def _profile(self, access_token: str, claims: dict[str, Any]) -> dict[str, Any]:
        """Return the names that only userinfo has. A sign-in does not fail for want of them."""
        has_names = claims.get("name") and claims.get("preferred_username")
        if has_names or not self.OIDC_OP_USER_ENDPOINT:
            return {}
        try:
            reply = requests.get(
                self.OIDC_OP_USER_ENDPOINT,
                headers={"Authorization": f"Bearer {access_token}"},
                timeout=settings.OIDC_TIMEOUT,
            )
            reply.raise_for_status()
            profile = reply.json()
        except requests.RequestException as error:
            logger.warning("The provider gave no userinfo: %s", error)
            return {}
        if not isinstance(profile, dict) or profile.get("sub") != claims["sub"]:
            return {}
        return {name: profile[name] for name in _PROFILE if name in profile}


class _StartView(OIDCAuthenticationRequestView):
    get_settings = staticmethod(_setting)

    def get_extra_params(self, request: HttpRequest) -> dict[str, str]:
        return {"prompt": "login"} if request.session.get(_SIGNED_OUT) else {}


class _CallbackView(OIDCAuthenticationCallbackView):
    def get(self, request: HttpRequest) -> HttpResponseBase:
        # The library would say nothing, and sign out whoever a link sends here.
        if code := request.GET.get("error"):
            logger.warning(
                "The provider refused: %r %r", code, request.GET.get("error_description")
            )
            if code == "access_denied":
                raise ValidationError(
                    _("The hospital’s sign-in refused you, or was cancelled. Ask IT for access.")
                )
            raise SuspiciousOperation("The provider answered with an error")
        return super().get(request)

    def login_failure(self) -> HttpResponseBase:
        raise ValidationError(_("The sign-in took too long, or began elsewhere. Try again."))

    def login_success(self) -> HttpResponseBase:
        response = super().login_success()
        # Only now, since signing in may start a new session.
        self.request.session[_ID_TOKEN] = self.request.id_token
        self.request.session.pop(_SIGNED_OUT, None)
        return response


def _message_for(error: Exception) -> str:
    if isinstance(error, jwt.InvalidIssuerError | jwt.InvalidAudienceError):
        return _(
            "The hospital’s sign-in answered as another issuer, or for another client. Tell IT."
        )
    if isinstance(error, jwt.ExpiredSignatureError | jwt.ImmatureSignatureError):
        return _("The clocks of RiskWeb and of the hospital’s sign-in disagree. Tell IT.")
    return _("The hospital’s sign-in did not work. The log has the cause.")


def _run_provider_view(request: HttpRequest, view_class: Any) -> HttpResponseBase:
    """Run one of the library's views, and turn a failure into a message and a redirect."""
    if not settings.OIDC_ISSUER:
        raise Http404
    try:
        return view_class(request=request).get(request)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    except (
        SuspiciousOperation,
        ImproperlyConfigured,
        jwt.PyJWTError,
        requests.RequestException,
    ) as error:
        logger.warning("Sign-in through the provider failed: %s", error)
        messages.error(request, _message_for(error))
    return redirect("account" if request.user.is_authenticated else "sign-in")


@login_not_required
def start(request: HttpRequest) -> HttpResponseBase:
    """Send the browser to the provider to sign in.

    Someone who is signed in, and came by the link on their account page, ties that account to the
    provider.
    """
    # Another site could send a browser here, but cannot know the secret.
    secret_matches = constant_time_compare(
        request.GET.get("link", ""), request.session.get(LINK_SECRET, "")
    )
    # A missing secret would match a missing parameter.
    wants_to_link = secret_matches and LINK_SECRET in request.session
    request.session[ACCOUNT_TO_LINK] = request.user.pk if wants_to_link else None
    return _run_provider_view(request, _StartView)


@login_not_required
def callback(request: HttpRequest) -> HttpResponseBase:
    """Finish the sign-in when the provider sends the browser back."""
    return _run_provider_view(request, _CallbackView)


class SignOut(LogoutView):
    """Signs out of RiskWeb and, after a sign-in through the provider, of that too."""

    def post(self, request: Any, *args: Any, **options: Any) -> HttpResponse:
        id_token = request.session.get(_ID_TOKEN)
        response = super().post(request, *args, **options)
        if not id_token or not settings.OIDC_ISSUER:
            return response
        request.session[_SIGNED_OUT] = True
        address = _end_session_address(request, id_token)
        if not address:
            warning = _("You may still be signed in to the hospital’s sign-in. Close the browser.")
            messages.warning(request, warning)
            return response
        # A page, since the content security policy lets no form redirect to another host.
        return render(request, "accounts/signed_out.html", {"address": address})


def _end_session_address(request: HttpRequest, id_token: str) -> str:
    """Return where the provider ends its session, or "" if it has no such place or is down."""
    try:
        endpoint = str(_discovery_document().get("end_session_endpoint") or "")
    except requests.RequestException:
        return ""
    if not endpoint.startswith(("https://", "http://")):
        return ""
    query = {
        "id_token_hint": id_token,
        "client_id": settings.OIDC_RP_CLIENT_ID,
        "post_logout_redirect_uri": request.build_absolute_uri(reverse("sign-in")),
    }
    return f"{endpoint}{'&' if '?' in endpoint else '?'}{urlencode(query)}"
