"""The calendar: when each unit is next visited."""

from datetime import date

from django.db import models
from django.utils.translation import gettext_lazy as _

from devices.models import Device
from devices.models.sites import SiteIds
from maintenance.models.routines import DoneBy
from maintenance.models.schedules import Group, Schedule
from riskweb.accounts.scope import HIDDEN_FROM_SITES
from riskweb.jobs.models import Job


class IntervalBasis(models.TextChoices):
    """Where a unit's interval comes from."""

    APPROVED = "approved", _("Approved")
    REGISTER = "register", _("From the inventory")
    MANUFACTURER = "manufacturer", _("The manufacturer’s")
    ASSUMED = "assumed", _("Assumed, model-labelled")
    GUARD = "guard", _("Held by a guard or the manufacturer")
    PART = "part", _("Held by a task’s own interval")
    ALERT = "alert", _("Shortened after an alert")
    PROPOSED = "proposed", _("Proposed")


def is_overdue(today: date) -> models.Q:
    """Return the condition that the due day has passed or, if none is known, the planned day."""
    return models.Q(due_on__lt=today) | models.Q(due_on=None, planned_on__lt=today)


class Bookings(models.QuerySet["Booking"]):
    def in_force(self) -> "Bookings":
        return self.filter(schedule=None)

    def overdue(self, today: date) -> "Bookings":
        return self.filter(is_overdue(today))

    def changes(self) -> "Bookings":
        """Return those whose interval is not the one that the register has."""
        return self.exclude(register_months=models.F("months"))


class Booking(models.Model):
    """One unit's interval and next visit: as a schedule proposes them or, without one, in force."""

    # Checking 100,000 rows takes long, and nothing that they point at is ever deleted.
    schedule = models.ForeignKey(
        Schedule, models.PROTECT, null=True, related_name="bookings", db_constraint=False
    )
    device = models.ForeignKey(Device, models.PROTECT, related_name="+", db_constraint=False)
    group = models.ForeignKey(
        Group, models.PROTECT, null=True, related_name="+", db_constraint=False, db_index=False
    )
    position = models.PositiveIntegerField()
    """The place in the order of rank."""
    guard = models.CharField(max_length=30)
    months = models.FloatField()
    """0 is no inspection."""
    register_months = models.FloatField(null=True)
    basis = models.CharField(max_length=20, choices=IntervalBasis)
    hours = models.FloatField()
    done_by = models.CharField(max_length=20, choices=DoneBy)
    last_on = models.DateField(null=True)
    due_on = models.DateField(null=True)
    """The latest day for the next visit, if a record says."""
    planned_on = models.DateField(null=True)
    visit_months = models.TextField()
    """The months of its coming visits, as in "2027-03 2027-09"."""
    repairs_over_watch = models.PositiveIntegerField(null=True)
    """Its repairs of the last 12 months, if they are enough to call for an inspection."""

    objects = Bookings.as_manager()

    class Meta:
        ordering = [models.F("planned_on").asc(nulls_last=True), "position"]

    def __str__(self) -> str:
        return f"Next visit of {self.device}"

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return models.Q(device__site__in=sites)

    @property
    def hours_a_year(self) -> float:
        return self.hours * 12 / self.months if self.months else 0

    def is_overdue(self, today: date) -> bool:
        day = self.due_on or self.planned_on
        return day is not None and day < today


class LastRefresh(models.Model):
    """What some stored figures were worked out from, and the job that does so."""

    day = models.DateField(null=True)
    last_change = models.BigIntegerField(default=0)
    last_run = models.BigIntegerField(default=0)
    last_approval = models.BigIntegerField(default=0)
    last_signature = models.BigIntegerField(default=0)
    job = models.OneToOneField(Job, models.PROTECT, null=True, related_name="+")

    at_sites = HIDDEN_FROM_SITES

    class Meta:
        abstract = True


class Calendar(LastRefresh):
    """The last refresh of the bookings in force. There is one such record."""

    def __str__(self) -> str:
        return f"Calendar of {self.day}"
