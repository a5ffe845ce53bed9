"""Webhooks, and the outbox that holds every mail and call until it has arrived."""

import uuid
from urllib.parse import urlsplit

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from riskweb.accounts.models import Invitation
from riskweb.accounts.scope import HIDDEN_FROM_SITES

_USUAL_PORTS = {"http": 80, "https": 443}


class WebhookEvent(models.TextChoices):
    RUN_FINISHED = "run.finished", _("A run has finished")
    APPROVED = "programme.approved", _("A programme, or an addition to one, is approved")
    ALERT_RAISED = "alert.raised", _("An alert is raised")
    ALERT_ANSWERED = "alert.answered", _("An alert is answered")


def address_fault(address: str) -> str:
    """Return why no webhook may go to this address, or "" if one may."""
    try:
        parts = urlsplit(address)
        port = parts.port or _USUAL_PORTS.get(parts.scheme)
    except ValueError:
        return gettext("This is no web address.")
    # Libraries disagree on where the host ends in an address with a backslash or a login.
    is_plain = address.isascii() and address.isprintable() and not {*"\\ "} & {*address}
    if parts.scheme not in _USUAL_PORTS or not parts.hostname or not is_plain:
        return gettext("Give an address that starts with https:// or http://.")
    if "@" in parts.netloc:
        return gettext("Leave the login out. The signature shows who is calling.")
    host = f"[{parts.hostname}]" if ":" in parts.hostname else parts.hostname
    spellings = {f"{host}:{port}"}
    if port == _USUAL_PORTS[parts.scheme]:
        spellings.add(host)
    if spellings.isdisjoint(allowed.strip().lower() for allowed in settings.WEBHOOK_HOSTS):
        message = gettext("%(host)s is not among the hosts in RISKWEB_WEBHOOK_HOSTS.")
        return message % {"host": parts.netloc}
    return ""


class Webhook(models.Model):
    """An address that is called whenever one of its events happens."""

    url = models.CharField(_("address"), max_length=500)
    events = models.JSONField(_("events"), default=list)
    is_active = models.BooleanField(
        _("active"), default=True, help_text=_("While it is not, its calls wait in the outbox.")
    )
    secret = models.CharField(max_length=100, editable=False)

    at_sites = HIDDEN_FROM_SITES

    class Meta:
        verbose_name = _("webhook")
        ordering = ["pk"]

    def __str__(self) -> str:
        # The path may hold a token.
        return urlsplit(self.url).netloc

    def clean(self) -> None:
        if self.is_active and (fault := address_fault(self.url)):
            raise ValidationError({"url": fault})
        if not set(self.events) <= set(WebhookEvent.values):
            names = ", ".join(WebhookEvent.values)
            raise ValidationError({"events": _("Choose from: %(names)s.") % {"names": names}})

    @property
    def event_labels(self) -> list[str]:
        return [str(WebhookEvent(event).label) for event in self.events]


class DeliveryState(models.TextChoices):
    WAITING = "waiting", _("Waiting")
    SENT = "sent", _("Sent")
    REFUSED = "refused", _("Refused")


class Delivery(models.Model):
    """One mail or, with a `webhook`, one call. It is tried until it has arrived."""

    key = models.CharField(max_length=100, unique=True, default=uuid.uuid4)
    """What must not be told twice has a key that says what it is."""
    message_id = models.CharField(max_length=40, default=uuid.uuid4)
    """The same at each try, so that the receiver can drop a repeat."""
    webhook = models.ForeignKey(Webhook, models.CASCADE, null=True, related_name="deliveries")
    email = models.EmailField(blank=True)
    invitation = models.ForeignKey(Invitation, models.SET_NULL, null=True, related_name="+")
    holds_link = models.BooleanField(default=False)
    """Whether the invitation's link is added as the mail is sent. The link is never stored."""
    subject = models.CharField(max_length=200)
    """A mail's subject, or a call's event."""
    body = models.TextField()
    state = models.CharField(max_length=10, choices=DeliveryState, default=DeliveryState.WAITING)
    attempts = models.PositiveIntegerField(default=0)
    last_error = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    next_try_at = models.DateTimeField(default=timezone.now)
    sent_at = models.DateTimeField(null=True)

    at_sites = HIDDEN_FROM_SITES

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["state", "next_try_at"])]

    def __str__(self) -> str:
        return self.subject

    @property
    def recipient(self) -> str:
        return str(self.webhook or self.email)
