"""Writing the audit log's events."""

from collections.abc import Callable
from typing import Any

from axes.signals import user_locked_out
from django.contrib.auth import signals
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponseBase

from riskweb.accounts.models import User
from riskweb.history.models import Action, Event
from riskweb.logs import context
from riskweb.text import tidy

__all__ = ["Action", "note_downloads", "note_event"]


def note_event(action: Action, user: Any, text: str = "") -> None:
    """Add an event to the audit log, with the address of the request that is being served."""
    Event.objects.create(
        action=action,
        user=user if isinstance(user, User) else None,
        text=tidy(text)[:1000],
        address=context.get({}).get("address", "")[:60],
    )


def note_downloads(
    respond: Callable[[HttpRequest], HttpResponseBase],
) -> Callable[[HttpRequest], HttpResponseBase]:
    """Return the middleware that notes every download in the audit log."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = respond(request)
        if response.get("Content-Disposition", "").startswith("attachment"):
            note_event(Action.DOWNLOADED, request.user, request.get_full_path())
        return response

    return middleware


@receiver(signals.user_logged_in)
def _signed_in(user: User, **signal: Any) -> None:
    note_event(Action.SIGNED_IN, user)


@receiver(signals.user_logged_out)
def _signed_out(user: User | None, **signal: Any) -> None:
    if user:
        note_event(Action.SIGNED_OUT, user)


def _account(username: Any) -> User | None:
    """Return the account that was named. The name itself is not logged: it may be a password."""
    return User.objects.filter(username__iexact=tidy(str(username or ""))).first()


@receiver(signals.user_login_failed)
def _failed(credentials: dict[str, Any], **signal: Any) -> None:
    note_event(Action.SIGN_IN_FAILED, _account(credentials.get("username")))


@receiver(user_locked_out)
def _locked_out(username: str, **signal: Any) -> None:
    note_event(Action.LOCKED_OUT, _account(username))
