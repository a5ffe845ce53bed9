"""Work orders: repairs, planned work and other jobs."""

from decimal import Decimal
from typing import Any

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from devices.identifiers import joining_key
from devices.models.fields import (
    MONEY,
    amount,
    day,
    kept_columns,
    not_in_the_future,
    plausible_date,
)
from devices.models.sites import SiteIds
from devices.models.types import DeviceType, FailureMode
from devices.models.units import Device
from riskweb.accounts.scope import SHARED_BY_ALL_SITES
from riskweb.text import searchable


class OrderKind(models.TextChoices):
    CORRECTIVE = "corrective", _("Corrective")
    PLANNED = "planned", _("Planned")
    OTHER = "other", _("Other")


class InspectionOutcome(models.TextChoices):
    """What planned work found. An order that does not say is unknown, never passed."""

    PASSED = "passed", _("Passed")
    FAILED = "failed", _("Failed")
    UNKNOWN = "unknown", _("Unknown")


class NotDone(models.TextChoices):
    """Why planned work was not carried out. Such an order is no visit."""

    NOT_FOUND = "not-found", _("Device not found")
    IN_USE = "in-use", _("Device in use")
    OPEN = "open", _("Still open")


ATTEMPTS = (NotDone.NOT_FOUND, NotDone.IN_USE)
"""Someone went to the device, and could not inspect it."""


class CauseClass(models.TextChoices):
    """What a hospital's own word for a cause comes to."""

    PREVENTABLE = "preventable", _("Preventable by maintenance")
    USE_ERROR = "use-error", _("Use error")
    ACCESSORY = "accessory", _("Accessory")
    NO_FAULT_FOUND = "no-fault-found", _("No fault found")
    NOT_A_REPAIR = "not-a-repair", _("Not a repair")
    OTHER = "other", _("Other")


NO_FAILURE = (CauseClass.NO_FAULT_FOUND, CauseClass.NOT_A_REPAIR)
"""A corrective order with one of these classes does not count as a failure."""


class CauseMeaning(models.Model):
    """A person's answer to what a cause means. It holds for every order with that cause."""

    key = models.CharField(max_length=600, unique=True)
    text = models.CharField(_("cause"), max_length=1000)
    cause_class = models.CharField(_("kind of cause"), max_length=20, choices=CauseClass)

    at_sites = SHARED_BY_ALL_SITES

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text


class WorkOrders(models.QuerySet["WorkOrder"]):
    def counted(self) -> "WorkOrders":
        """Return the orders that are not void."""
        return self.filter(void=False)

    def of_the_history(self) -> "WorkOrders":
        """Return the orders that show in which months repairs were being recorded.

        An inspection recorded in RiskWeb does not: that month's repairs may be in another system.
        """
        return self.counted().filter(recorded_at=None)

    def waiting(self) -> "WorkOrders":
        """Return the orders that have neither a device nor a type yet."""
        return self.counted().filter(device=None, device_type=None)

    def of_type(self, device_type: DeviceType | int) -> "WorkOrders":
        """Return the orders on the type's units, and those that name only the type."""
        # Listed, since with a subquery under the "or" every order would be read.
        units = list(Device.objects.filter(device_type=device_type).values_list("pk", flat=True))
        return self.filter(Q(device__in=units) | Q(device_type=device_type))


