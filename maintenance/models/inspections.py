"""What people record at a device: a checklist with its readings, an attempt, or a fault."""

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from devices.models import WorkOrder
from devices.models.sites import SiteIds
from maintenance.models.routines import RoutineTask
from riskweb.languages.library import library_text


class Result(models.TextChoices):
    PASSED = "passed", _("Passed")
    FAILED = "failed", _("Failed")
    DONE = "done", _("Done, without an outcome")
    NOT_FOUND = "not-found", _("Device not found")
    IN_USE = "in-use", _("Device in use")
    FAULT = "fault", _("Fault reported")


class TaskOutcome(models.TextChoices):
    PASSED = "passed", _("Pass")
    FAILED = "failed", _("Fail")
    SKIPPED = "skipped", _("Does not apply")


class Inspections(models.QuerySet["Inspection"]):
    def counted(self) -> "Inspections":
        """Return those whose work order is not void."""
        return self.filter(order__void=False)

    def awaiting_retest(self) -> "Inspections":
        """Return each device's latest checklist, if that failed and none has passed since."""
        same_device = models.Q(order__device=models.OuterRef("order__device"))
        day = models.OuterRef("order__opened_on")
        is_later = models.Q(order__opened_on__gt=day) | models.Q(
            order__opened_on=day, pk__gt=models.OuterRef("pk")
        )
        judged = Inspection.objects.counted().filter(result__in=[Result.PASSED, Result.FAILED])
        passed_elsewhere = WorkOrder.objects.counted().filter(
            device=models.OuterRef("order__device"), outcome="passed", opened_on__gt=day
        )
        # A person may have corrected the order's outcome since.
        failed = self.counted().filter(result=Result.FAILED).exclude(order__outcome="passed")
        return failed.exclude(order__device__status="retired").filter(
            ~models.Exists(judged.filter(same_device, is_later)), ~models.Exists(passed_elsewhere)
        )


class Inspection(models.Model):
    """One record made at a device. Its work order has the device, day, person and hours."""

    key = models.CharField(max_length=130, unique=True)
    """The device's id and the sender's own key. A record that is sent twice is stored once."""
    digest = models.CharField(max_length=64)
    """Of what was sent, to tell a repeat from other answers under the same key."""
    order = models.OneToOneField(WorkOrder, models.PROTECT, related_name="+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField()
    result = models.CharField(max_length=10, choices=Result, db_index=True)
    is_retest = models.BooleanField()
    """It checks the repair of a failure, so it is no evidence on the interval."""
    note = models.TextField(blank=True)

    objects = Inspections.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.get_result_display()}: {self.order}"

    def get_absolute_url(self) -> str:
        return self.order.get_absolute_url()

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return models.Q(order__device__site__in=sites)


class TaskResults(models.QuerySet["TaskResult"]):
    def readings(self) -> "TaskResults":
        """Return those with a reading, the oldest first."""
        measured = self.filter(inspection__order__void=False).exclude(reading=None)
        return measured.order_by("inspection__order__opened_on", "pk")


class TaskResult(models.Model):
    """The answer to one task, with the task's words and limits as they were then."""

    inspection = models.ForeignKey(Inspection, models.CASCADE, related_name="tasks")
    task = models.ForeignKey(RoutineTask, models.PROTECT, related_name="+")
    text = models.CharField(max_length=300)
    task_key = models.CharField(max_length=64, db_index=True)
    """Equal for a task and its copies in other routines, as long as words and unit are."""
    unit = models.CharField(max_length=30, blank=True)
    low = models.FloatField(null=True)
    high = models.FloatField(null=True)
    reading = models.FloatField(null=True)
    outcome = models.CharField(max_length=10, choices=TaskOutcome)
    modes = models.TextField(blank=True)
    """If it failed, the failure modes that it points to."""
    is_drifting = models.BooleanField(default=False)
    """Whether the unit's readings were heading past a limit before its next visit."""

    objects = TaskResults.as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return library_text(self.text)

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return models.Q(inspection__order__device__site__in=sites)
