from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from riskweb.accounts.scope import SHARED_BY_ALL_SITES
from riskweb.languages.choices import ENGLISH, LANGUAGES


class State(models.TextChoices):
    QUEUED = "queued", _("Waiting")
    RUNNING = "running", _("Running")
    DONE = "done", _("Finished")
    REFUSED = "refused", _("Refused")
    FAILED = "failed", pgettext_lazy("of a job", "Failed")


class Job(models.Model):
    """The record of one piece of background work. Bad input ends `refused`; a crash, `failed`."""

    handler = models.CharField(max_length=100)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    is_urgent = models.BooleanField(default=True)
    """Someone waits for it, so a worker takes it before long work that nobody waits for."""
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED, db_index=True)
    progress = models.FloatField(default=0)
    message = models.TextField(blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    created_at = models.DateTimeField(default=timezone.now)
    heartbeat_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)
    language = models.CharField(max_length=10, default=ENGLISH, db_default=ENGLISH)
    """That of the file or the messages that it makes. What all people read is made in English."""

    at_sites = SHARED_BY_ALL_SITES  # Its page shows only how far it has come.

    def __str__(self) -> str:
        return f"{self.handler} {self.pk}"

    @property
    def language_name(self) -> str:
        return dict(LANGUAGES).get(self.language, self.language)

    @property
    def is_over(self) -> bool:
        return self.state not in (State.QUEUED, State.RUNNING)

    @property
    def has_waited_long(self) -> bool:
        waited = timezone.now() - self.created_at
        return self.state == State.QUEUED and waited.total_seconds() > 20
