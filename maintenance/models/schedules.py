"""Schedules: the intervals chosen for a run's devices, frozen, and the signatures on them."""

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from assessments.models import Addition, Approval, Assessment, Run
from devices.models import DeviceType
from devices.models.fields import amount, interval
from devices.models.sites import SiteIds, ids_confined_to_sites
from engine.inspection.choosing import DECISIONS
from maintenance.models.routines import DoneBy, TasksBasis
from riskweb.accounts.scope import HIDDEN_FROM_SITES
from riskweb.database.fields import OrderedJSON
from riskweb.jobs.models import Job, State
from riskweb.languages.library import library_list, library_text


class Goal(models.TextChoices):
    TODAYS_HOURS = "todays-hours", _("Today’s hours")
    TODAYS_RISK = "todays-risk", _("Today’s risk, with the fewest hours")
    AVAILABLE = "available", _("The hours that we have")


class Schedules(models.QuerySet["Schedule"]):
    def finished(self) -> "Schedules":
        return self.filter(job__state=State.DONE)


class Schedule(models.Model):
    """An interval for each group of a run's devices. Finished, it never changes."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="schedules")
    job = models.OneToOneField(Job, models.PROTECT, related_name="+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True)
    goal = models.CharField(_("what to aim for"), max_length=20, choices=Goal)
    people = amount(_("people"), 10_000)
    hours_each = amount(_("working hours a year, each"), 4000)
    planned_share = models.PositiveSmallIntegerField(
        _("share of their time on planned work, in percent"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(100)],
    )
    hours_available = amount(_("hours a year for planned work"), 10**9)
    frees_life_support = models.BooleanField(
        _("life support may go past the manufacturer’s interval, if its inspections show it safe"),
        default=False,
    )
    last_change = models.BigIntegerField(default=0)
    """The newest entry of the change history when the inputs were read."""
    summary = OrderedJSON(default=dict, blank=True)
    """A `stored.Summary`."""

    objects = Schedules.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return gettext("Intervals %(number)s") % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("schedule", args=[self.pk])

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        # Its hours are shared by all the run's sites.
        return models.Q(run__in=ids_confined_to_sites(Run, sites))

    @property
    def is_done(self) -> bool:
        return self.job.state == State.DONE


class FrozenRoutine(models.Model):
    """A routine as it stood when a schedule was made."""

    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="routines")
    name = models.TextField()
    manufacturer_source = models.TextField()
    tasks = OrderedJSON()
    """A list of `stored.FrozenTask`."""
    tasks_basis = models.CharField(max_length=10, choices=TasksBasis, default="")
    manufacturer_tasks = models.TextField(default="")

    at_sites = HIDDEN_FROM_SITES  # It is reached only through a group.

    def __str__(self) -> str:
        return library_list(self.name, " · ")


class Group(models.Model):
    """Units of one type that are alike in model, guards, strategy and interval."""

    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="groups")
    position = models.PositiveIntegerField()
    """The place in the list: changes first, and among them the riskiest."""
    routine = models.ForeignKey(FrozenRoutine, models.CASCADE, related_name="+")
    device_type = models.ForeignKey(DeviceType, models.PROTECT, null=True, related_name="+")
    name = models.TextField()
    """The type's name or, without a type, the devices' own."""
    model = models.TextField()
    model_key = models.TextField()
    """Without a type, the key of the name."""
    search_text = models.TextField()
    guard = models.CharField(max_length=30)
    guard_list = models.CharField(max_length=250)
    strategy = models.CharField(max_length=20)
    done_by = models.CharField(max_length=20, choices=DoneBy)
    covered = models.BooleanField()
    """Whether the panel has rated it, so that an approval covers it."""
    fixed = models.BooleanField()
    units = models.PositiveIntegerField()
    hours = models.FloatField()
    hours_are_assumed = models.BooleanField()
    priority = models.FloatField()
    harm = models.FloatField()

    register_months = models.FloatField(null=True)
    manufacturer_months = models.FloatField(null=True)
    limit_months = models.FloatField()
    """The manufacturer's interval or, where that is not recorded, the one assumed in its place."""
    current_months = models.FloatField()
    current_is_assumed = models.BooleanField()
    months = models.FloatField()
    longest_months = models.FloatField()
    longest_visit_months = models.FloatField()
    """The longest choice other than no inspection."""
    decision = models.CharField(
        max_length=20, choices=[(code, _(label)) for code, label in DECISIONS.items()]
    )
    rule = models.CharField(max_length=20)
    override = models.JSONField()
    """A `stored.AppliedInterval`."""

    inspections = models.PositiveIntegerField()
    failed = models.PositiveIntegerField()
    gap_months = models.FloatField()
    type_inspections = models.PositiveIntegerField()
    type_failed = models.PositiveIntegerField()
    down_share = models.FloatField()
    tolerance = models.FloatField()
    risk = models.FloatField()
    hours_a_year = models.FloatField()
    current_hours_a_year = models.FloatField()
    investigate = models.BooleanField()
    awaits_clearing = models.BooleanField()
    clean_needed = models.PositiveIntegerField(null=True)
    watch_repairs = models.PositiveIntegerField(null=True)
    """So many repairs of one unit in 12 months call for an inspection."""

    class Meta:
        ordering = ["position"]

    def __str__(self) -> str:
        return " · ".join(filter(None, [library_text(self.name), self.model]))

    def get_absolute_url(self) -> str:
        return reverse("group", args=[self.pk])

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return models.Q(schedule__run__in=ids_confined_to_sites(Run, sites))

    @property
    def guards(self) -> list[str]:
        return self.guard_list.split()

    @property
    def months_once_approved(self) -> float:
        """Its interval, unless that is a longer one which no approval covers."""
        return self.months if self.covered or self.decision == "shorten" else self.current_months


class IntervalOverride(models.Model):
    """A manager's interval for one model's units, in place of the computed one."""

    assessment = models.ForeignKey(Assessment, models.CASCADE, related_name="+")
    device_type = models.ForeignKey(
        DeviceType, models.PROTECT, null=True, blank=True, related_name="+"
    )
    model_key = models.CharField(max_length=600, blank=True)
    name = models.TextField()
    months = interval(_("months between inspections"), _("0 is no inspection."))
    reason = models.TextField(_("reason"), max_length=2000)
    signed_by = models.CharField(max_length=400)
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        verbose_name = _("interval override")
        ordering = ["pk"]

    def __str__(self) -> str:
        return library_list(self.name, " · ")

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return models.Q(assessment__in=ids_confined_to_sites(Assessment, sites))


class ScheduleApproval(models.Model):
    """That an approval takes in a schedule: from the start, or by a signed addition."""

    schedule = models.OneToOneField(Schedule, models.PROTECT, related_name="signature")
    approval = models.ForeignKey(Approval, models.PROTECT, related_name="+")
    addition = models.OneToOneField(Addition, models.PROTECT, null=True, related_name="+")

    at_sites = HIDDEN_FROM_SITES  # It is reached only through a schedule.

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Approval of {self.schedule}"

    @property
    def signed(self) -> Addition | Approval:
        """The record that says who signed, when and why."""
        return self.addition or self.approval
