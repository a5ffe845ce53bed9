"""Putting mail and calls into the outbox, and changing webhooks.

Call `queue_mail` and `announce` in the transaction that makes the news. It is then told if, and
only if, it is true.
"""

import base64
import json
import secrets
from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from riskweb.accounts.access import Actor
from riskweb.accounts.models import Invitation, Role
from riskweb.history.services import build_change, save
from riskweb.notices.models import Delivery, DeliveryState, Webhook, WebhookEvent
from riskweb.text import tidy, tidy_lines

TEST_EVENT = "test"


def link_to(path: str) -> str:
    """Return a page's whole address, or only its path if RISKWEB_URL is not set."""
    return settings.PUBLIC_URL + path


def queue_mail(
    email: str, subject: str, body: str, *, key: str = "", invitation: Invitation | None = None
) -> None:
    """Have the worker send a mail in plain text, unless mail is off or one has this `key`.

    Keep users' text out of the subject: a mail program would decode one such as "=?utf-8?…".
    """
    if not settings.SENDS_MAIL or not email:
        return
    delivery = Delivery(
        email=email,
        subject=f"RiskWeb: {tidy(subject)}"[:200],
        body=tidy_lines(body),
        invitation=invitation,
        holds_link=invitation is not None,
    )
    delivery.key = key or delivery.key
    Delivery.objects.bulk_create([delivery], ignore_conflicts=True)


def announce(event: WebhookEvent, data: Mapping[str, Any]) -> None:
    """Have the worker call every webhook that asks for this event."""
    for webhook in Webhook.objects.all():
        if event in webhook.events:
            _queue_call(webhook, event.value, data)


def _queue_call(webhook: Webhook, event: str, data: Mapping[str, Any]) -> None:
    body = {"type": event, "timestamp": timezone.now().isoformat(), "data": data}
    Delivery.objects.create(webhook=webhook, subject=event, body=json.dumps(body, default=str))


def save_webhook(actor: Actor, webhook: Webhook | None, values: Mapping[str, Any]) -> Webhook:
    """Create or change a webhook. A new one gets its own secret."""
    actor.require_everywhere(Role.ADMINISTRATOR)
    secret = "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()
    return save(actor, webhook or Webhook(secret=secret), values)


@transaction.atomic
def remove_webhook(actor: Actor, webhook: Webhook) -> None:
    """Delete a webhook, with the calls that still wait for it."""
    actor.require_everywhere(Role.ADMINISTRATOR)
    build_change(actor, webhook, {"url": [str(webhook), None]}, gettext_noop("Removed")).save()
    webhook.delete()


def send_test(actor: Actor, webhook: Webhook | None) -> None:
    """Queue a test: a call of this webhook or, without one, a mail to the actor."""
    actor.require_everywhere(Role.ADMINISTRATOR)
    if webhook:
        _queue_call(webhook, TEST_EVENT, {})
    elif not settings.SENDS_MAIL:
        raise ValidationError(_("Mail is off until RISKWEB_SMTP_URL is set."))
    elif not actor.user or not actor.user.email:
        raise ValidationError(_("Give your own account an email address first."))
    else:
        queue_mail(actor.user.email, _("a test"), _("Mail from RiskWeb reaches you."))


def try_again(actor: Actor) -> int:
    """Make every delivery that has failed due now, and return how many there are."""
    actor.require_everywhere(Role.ADMINISTRATOR)
    failed = Delivery.objects.exclude(state=DeliveryState.SENT).exclude(last_error="")
    return failed.update(state=DeliveryState.WAITING, next_try_at=timezone.now(), last_error="")
