"""The figures that show how the programme is going, and its yearly evaluation."""

from typing import Any

from django.conf import settings
from django.core.validators import MaxValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from assessments.models.signoff import qualification_field
from devices.models import Site
from devices.models.sites import SiteIds, ids_confined_to_sites
from engine.inspection.completion import Windows
from maintenance.models.bookings import LastRefresh
from riskweb.accounts.scope import SHARED_BY_ALL_SITES
from riskweb.jobs.models import Job
from riskweb.languages.library import library_list


def _days(label: Any, default: int) -> Any:
    return models.PositiveSmallIntegerField(
        label, default=default, validators=[MaxValueValidator(180)]
    )


class OnTimeWindows(models.Model):
    """How many days after its due day a visit is still on time. One row, or none for defaults."""

    short = _days(_("days, for intervals up to 3 months"), Windows.short)
    medium = _days(_("days, for intervals up to 6 months"), Windows.medium)
    long = _days(_("days, for longer intervals"), Windows.long)

    at_sites = SHARED_BY_ALL_SITES

    class Meta:
        verbose_name = _("on time windows")

    def __str__(self) -> str:
        return gettext("On-time windows")

    def get_absolute_url(self) -> str:
        return reverse("monitoring")

    @classmethod
    def current(cls) -> "OnTimeWindows":
        return cls.objects.first() or cls()

    @property
    def windows(self) -> Windows:
        return Windows(self.short, self.medium, self.long)


class RiskClass(models.TextChoices):
    HIGH = "high", _("High-risk")
    OTHER = "other", _("Not high-risk")
    UNKNOWN = "unknown", _("Not assessed")


class SiteTally(models.Model):
    """Counts for one site, which add up over the sites that someone may see."""

    site = models.ForeignKey(Site, models.CASCADE, null=True, related_name="+")

    class Meta:
        abstract = True

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return models.Q(site__in=sites)


class MonthTally(SiteTally):
    """One month of one class of devices."""

    month = models.DateField()
    risk = models.CharField(max_length=10, choices=RiskClass)
    counts = models.JSONField()
    """By the fields of `monitoring.figures.Counts`."""

    def __str__(self) -> str:
        return f"Tally of {self.month}"


class ChangeTally(SiteTally):
    """What the units of one changed interval showed before the change, and after it."""

    group_id = models.BigIntegerField(null=True)
    alert_id = models.BigIntegerField(null=True)
    """One of these two made the change."""
    name = models.TextField()
    day = models.DateField()
    before_months = models.FloatField()
    months = models.FloatField()
    units = models.PositiveIntegerField()
    before = models.JSONField()
    after = models.JSONField()
    """Both by the fields of `monitoring.changes.Results`."""

    def __str__(self) -> str:
        return library_list(self.name, " · ")


class Monitor(LastRefresh):
    """The last refresh of the tallies and the alerts. There is one such record."""

    def __str__(self) -> str:
        return f"Monitoring of {self.day}"


class Conclusion(models.TextChoices):
    CONTINUE = "continue", _("The programme goes on as it is")
    CHANGE = "change", _("The programme needs changes")


class Evaluation(models.Model):
    """A manager's signed judgement of the past year, with the figures of that day in its PDF."""

    conclusion = models.CharField(_("conclusion"), max_length=10, choices=Conclusion)
    findings = models.TextField(_("what you found, and what will change"), max_length=8000)
    qualification = qualification_field()
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    signed_by = models.CharField(max_length=400)
    at = models.DateTimeField(default=timezone.now)
    sites = models.ManyToManyField(Site, related_name="+")
    """Having none means all sites."""
    job = models.OneToOneField(Job, models.PROTECT, related_name="+")
    pdf = models.BinaryField()

    class Meta:
        verbose_name = _("evaluation")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return gettext("Evaluation of %(day)s") % {"day": date_format(timezone.localdate(self.at))}

    def get_absolute_url(self) -> str:
        return reverse("evaluations")

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return models.Q(pk__in=ids_confined_to_sites(cls, sites))
