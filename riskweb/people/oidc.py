"""Sign-in through the hospital's OpenID Connect provider.

An account is tied to the provider's subject and never to a name or an address, which people can
often change themselves.
"""

import logging
import re
from typing import Any

import jwt
import requests
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.core.cache import cache
from django.core.exceptions import SuspiciousOperation, ValidationError
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _
from mozilla_django_oidc.auth import OIDCAuthenticationBackend
from mozilla_django_oidc.utils import import_from_settings
from mozilla_django_oidc.views import OIDCAuthenticationCallbackView, OIDCAuthenticationRequestView

from riskweb.accounts.access import Actor
from riskweb.accounts.models import User
from riskweb.history.services import save
from riskweb.people import services
from riskweb.text import tidy

# Session keys, which carry state across the visit to the provider.
INVITATION = "invitation"  # The id of the invitation that the person opened.
LINK_SECRET = "link-secret"  # The secret in the account page's link to `start`.
_ACCOUNT_TO_LINK = "links-account"  # The id of the account to tie to the provider.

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

    def get_or_create_user(self, access_token: str, id_token: str, claims: dict[str, Any]) -> User:
        """Return the active account that the ID token's claims stand for."""
        # The library has checked the signature and the nonce, but not the issuer or the audience.
        audience = claims.get("aud")
        audiences = audience if isinstance(audience, list) else [audience]
        is_from_issuer = claims.get("iss") == _discovery_document().get("issuer")
        is_for_this_client = self.OIDC_RP_CLIENT_ID in audiences
        has_subject_and_expiry = claims.get("sub") and claims.get("exp")
        if not (is_from_issuer and is_for_this_client and has_subject_and_expiry):
            raise SuspiciousOperation("The ID token is not from this issuer for this client")
        user = _account_for(self.request, claims)
        if not user.is_active:
            raise ValidationError(_("This account may not sign in."))
        return user


@transaction.atomic
def _account_for(request: HttpRequest, claims: dict[str, Any]) -> User:
    """Return the account tied to this identity, tying one to it first if there is none.

    That is the signed-in account that asked for it, else a new or renewed one by invitation, else
    a new one with the role `OIDC_NEW_ROLE`.
    """
    subject = f"{claims['iss']} {claims['sub']}"
    actor = Actor(None, "sign-in")
    account_to_link = request.session.pop(_ACCOUNT_TO_LINK, None)
    invitation_id = request.session.pop(INVITATION, None)
    if known := User.objects.filter(oidc_subject=subject).first():
        if account_to_link and account_to_link != known.pk:
            raise ValidationError(_("That identity already belongs to another account."))
        return known
    identity = {
        "username": _free_username(claims),
        "name": tidy(str(claims.get("name") or ""))[:150],
    }
    if account_to_link and account_to_link == request.user.pk:
        user = User.objects.get(pk=account_to_link)
    elif invitation := services.open_invitations().filter(pk=invitation_id).first():
        user = services.accept_invitation(invitation, None, **identity)
    elif settings.OIDC_NEW_ROLE:
        # Django takes "!" for a password that nothing matches.
        user = save(actor, User(password="!"), identity | {"role": settings.OIDC_NEW_ROLE})
    else:
        raise ValidationError(
            _("You have no RiskWeb account yet. Ask an administrator for a link.")
        )
    return save(actor, user, {"oidc_subject": subject})


def _free_username(claims: dict[str, Any]) -> str:
    """Return the username that the provider suggests, with a number added if it is taken."""
    suggested = str(claims.get("preferred_username") or claims.get("email") or "")
    # A username holds 150 characters, so this leaves room for the number.
    stem = re.sub(r"[^\w.@+-]", "", suggested)[:140] or "user"
    username = stem
    number = 1
    while User.objects.filter(username__iexact=username).exists():
        number += 1
        username = f"{stem}-{number}"
    return username


class _StartView(OIDCAuthenticationRequestView):
    get_settings = staticmethod(_setting)


def _run_provider_view(request: HttpRequest, view_class: Any) -> HttpResponseBase:
    """Run one of the library's views, and turn a failure into a message and a redirect."""
    if not settings.OIDC_ISSUER:
        raise Http404
    try:
        return view_class(request=request).get(request)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    except (SuspiciousOperation, jwt.PyJWTError, requests.RequestException) as error:
        logger.warning("Sign-in through the provider failed: %s", error)
        messages.error(request, _("The hospital’s sign-in did not work. The log has the cause."))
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
    request.session[_ACCOUNT_TO_LINK] = request.user.pk if wants_to_link else None
    return _run_provider_view(request, _StartView)


@login_not_required
def callback(request: HttpRequest) -> HttpResponseBase:
    """Finish the sign-in when the provider sends the browser back."""
    return _run_provider_view(request, OIDCAuthenticationCallbackView)
