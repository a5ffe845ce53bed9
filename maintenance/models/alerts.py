"""Alerts that a manager must answer, and the shorter intervals that an answer may set."""

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from devices.models import DeviceType, Recall, Site, WorkOrder
from devices.models.sites import SiteIds
from riskweb.accounts.scope import HIDDEN_FROM_SITES
from riskweb.languages.library import library_list


class AlertKind(models.TextChoices):
    HARM = "harm", _("A patient was harmed")
    RECALL = "recall", _("Class I recall")
    RULED_OUT = "ruled-out", _("Too many inspections fail")


class AlertAnswer(models.TextChoices):
    SHORTEN = "shorten", _("Shorten the interval, as proposed")
    ACTED = "acted", _("Dealt with in another way")
    NO_ACTION = "no-action", _("No action is needed")


class Alerts(models.QuerySet["Alert"]):
    def unanswered(self) -> "Alerts":
        return self.filter(answer="")


class Alert(models.Model):
    """Something that the records show and a manager must answer. An answer is never changed."""

    kind = models.CharField(max_length=10, choices=AlertKind)
    topic = models.CharField(max_length=700, db_index=True)
    """What it is about, as a key. One topic has at most one open alert."""
    name = models.TextField()
    """The device, the type or the recalled product."""
    raised_at = models.DateTimeField(default=timezone.now)
    sites = models.ManyToManyField(Site, related_name="+")
    """Those of its devices. With none, only people without a site limit see it."""
    device_type = models.ForeignKey(DeviceType, models.PROTECT, null=True, related_name="+")
    order = models.ForeignKey(WorkOrder, models.PROTECT, null=True, related_name="+")
    recall = models.ForeignKey(Recall, models.PROTECT, null=True, related_name="+")
    units = models.PositiveIntegerField(default=0)
    inspections = models.PositiveIntegerField(default=0)
    failed = models.PositiveIntegerField(default=0)
    proposals = models.JSONField(default=list)
    """A list of `stored.Proposal`."""
    still_holds = models.BooleanField(default=True)
    """False if the records no longer show it. It needs an answer all the same."""

    answer = models.CharField(_("answer"), max_length=10, choices=AlertAnswer, blank=True)
    reason = models.TextField(_("what was found and done"), max_length=4000, blank=True)
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    answered_by = models.CharField(max_length=400, blank=True)
    answered_at = models.DateTimeField(null=True, blank=True)

    objects = Alerts.as_manager()

    class Meta:
        verbose_name = _("alert")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {library_list(self.name, ' · ')}"

    def get_absolute_url(self) -> str:
        return reverse("alert", args=[self.pk])

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return models.Q(pk__in=cls.objects.filter(sites__in=sites).values("pk"))


class Shortening(models.Model):
    """The longest interval for one model's units, as the answer to an alert has set it.

    It holds until intervals that were planned after it are approved for those units.
    """

    alert = models.ForeignKey(Alert, models.PROTECT, related_name="shortenings")
    device_type = models.ForeignKey(DeviceType, models.PROTECT, null=True, related_name="+")
    model_key = models.TextField()
    """Without a type, the key of the units' name."""
    name = models.TextField()
    before_months = models.FloatField()
    months = models.FloatField()
    at = models.DateTimeField(default=timezone.now)
    last_schedule = models.BigIntegerField()
    """The id of the newest schedule at the time, or 0."""

    at_sites = HIDDEN_FROM_SITES  # It is reached only through its alert.

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name
