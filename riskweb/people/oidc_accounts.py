"""Finding or making the account of someone whom the provider has signed in.

An account is tied to the provider's subject and never to a name or an address, which people can
often change themselves.
"""

import re
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest
from django.utils.translation import gettext as _

from riskweb.accounts.access import Actor
from riskweb.accounts.models import User
from riskweb.history.services import save
from riskweb.people import services
from riskweb.text import tidy

# Session keys, which carry state across the visit to the provider.
INVITATION = "invitation"  # The id of the invitation that the person opened.
ACCOUNT_TO_LINK = "links-account"  # The id of the account to tie to the provider.


@transaction.atomic
def account_for(request: HttpRequest, claims: dict[str, Any]) -> User:
    """Return the account tied to this identity, tying one to it first if there is none.

    That is the signed-in account that asked for it, else a new or renewed one by invitation, else
    a new one with the role `OIDC_NEW_ROLE`.
    """
    subject = f"{claims['iss']} {claims['sub']}"
    actor = Actor(None, "sign-in")
    account_to_link = request.session.pop(ACCOUNT_TO_LINK, None)
    invitation = (
        services.open_invitations().filter(pk=request.session.pop(INVITATION, None)).first()
    )
    name = _name_in(claims)
    if known := User.objects.filter(oidc_subject=subject).first():
        wanted = account_to_link or (invitation and invitation.user_id)
        if wanted and wanted != known.pk:
            message = _(
                "That identity belongs to the account “%(name)s”. Have it untied there first."
            )
            raise ValidationError(message % {"name": known.username})
        return save(actor, known, {"name": known.name or name})
    identity = {"username": _free_username(claims), "name": name}
    if account_to_link and account_to_link == request.user.pk:
        user = User.objects.get(pk=account_to_link)
    elif invitation:
        user = services.accept_invitation(invitation, None, **identity)
    elif settings.OIDC_NEW_ROLE:
        # Django takes "!" for a password that nothing matches.
        user = save(actor, User(password="!"), identity | {"role": settings.OIDC_NEW_ROLE})
    else:
        raise ValidationError(
            _("You have no RiskWeb account yet. Ask an administrator for a link.")
        )
    return save(actor, user, {"oidc_subject": subject})


def _name_in(claims: dict[str, Any]) -> str:
    parts = [str(claims.get(part) or "") for part in ("given_name", "family_name")]
    return tidy(str(claims.get("name") or " ".join(parts)))[:150]


def _free_username(claims: dict[str, Any]) -> str:
    """Return the username that the provider suggests, with a number added if it is taken."""
    suggested = str(claims.get("preferred_username") or claims.get("email") or _name_in(claims))
    # A username holds 150 characters, so this leaves room for the number.
    stem = re.sub(r"[^\w.@+-]", "", suggested.replace(" ", "."))[:140] or "user"
    username = stem
    number = 1
    while User.objects.filter(username__iexact=username).exists():
        number += 1
        username = f"{stem}-{number}"
    return username
