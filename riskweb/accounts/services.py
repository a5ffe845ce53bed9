import hashlib
import secrets
from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from riskweb.accounts.access import Actor
from riskweb.accounts.models import Invitation, Role, Token, User
from riskweb.history.services import save
from riskweb.locks import hold_lock

INVITATION_DAYS = 7


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def open_invitations() -> QuerySet[Invitation]:
    return Invitation.objects.filter(expires_at__gt=timezone.now()).order_by("expires_at")


def find_invitation(secret: str) -> Invitation | None:
    return open_invitations().filter(digest=_digest(secret)).first()


@transaction.atomic
def invite(actor: Actor, *, role: str, name: str = "", user: User | None = None) -> str:
    """The path of a new one-time link. It replaces an earlier link for the same purpose."""
    actor.require(Role.ADMINISTRATOR)
    if user or actor.user is None:
        Invitation.objects.filter(user=user, role=role, name=name).delete()
    secret = secrets.token_urlsafe(24)
    expires_at = timezone.now() + timedelta(days=INVITATION_DAYS)
    Invitation.objects.create(
        digest=_digest(secret), role=role, name=name, user=user, expires_at=expires_at
    )
    return reverse("join", args=[secret])


def invite_to_reset(actor: Actor, user: User) -> str:
    if not user.is_active:
        raise ValidationError(_("%(user)s may not sign in.") % {"user": user})
    return invite(actor, role=user.role, name=str(user), user=user)


def withdraw(actor: Actor, invitation: Invitation) -> None:
    actor.require(Role.ADMINISTRATOR)
    invitation.delete()


@transaction.atomic
def accept(invitation: Invitation, password: str, **identity: str) -> User:
    # Deleting it is the claim: of two people with one link, one deletes a row.
    if not open_invitations().filter(pk=invitation.pk).delete()[0]:
        raise ValidationError(_("This link has been used or has expired."))
    user = invitation.user or User(password="!")
    if not invitation.user:
        user = save(Actor(None, "invitation"), user, {**identity, "role": invitation.role})
    user.set_password(password)
    user.save(update_fields=["password"])
    return user


@transaction.atomic
def save_user(actor: Actor, user: User, values: dict[str, Any]) -> User:
    actor.require(Role.ADMINISTRATOR)
    hold_lock("users")
    user = save(actor, user, values)
    if not User.objects.filter(role=Role.ADMINISTRATOR, is_active=True).exists():
        raise ValidationError(_("Make someone else an administrator first."))
    if not user.is_active:
        user.invitation_set.all().delete()
    return user


def create_token(user: User, name: str, days: int) -> str:
    """The token's text, which cannot be shown again."""
    _token, text = Token.objects.create(user=user, name=name, expiry=timedelta(days=days))
    return str(text)


def revoke_token(user: User, token_key: str) -> None:
    Token.objects.filter(user=user, token_key=token_key).delete()
