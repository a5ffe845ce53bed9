"""The files that the worker makes of a study."""

from django.db import models
from django.urls import reverse

from assessments.models.panels import Assessment
from assessments.models.runs import Run
from devices.models.sites import SiteIds, ids_reaching_sites
from riskweb.jobs.models import Job


class StudyExport(models.Model):
    """A run's PDF or workbook or, without a run, the worksheet as its job's user may see it."""

    study = models.ForeignKey(Assessment, models.CASCADE, related_name="+")
    run = models.ForeignKey(Run, models.CASCADE, null=True, related_name="+")
    extension = models.CharField(max_length=10)
    job = models.OneToOneField(Job, models.PROTECT, related_name="+")
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"{self.file_name}.{self.extension}"

    def get_absolute_url(self) -> str:
        return reverse("study-export", args=[self.pk])

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        of_runs = models.Q(run__in=ids_reaching_sites(Run, sites))
        return of_runs | models.Q(run=None, study__in=ids_reaching_sites(Assessment, sites))

    @property
    def file_name(self) -> str:
        return f"study-run-{self.run_id}" if self.run_id else f"worksheet-{self.study_id}"