class WorkOrder(models.Model):
    """Work on a device; on a type, if it names only a kind of device; or on neither as yet."""

    number = models.CharField(_("number"), max_length=100, blank=True)
    asset_tag = models.CharField(_("asset tag"), max_length=100, blank=True)
    serial_number = models.CharField(_("serial number"), max_length=200, blank=True)
    device_name = models.CharField(_("kind of device"), max_length=500, blank=True)
    device = models.ForeignKey(
        Device,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="orders",
        verbose_name=_("device"),
    )
    device_type = models.ForeignKey(
        DeviceType, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("type")
    )
    placed_by_person = models.BooleanField(_("placed by a person"), default=False)

    kind = models.CharField(_("kind of work"), max_length=20, choices=OrderKind)
    opened_on = models.DateField(
        _("opened"), validators=[plausible_date, not_in_the_future], db_index=True
    )
    closed_on = day(_("closed"), not_in_the_future)
    downtime_hours = amount(_("downtime in hours"), 10**5)
    cost = amount(_("total cost"), MONEY)
    labour_cost = amount(_("labour cost"), MONEY)
    parts_cost = amount(_("parts cost"), MONEY)
    description = models.TextField(_("description"), max_length=20_000, blank=True)
    cause = models.CharField(_("cause"), max_length=1000, blank=True)
    failure_mode = models.ForeignKey(
        FailureMode,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("failure mode"),
    )
    no_fault_found = models.BooleanField(_("no fault found"), default=False)
    fault_found = models.BooleanField(_("planned work found a fault"), default=False)
    patient_harm = models.BooleanField(_("a patient was harmed"), default=False)
    void = models.BooleanField(
        _("void"),
        default=False,
        help_text=_("Entered in error, or not about a device of ours. It counts nowhere."),
    )

    corrected = models.JSONField(default=dict, blank=True, editable=False)
    """What each field held before a person changed it, so that the old file cannot undo that."""
    number_key = models.CharField(max_length=400, blank=True, editable=False)
    search_text = models.TextField(blank=True, editable=False)
    updated_at = models.DateTimeField(default=timezone.now, editable=False)
    outcome = models.CharField(
        _("outcome of the inspection"),
        max_length=10,
        choices=InspectionOutcome,
        default=InspectionOutcome.UNKNOWN,
    )
    labour_hours = amount(_("labour in hours"), 10**5)
    due_on = day(_("due"), help_text=_("For planned work: the day by which it was to be done."))
    cause_class = models.CharField(
        _("kind of cause"), max_length=20, choices=CauseClass, blank=True
    )
    hours_open = amount(
        _("hours from opening to closing"),
        10**6,
        _("Where the times of day are known. Otherwise the two dates give it."),
    )
    kept_columns = kept_columns()
    person = models.CharField(_("done by"), max_length=400, blank=True, default="")
    not_done = models.CharField(
        _("why it was not done"),
        max_length=10,
        choices=NotDone,
        blank=True,
        default="",
        help_text=_("For planned work. With one of these it counts as no inspection."),
    )
    recorded_at = models.DateTimeField(_("recorded"), null=True, blank=True, editable=False)
    """When its checklist was finished, or its paper list imported. Other orders have none."""

    DERIVED = ("corrected", "number_key", "search_text", "updated_at")
    objects = WorkOrders.as_manager()

    class Meta:
        verbose_name = _("work order")
        indexes = [
            models.Index(fields=["number_key"]),
            models.Index(fields=["updated_at"]),
            models.Index(
                fields=["id"], condition=Q(device=None, device_type=None), name="waiting_orders"
            ),
            models.Index(fields=["id"], condition=Q(placed_by_person=True), name="placed_orders"),
            models.Index(fields=["id"], condition=Q(patient_harm=True), name="harmful_orders"),
            models.Index(fields=["opened_on"], condition=Q(not_done="not-found"), name="not_found"),
            models.Index(
                fields=["opened_on"],
                condition=Q(outcome__in=["passed", "failed"]),
                name="orders_with_outcome",
            ),
        ]

    def __str__(self) -> str:
        if self.number:
            return gettext("Work order %(number)s") % {"number": self.number}
        return gettext("Work order of %(day)s") % {"day": date_format(self.opened_on)}

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return Q(device__site__in=sites)

    def get_absolute_url(self) -> str:
        return reverse("order", args=[self.pk])

    def save(self, *args: Any, **options: Any) -> None:
        self.derive()
        super().save(*args, **options)

    def derive(self) -> None:
        self.number_key = joining_key(self.number)[:400]
        self.search_text = searchable(
            f"{self.number} {self.asset_tag} {self.serial_number} {self.device_name} "
            f"{self.description[:500]} {self.cause}"
        )
        self.updated_at = timezone.now()

    @property
    def named(self) -> str:
        """The device as the order itself names it."""
        return " · ".join(filter(None, [self.device_name, self.asset_tag, self.serial_number]))

    @property
    def total_cost(self) -> Decimal | None:
        return total_cost(self.cost, self.labour_cost, self.parts_cost)


def total_cost(cost: Any, labour: Any, parts: Any) -> Any:
    """Return the stated total, or else labour plus parts, or None if no cost is known."""
    if cost is not None or (labour is None and parts is None):
        return cost
    return (labour or 0) + (parts or 0)
