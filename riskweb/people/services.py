"""Every write to invitations, accounts and API tokens."""

import hashlib
import re
import secrets
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from axes.utils import reset
from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _

from riskweb.accounts.access import Actor
from riskweb.accounts.models import Invitation, Role, Token, User
from riskweb.database.locks import hold_lock
from riskweb.history.events import Action, note_event
from riskweb.history.services import save
from riskweb.people.mails import mail_link
from riskweb.text import tidy

INVITATION_DAYS = 7
SELF_SERVICE_LINK = timedelta(hours=2)
MAIL_FIELDS = ("email", "mails_alerts", "mails_due_list")
_BETWEEN_PASSWORD_MAILS = timedelta(minutes=15)


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def open_invitations() -> QuerySet[Invitation]:
    """Return the invitations that can still be used, the first to expire first."""
    return Invitation.objects.filter(expires_at__gt=timezone.now()).order_by("expires_at")


def find_invitation(secret: str) -> Invitation | None:
    """Return the open invitation whose link holds this secret, or None."""
    if mailed := re.fullmatch(r"([0-9]{1,18})-[0-9a-f]{40}", secret):
        invitation = open_invitations().exclude(email="").filter(pk=mailed[1]).first()
        is_its_own = invitation and constant_time_compare(secret, invitation.mailed_secret)
        return invitation if is_its_own else None
    return open_invitations().filter(digest=_digest(secret)).first()


@transaction.atomic
def invite(
    actor: Actor,
    *,
    role: str,
    name: str = "",
    user: User | None = None,
    site_ids: Sequence[int] = (),
    email: str = "",
) -> str:
    """Create an invitation and return the path of its one-time link. With `email`, mail one too.

    With `user`, the link renews that account's password. Only a digest of its secret is stored.
    """
    actor.require_everywhere(Role.ADMINISTRATOR)
    if user or actor.user is None:
        # A password link, or a link from a command, replaces an earlier one for the same purpose.
        Invitation.objects.filter(user=user, role=role, name=name).delete()
    secret = secrets.token_urlsafe(24)
    expires_at = timezone.now() + timedelta(days=INVITATION_DAYS)
    invitation = Invitation(
        digest=_digest(secret),
        role=role,
        name=name,
        user=user,
        expires_at=expires_at,
        site_ids=list(site_ids),
        email=email,
    )
    invitation.full_clean()
    invitation.save()
    mail_link(invitation)
    note_event(Action.INVITED, actor.user, f"{user.username if user else name} ({role})")
    return reverse("join", args=[secret])


def invite_to_reset(actor: Actor, user: User) -> str:
    """Return the path of a new one-time link that renews this active account's password."""
    if not user.is_active:
        raise ValidationError(_("%(user)s may not sign in.") % {"user": user})
    return invite(actor, role=user.role, name=str(user), user=user, email=user.email)


@transaction.atomic
def mail_password_links(typed: str) -> None:
    """Mail a password link to the accounts with this username or address, and tell nobody else."""
    typed = tidy(typed)
    named = User.objects.filter(Q(username__iexact=typed) | Q(email__iexact=typed), is_active=True)
    hold_lock("users")
    for user in named.exclude(email="") if settings.SENDS_MAIL else ():
        expires_at = timezone.now() + SELF_SERVICE_LINK
        # Anyone may ask, so asking must neither cancel a link nor fill a mailbox.
        just_asked = user.invitation_set.filter(
            expires_at__range=(expires_at - _BETWEEN_PASSWORD_MAILS, expires_at)
        )
        if not user.has_usable_password() or just_asked.exists():
            continue
        invitation = Invitation.objects.create(
            digest=_digest(secrets.token_urlsafe(24)),
            role=user.role,
            name=str(user),
            user=user,
            email=user.email,
            expires_at=expires_at,
        )
        mail_link(invitation)
        note_event(Action.INVITED, None, f"{user.username} ({user.role})")


