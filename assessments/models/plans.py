"""Replacement plans and their lines."""

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assessments.models.runs import DeviceResult, Run
from devices.models.fields import plausible_date
from devices.models.sites import SiteIds, ids_confined_to_sites
from engine.parameters import read_number
from engine.planning.plan import MOST_YEARS
from riskweb.database.fields import OrderedJSON
from riskweb.engine_errors import as_validation_error
from riskweb.jobs.models import Job, State

_MOST_A_YEAR = 10**14


class Plan(models.Model):
    """Which units of a run to replace in which year."""

    name = models.CharField(_("name"), max_length=200)
    run = models.ForeignKey(Run, models.PROTECT, related_name="plans")
    starts_on = models.DateField(_("first year starts"), validators=[plausible_date])
    budgets = models.JSONField(_("budgets"))
    inflation = models.FloatField(
        _("price inflation, in percent a year"),
        default=0,
        validators=[MinValueValidator(-20), MaxValueValidator(100)],
    )
    carry_over = models.BooleanField(_("unspent money carries over to later years"), default=False)
    pinned = models.JSONField(_("pinned devices"), default=list, blank=True)
    excluded = models.JSONField(_("excluded devices"), default=list, blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    job = models.OneToOneField(Job, models.PROTECT, null=True, blank=True, related_name="+")
    summary = OrderedJSON(default=dict, blank=True)
    capital_threshold = models.FloatField(
        _("capital threshold"),
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(_MOST_A_YEAR)],
        help_text=_("Cheaper devices are running stock: totalled apart, and outside this budget."),
    )
    lots = models.JSONField(_("models replaced as one lot"), default=list, blank=True)
    """The ids of devices. Each stands for all the run's units of its type, make and model."""

    class Meta:
        verbose_name = _("plan")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("plan", args=[self.pk])

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return models.Q(run__in=ids_confined_to_sites(Run, sites))

    @property
    def is_solved(self) -> bool:
        return self.job is not None and self.job.state == State.DONE

    @property
    def is_approved(self) -> bool:
        return self.approvals.exists() or self.additions.exists()

    def year_name(self, year: int) -> str:
        """Return the calendar's name for a year of the plan, which counts its years from 1.

        A year that does not start in January spans two: "2027–28".
        """
        first = self.starts_on.year + year - 1
        if self.starts_on == date(self.starts_on.year, 1, 1):
            return str(first)
        return f"{first}–{(first + 1) % 100:02}"

    def clean(self) -> None:
        if self.capital_threshold is not None:
            with as_validation_error("capital_threshold"):
                read_number(self.capital_threshold, ("capital_threshold",), high=_MOST_A_YEAR)
        budgets: Any = self.budgets
        if not isinstance(budgets, list) or not 1 <= len(budgets) <= MOST_YEARS:
            raise ValidationError({"budgets": _("Give a budget for each of 1 to 10 years.")})
        with as_validation_error("budgets"):
            for year, amount in enumerate(budgets, start=1):
                read_number(amount, (f"year {year}",), high=_MOST_A_YEAR)
        if self.starts_on and (self.run.as_of - self.starts_on).days > 366:
            raise ValidationError({"starts_on": _("A plan starts at most a year before its run.")})
        if set(self.pinned) & set(self.excluded):
            raise ValidationError({"excluded": _("A device cannot be both pinned and excluded.")})


class Standing(models.TextChoices):
    """Whether a plan replaces a device and, if not, what stands in the way."""

    FUNDED = "funded", _("Funded")
    BACKLOG = "backlog", _("Not funded")
    NEEDS_DATA = "needs-data", _("Needs data")
    EXCLUDED = "excluded", _("Excluded")
    NOT_DUE = "not-due", _("Not due")
    STOCK = "stock", _("Running stock")


class PlanLines(models.QuerySet["PlanLine"]):
    def with_results(self) -> "PlanLines":
        """Return the lines with their results, and with the run whose layout unpacks those."""
        return self.select_related("result").prefetch_related("result__run")


class PlanLine(models.Model):
    """What a plan does about one device, and why."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="lines")
    result = models.ForeignKey(DeviceResult, models.PROTECT, related_name="+", db_index=False)
    standing = models.CharField(max_length=10, choices=Standing)
    reason = models.CharField(max_length=20, blank=True)
    """Why the device is a candidate for replacement."""
    urgent = models.BooleanField()
    year = models.PositiveSmallIntegerField(null=True)
    """The year, from 1, in which it is bought or, if it is not funded, is first due."""
    cost = models.FloatField(null=True)
    gain = models.FloatField(null=True)

    objects = PlanLines.as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.result)

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return models.Q(plan__run__in=ids_confined_to_sites(Run, sites))
