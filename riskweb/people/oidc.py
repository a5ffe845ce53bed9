"""Sign-in through the hospital's OpenID Connect provider.

An account is tied to the provider's subject and never to a name or an address, which people can
often change themselves.
"""

import logging
import re
from itertools import count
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

INVITATION, LINK_SECRET, _LINKING = "invitation", "link-secret", "links-account"
_DISCOVERED = {
    "OIDC_OP_AUTHORIZATION_ENDPOINT": "authorization_endpoint",
    "OIDC_OP_TOKEN_ENDPOINT": "token_endpoint",
    "OIDC_OP_USER_ENDPOINT": "userinfo_endpoint",
    "OIDC_OP_JWKS_ENDPOINT": "jwks_uri",
}
logger = logging.getLogger(__name__)


def _provider() -> dict[str, Any]:
    def fetch() -> Any:
        reply = requests.get(
            f"{settings.OIDC_ISSUER.rstrip('/')}/.well-known/openid-configuration",
            timeout=settings.OIDC_TIMEOUT,
        )
        reply.raise_for_status()
        return reply.json()

    return dict(cache.get_or_set(f"oidc:{settings.OIDC_ISSUER}", fetch, 3600) or {})


def _setting(name: str, *default: Any) -> Any:
    return (
        _provider().get(_DISCOVERED[name])
        if name in _DISCOVERED
        else import_from_settings(name, *default)
    )


class ProviderFlow(OIDCAuthenticationBackend):
    """Exchanges the provider's code for a token, checks it, and finds or makes the account."""

    get_settings = staticmethod(_setting)

    def get_or_create_user(self, access_token: str, id_token: str, claims: dict[str, Any]) -> User:
        audience = claims.get("aud")
        if (
            claims.get("iss") != _provider().get("issuer")
            or self.OIDC_RP_CLIENT_ID
            not in (audience if isinstance(audience, list) else [audience])
            or not (claims.get("sub") and claims.get("exp"))
        ):
            raise SuspiciousOperation("The ID token is not from this issuer for this client")
        user = _account_for(self.request, claims)
        if not user.is_active:
            raise ValidationError(_("This account may not sign in."))
        return user


@transaction.atomic
def _account_for(request: HttpRequest, claims: dict[str, Any]) -> User:
    subject, actor = f"{claims['iss']} {claims['sub']}", Actor(None, "sign-in")
    linking, invited = request.session.pop(_LINKING, None), request.session.pop(INVITATION, None)
    if known := User.objects.filter(oidc_subject=subject).first():
        if linking and linking != known.pk:
            raise ValidationError(_("That identity already belongs to another account."))
        return known
    identity = {
        "username": _free_username(claims),
        "name": tidy(str(claims.get("name") or ""))[:150],
    }
    if linking and linking == request.user.pk:
        user = User.objects.get(pk=linking)
    elif invitation := services.open_invitations().filter(pk=invited).first():
        user = services.accept(invitation, None, **identity)
    elif settings.OIDC_NEW_ROLE:
        user = save(actor, User(password="!"), identity | {"role": settings.OIDC_NEW_ROLE})
    else:
        raise ValidationError(
            _("You have no RiskWeb account yet. Ask an administrator for a link.")
        )
    return save(actor, user, {"oidc_subject": subject})


def _free_username(claims: dict[str, Any]) -> str:
    wanted = (
        re.sub(
            r"[^\w.@+-]", "", str(claims.get("preferred_username") or claims.get("email") or "")
        )[:140]
        or "user"
    )
    names = (f"{wanted}-{n}" if n > 1 else wanted for n in count(1))
    return next(each for each in names if not User.objects.filter(username__iexact=each).exists())


class _Start(OIDCAuthenticationRequestView):
    get_settings = staticmethod(_setting)


def _through_the_provider(request: HttpRequest, kind: Any) -> HttpResponseBase:
    if not settings.OIDC_ISSUER:
        raise Http404
    try:
        return kind(request=request).get(request)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    except (SuspiciousOperation, jwt.PyJWTError, requests.RequestException) as error:
        logger.warning("Sign-in through the provider failed: %s", error)
        messages.error(request, _("The hospital’s sign-in did not work. The log has the cause."))
    return redirect("account" if request.user.is_authenticated else "sign-in")


@login_not_required
def start(request: HttpRequest) -> HttpResponseBase:
    """Someone who is signed in ties their account to the provider, by the link on its page."""
    # Another site could send a browser here, but cannot know the secret.
    asked = constant_time_compare(request.GET.get("link", ""), request.session.get(LINK_SECRET, ""))
    request.session[_LINKING] = (
        request.user.pk if asked and LINK_SECRET in request.session else None
    )
    return _through_the_provider(request, _Start)


@login_not_required
def callback(request: HttpRequest) -> HttpResponseBase:
    return _through_the_provider(request, OIDCAuthenticationCallbackView)
