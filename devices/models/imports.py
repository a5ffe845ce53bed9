"""Uploaded files, and what became of their rows."""

import zlib

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from devices.models.sites import Site, SiteIds, ids_confined_to_sites
from riskweb.accounts.scope import HIDDEN_FROM_SITES
from riskweb.database.fields import OrderedJSON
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


class ImportManager(models.Manager["Import"]):
    """Leaves the file and the row numbers in the database until they are asked for."""

    def get_queryset(self) -> models.QuerySet["Import"]:
        return super().get_queryset().defer("packed", "row_numbers")


class Import(models.Model):
    """An uploaded file, how it is to be read, and what became of each row."""

    kind = models.CharField(max_length=30)
    file_name = models.CharField(max_length=255)
    packed = models.BinaryField()
    """The file, compressed. In the database, so that web servers and workers share no disk."""
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True)
    created_at = models.DateTimeField(default=timezone.now)
    sites = models.ManyToManyField(Site, related_name="+")
    """The sites that the uploader was limited to."""
    options = OrderedJSON(default=dict)
    job = models.OneToOneField(Job, models.PROTECT, null=True, related_name="+")

    saved = models.BooleanField(default=False)
    signature = models.CharField(max_length=64, blank=True, db_index=True)
    counts = OrderedJSON(default=dict)
    row_numbers = OrderedJSON(default=dict)
    """{outcome: [row number]} for every row. An ImportRow exists where there is more to say."""
    notes = models.JSONField(default=list)
    questions = models.JSONField(default=list)
    """The questions that the worker met. The preview of a long file reads only its start."""

    objects = ImportManager()

    def __str__(self) -> str:
        return self.file_name

    def get_absolute_url(self) -> str:
        return reverse("import", args=[self.pk])

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return models.Q(pk__in=ids_confined_to_sites(cls, sites))

    def content(self) -> bytes:
        """Return the uploaded file, fetched anew so that the record does not hold on to it."""
        return zlib.decompress(Import.objects.values_list("packed", flat=True).get(pk=self.pk))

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

    at_sites = HIDDEN_FROM_SITES  # It is reached only through its import.

    def __str__(self) -> str:
        return f"{self.number}: {self.reason}"