def withdraw_invitation(actor: Actor, invitation: Invitation) -> None:
    """Delete an invitation, so that its link no longer works."""
    actor.require_everywhere(Role.ADMINISTRATOR)
    note_event(Action.INVITATION_WITHDRAWN, actor.user, str(invitation))
    invitation.delete()


@transaction.atomic
def accept_invitation(invitation: Invitation, password: str | None, **identity: str) -> User:
    """Use up an invitation and return the account that it makes or renews.

    `identity` holds a new account's `username` and `name`. With `password` None the account gets
    no usable password. Any lock-out of the account is lifted.
    """
    # Deleting it is the claim: of two people with one link, only one deletes a row.
    deleted, _by_model = open_invitations().filter(pk=invitation.pk).delete()
    if not deleted:
        raise ValidationError(_("This link has been used or has expired."))
    if invitation.user:
        user = invitation.user
        user.invitation_set.all().delete()
    else:
        given = {name: getattr(invitation, name) for name in ("role", "site_ids", "email")}
        values = {**identity, **given}
        # A new record is validated, and may not have a blank password. Nothing matches "!".
        user = save(Actor(None, "invitation"), User(password="!"), values)
    user.set_password(password)
    user.save(update_fields=["password"])
    reset(username=user.username.lower())
    return user


@transaction.atomic
def save_user(actor: Actor, user: User, values: dict[str, Any]) -> User:
    """Change an account and return it, unless that would leave no active administrator.

    A true `untie` among the values frees it from its identity at the hospital's sign-in.
    """
    values = dict(values)
    if values.pop("untie", False):
        values["oidc_subject"] = ""
    actor.require_everywhere(Role.ADMINISTRATOR)
    # Without the lock, the last two administrators could demote each other at the same moment.
    hold_lock("users")
    user = _save_account(actor, user, values)
    if not User.objects.filter(role=Role.ADMINISTRATOR, is_active=True).exists():
        raise ValidationError(_("Make someone else an administrator first."))
    if not user.is_active:
        _end_access(user)
    return user


@transaction.atomic
def save_mail_choices(user: User, values: dict[str, Any]) -> User:
    """Change the address of a person's own account, and which mail they get."""
    chosen = {name: values[name] for name in MAIL_FIELDS if name in values}
    return _save_account(Actor(user, "page"), user, chosen)


def _save_account(actor: Actor, user: User, values: dict[str, Any]) -> User:
    user = save(actor, user, values)
    # A password link that went to an earlier address must not outlive it.
    user.invitation_set.exclude(email__in=["", user.email]).delete()
    return user


def _end_access(user: User) -> None:
    """Delete the account's links, tokens and sessions, so that reactivating it revives none."""
    user.invitation_set.all().delete()
    Token.objects.filter(user=user).delete()
    # A session names its user only inside its encoded data, so each must be read.
    for session in Session.objects.filter(expire_date__gt=timezone.now()):
        if session.get_decoded().get(SESSION_KEY) == str(user.pk):
            session.delete()


@transaction.atomic
def create_token(
    user: User, name: str, days: int, *, read_only: bool = False, site_ids: Sequence[int] = ()
) -> str:
    """Create an API token and return its text, which cannot be shown again."""
    _token, text = Token.objects.create(
        user=user,
        name=name,
        expiry=timedelta(days=days),
        read_only=read_only,
        site_ids=list(site_ids),
    )
    note_event(Action.TOKEN_MADE, user, name)
    return str(text)


@transaction.atomic
def revoke_token(user: User, token_key: str) -> None:
    """Delete the token with this key if it is the user's own, or the user is an administrator."""
    if user.has_role(Role.ADMINISTRATOR):
        tokens = Token.objects.all()
    else:
        tokens = Token.objects.filter(user=user)
    for token in tokens.filter(token_key=token_key):
        note_event(Action.TOKEN_REVOKED, user, f"{token.name} ({token.user.username})")
        token.delete()
