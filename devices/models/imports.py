from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from riskweb.jobs.models import Job


class Outcome(models.TextChoices):
    CREATED = "created", _("Created")
    UPDATED = "updated", _("Updated")
    UNCHANGED = "unchanged", _("Unchanged")
    SKIPPED = "skipped", _("Skipped")
    REFUSED = "refused", _("Refused")

    @classmethod
    def of(cls, *, created: bool, changed: bool) -> "Outcome":
        if created:
            return cls.CREATED
        return cls.UPDATED if changed else cls.UNCHANGED


class Import(models.Model):
    """An uploaded file, how it is to be read, and what became of each row."""

    kind = models.CharField(max_length=30)
    file_name = models.CharField(max_length=255)
    content = models.BinaryField()
    """In the database, so that web servers and workers need no shared disk."""
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True)
    created_at = models.DateTimeField(default=timezone.now)
    options = models.JSONField(default=dict)
    job = models.OneToOneField(Job, models.PROTECT, null=True, related_name="+")

    saved = models.BooleanField(default=False)
    signature = models.CharField(max_length=64, blank=True, db_index=True)
    counts = models.JSONField(default=dict)
    row_numbers = models.JSONField(default=dict)
    """{outcome: [row number]} for every row. An ImportRow exists where there is more to say."""
    notes = models.JSONField(default=list)

    def __str__(self) -> str:
        return self.file_name

    def get_absolute_url(self) -> str:
        return reverse("import", args=[self.pk])

    @property
    def can_start(self) -> bool:
        return not self.saved and (self.job is None or self.job.is_over)


class ImportRow(models.Model):
    """A remark on one row: why it was refused or skipped, or a warning."""

    upload = models.ForeignKey(Import, models.CASCADE, related_name="remarks")
    number = models.PositiveIntegerField()
    outcome = models.CharField(max_length=10, choices=Outcome)
    column = models.TextField(blank=True)
    cell = models.TextField(blank=True)
    reason = models.TextField()

    def __str__(self) -> str:
        return f"{self.number}: {self.reason}"
