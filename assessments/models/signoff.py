"""Overrides, approvals, their additions and their reports."""

from typing import Any

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from assessments.models.panels import Assessment
from assessments.models.plans import Plan
from assessments.models.runs import Run
from devices.models import Device, DeviceType
from devices.models.sites import Site, SiteIds, ids_confined_to_sites, ids_reaching_sites
from engine.fleet.zones import STRATEGIES
from riskweb.jobs.models import Job


def qualification_field() -> Any:
    """Return the field for what qualifies someone to sign, as they stated it then."""
    return models.CharField(
        _("your qualification"),
        max_length=300,
        blank=True,
        default="",
        help_text=_("Such as a degree, a certificate or a post. The report shows it."),
    )


class Override(models.Model):
    """A manager's strategy for a unit or a type, in place of the computed one."""

    assessment = models.ForeignKey(Assessment, models.CASCADE, related_name="overrides")
    device = models.ForeignKey(Device, models.PROTECT, null=True, blank=True, related_name="+")
    device_type = models.ForeignKey(
        DeviceType, models.PROTECT, null=True, blank=True, related_name="+"
    )
    strategy = models.CharField(
        _("strategy"),
        max_length=20,
        choices=[(code, _(label)) for code, label in STRATEGIES.items()],
    )
    reason = models.TextField(_("reason"), max_length=2000)
    signed_by = models.CharField(max_length=400, blank=True)
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["assessment", name], name=f"one_override_each_{name}")
            for name in ("device", "device_type")
        ]

    def __str__(self) -> str:
        return str(self.device or self.device_type)

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return models.Q(
            device=None, assessment__in=ids_reaching_sites(Assessment, sites)
        ) | models.Q(device__site__in=sites)

    def get_absolute_url(self) -> str:
        return reverse("programme-of", args=[self.assessment_id])


class Approval(models.Model):
    """A run as the programme of record. It is never changed, only superseded."""

    run = models.OneToOneField(Run, models.PROTECT, related_name="approval")
    plan = models.ForeignKey(Plan, models.PROTECT, null=True, blank=True, related_name="approvals")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True)
    signed_by = models.CharField(max_length=400)
    at = models.DateTimeField(default=timezone.now)
    reason = models.TextField(_("why it is approved"), max_length=4000)
    supersedes = models.ManyToManyField(
        "self", symmetrical=False, related_name="superseded_by", blank=True
    )
    qualification = qualification_field()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.run.title} ({date_format(self.run.as_of)})"

    def get_absolute_url(self) -> str:
        return reverse("sign-off", args=[self.run_id])

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return models.Q(run__in=ids_reaching_sites(Run, sites))

    def save(self, *args: Any, **options: Any) -> None:
        if not self._state.adding:
            raise TypeError("An approval is never changed")
        super().save(*args, **options)

    def delete(self, *args: Any, **options: Any) -> Any:
        raise TypeError("An approval is never deleted")

    @property
    def plan_in_force(self) -> Plan | None:
        """The replacement plan that was signed last: with the approval, or as an addition."""
        addition = self.additions.exclude(plan=None).first()
        return addition.plan if addition else self.plan


class Addition(models.Model):
    """Something signed later as part of an approval, such as a plan. It is never changed."""

    approval = models.ForeignKey(Approval, models.PROTECT, related_name="additions")
    plan = models.ForeignKey(Plan, models.PROTECT, null=True, blank=True, related_name="additions")
    what = models.CharField(max_length=200, blank=True)
    """What it adds, other than a plan."""
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True)
    signed_by = models.CharField(max_length=400)
    at = models.DateTimeField(default=timezone.now)
    reason = models.TextField(_("why it is approved"), max_length=4000)
    qualification = qualification_field()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return "; ".join(str(part) for part in (self.what, self.plan) if part)

    def get_absolute_url(self) -> str:
        return self.approval.get_absolute_url()

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return models.Q(approval__run__in=ids_confined_to_sites(Run, sites))

    def save(self, *args: Any, **options: Any) -> None:
        if not self._state.adding:
            raise TypeError("An addition is never changed")
        super().save(*args, **options)

    def delete(self, *args: Any, **options: Any) -> Any:
        raise TypeError("An addition is never deleted")


class Report(models.Model):
    """The PDF and the workbook of one run. Those of an approval are made once and kept."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="reports")
    plan = models.ForeignKey(Plan, models.PROTECT, null=True, blank=True, related_name="+")
    approval = models.ForeignKey(Approval, models.PROTECT, null=True, related_name="reports")
    job = models.OneToOneField(Job, models.PROTECT, related_name="+")
    sites = models.ManyToManyField(Site, related_name="+")
    """The sites whose devices it holds. Having none means all sites."""
    pdf = models.BinaryField()
    xlsx = models.BinaryField()
    addition = models.ForeignKey(Addition, models.PROTECT, null=True, related_name="reports")
    """The approval's latest addition when the report was asked for."""

    class Meta:
        ordering = ["-pk"]

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return models.Q(pk__in=ids_confined_to_sites(cls, sites))

    def __str__(self) -> str:
        return f"Report of {self.run}"
