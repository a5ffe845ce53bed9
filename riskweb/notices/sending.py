"""One try at one delivery: by SMTP, or as a signed POST."""

import smtplib
from urllib.parse import urlsplit

import requests
from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from standardwebhooks import Webhook as Signer

from riskweb.notices.models import Delivery, Webhook, address_fault
from riskweb.notices.services import link_to


class NotNowError(Exception):
    """It did not arrive, and a later try may succeed."""


class RefusedError(Exception):
    """It did not arrive, and another try would fare no better."""


def send(delivery: Delivery) -> None:
    """Send it, or raise one of this module's errors with the cause."""
    if delivery.webhook:
        _call(delivery.webhook, delivery)
    else:
        _mail(delivery)


def _mail(delivery: Delivery) -> None:
    if not settings.SENDS_MAIL:
        raise NotNowError(_("Mail is off until RISKWEB_SMTP_URL is set."))
    host = urlsplit(settings.PUBLIC_URL).hostname
    message = EmailMessage(
        delivery.subject,
        f"{delivery.body}{_one_time_link(delivery)}\n",
        to=[delivery.email],
        headers={
            "Message-ID": f"<{delivery.message_id}@{host}>",
            "Auto-Submitted": "auto-generated",
        },
        connection=get_connection(timeout=settings.DELIVERY_TIMEOUT_SECONDS),
    )
    try:
        message.send()
    except smtplib.SMTPRecipientsRefused as error:
        [(code, reply)] = error.recipients.values()
        cause = f"{code} {reply.decode(errors='replace')}"
        raise (RefusedError if code >= 500 else NotNowError)(cause) from error
    except OSError as error:
        # A wrong password or sender is among these. It gets mended, and the mail then goes out.
        raise NotNowError(str(error) or type(error).__name__) from error


def _one_time_link(delivery: Delivery) -> str:
    if not delivery.holds_link:
        return ""
    invitation = delivery.invitation
    if invitation is None or invitation.expires_at <= timezone.now():
        raise RefusedError(_("Its link has been used or withdrawn, or has expired."))
    return "\n\n" + link_to(reverse("join", args=[invitation.mailed_secret]))


def _call(webhook: Webhook, delivery: Delivery) -> None:
    # The allowed hosts may have changed since the address was saved.
    if fault := address_fault(webhook.url):
        raise NotNowError(fault)
    now = timezone.now()
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "RiskWeb",
        "webhook-id": delivery.message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": Signer(webhook.secret).sign(delivery.message_id, now, delivery.body),
    }
    try:
        # A redirect could lead past the allowed hosts. With `stream`, the reply's body is not read.
        with requests.post(
            webhook.url,
            delivery.body.encode(),
            headers=headers,
            timeout=settings.DELIVERY_TIMEOUT_SECONDS,
            allow_redirects=False,
            stream=True,
        ) as reply:
            status = reply.status_code
    except requests.Timeout as error:
        raise NotNowError(_("It did not answer in time.")) from error
    except requests.exceptions.SSLError as error:
        raise NotNowError(_("Its certificate is not trusted, or TLS failed.")) from error
    except requests.RequestException as error:
        raise NotNowError(_("It could not be reached.")) from error
    if not 200 <= status < 300:
        raise NotNowError(_("It answered with HTTP %(status)s.") % {"status": status})
