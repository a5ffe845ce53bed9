from functools import cached_property
from typing import Any

import numpy as np
from django.conf import settings as site_settings
from django.db import models
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from assessments.models.facts import unpacked_facts, unpacked_intensities
from assessments.models.panels import Assessment
from devices.models import Device, DeviceType, RecordSettings
from devices.models.sites import Site, SiteIds, ids_reaching_sites
from engine.fleet.criteria import FACTORS
from engine.fleet.zones import NO_GUARD
from engine.method import Row, Table, rows
from engine.reliability.evidence import EVIDENCE_IDS
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.database.fields import OrderedJSON
from riskweb.jobs.models import Job, State

# What differs between the units of a profile: the records' scores, those cells as blended, and
# the mode's scores. As JSON it would be most of a large run's time and size.
WORKING = (
    *(f"records_{name}" for name in EVIDENCE_IDS),
    *EVIDENCE_IDS,
    *FACTORS,
    "rpi",
)


class Basis(models.TextChoices):
    PANEL = "panel", _("Panel")
    MIXED = "mixed", _("Panel and starter")
    STARTER = "starter", _("Starter")
    NOT_ASSESSED = "not-assessed", _("Not assessed")


class Runs(models.QuerySet["Run"]):
    def finished(self) -> "Runs":
        return self.filter(job__state=State.DONE)

    def latest_first(self) -> "Runs":
        """A run for another day than its own is a question asked, and yields to the others."""
        return self.order_by("hypothetical", "-pk")

    def current(self, scope: Scope = EVERYWHERE) -> "Run | None":
        """The newest finished run of the current assessment, or else of one at these sites."""
        runs = scope.narrow(self.finished())
        runs = runs if scope.is_limited else runs.filter(assessment__is_current=True)
        return runs.order_by("-assessment__is_current", "hypothetical", "-pk").first()


class FleetRuns(models.Manager["Run"]):
    def get_queryset(self) -> Runs:
        return Runs(self.model).filter(document__isnull=True)


class StudyRuns(models.Manager["Run"]):
    def get_queryset(self) -> Runs:
        return Runs(self.model).filter(document__isnull=False)


FleetManager = FleetRuns.from_queryset(Runs)


class Run(models.Model):
    """One scoring of an assessment, with all that went into it. Finished, it never changes."""

    assessment = models.ForeignKey(Assessment, models.PROTECT, related_name="runs")
    job = models.OneToOneField(Job, models.PROTECT, related_name="+")
    user = models.ForeignKey(site_settings.AUTH_USER_MODEL, models.PROTECT, null=True)
    as_of = models.DateField(_("as of"))
    hypothetical = models.BooleanField(default=False)
    """`as_of` was not the day of the run."""
    looks_back = models.BooleanField(default=False)
    simulates = models.BooleanField(default=False)
    """A Simulation is to follow."""
    hindsight = OrderedJSON(default=dict)
    records = OrderedJSON(default=dict)
    """The hospital's record settings, the period of the work orders, and those with harm."""
    settings = OrderedJSON()
    risk_threshold = models.FloatField(default=0)
    seed = models.PositiveIntegerField(default=0)
    engine_version = models.CharField(max_length=20, blank=True)
    sites = models.ManyToManyField(Site, related_name="+")
    """The assessment's when the run was asked for. None means all."""
    scope = OrderedJSON(default=dict)
    panel = OrderedJSON(default=dict)
    """{panelist id: {name, qualification, weight, answers}}"""
    last_change = models.BigIntegerField(default=0)
    """The newest entry of the change history when the inputs were read."""

    document = OrderedJSON(null=True)
    result = OrderedJSON(null=True)
    """With `document`, all of a study's run."""

    objects = FleetManager()
    of_studies = StudyRuns()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.title} ({date_format(self.as_of)})"

    def get_absolute_url(self) -> str:
        return reverse("study-run" if self.document else "run", args=[self.pk])

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return models.Q(pk__in=ids_reaching_sites(cls, sites))

    @property
    def title(self) -> str:
        """The assessment's name when the run was made."""
        return self.scope.get("name") or self.assessment.name

    @property
    def declared_tables(self) -> list[Table]:
        """Of a study. A table that its method has gained since is left out."""
        stored = (self.result or {})["tables"]
        return [each for each in self.assessment.declaration.tables if each.id in stored]

    def harm_within(self, scope: Scope) -> list[dict[str, Any]]:
        return [each for each in self.records.get("harm", []) if scope.holds(each["site"])]

    @property
    def record_settings(self) -> RecordSettings:
        return RecordSettings(**self.records.get("settings", {}))


class Profile(models.Model):
    """A type's failure modes as rated for a run. Its units share it, except those
    that have ratings of their own.
    """

    run = models.ForeignKey(Run, models.CASCADE, related_name="profiles")
    modes = OrderedJSON()
    """Each with its texts, what the records say, and {criterion: {source, answers, value}}."""
    answers = OrderedJSON()
    """For the type as a whole: {source: {criterion: {expert: answer}}}."""

    def __str__(self) -> str:
        return f"Profile {self.pk}"


class DeviceResults(models.QuerySet["DeviceResult"]):
    def explained(self) -> "DeviceResults":
        return self.select_related("run__assessment", "run__job", "profile", "certainty")


# Checking 100,000 rows would double a run's time, and nothing that they point at is ever deleted.
_UNCHECKED: dict[str, Any] = {"db_index": False, "db_constraint": False}


class DeviceResult(models.Model):
    """A device as it stood at the run, and its scores."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="results", **_UNCHECKED)
    device = models.ForeignKey(Device, models.PROTECT, related_name="+", **_UNCHECKED)
    profile = models.ForeignKey(Profile, models.CASCADE, **_UNCHECKED)
    device_type = models.ForeignKey(
        DeviceType, models.PROTECT, null=True, related_name="+", **_UNCHECKED
    )
    site = models.ForeignKey(Site, models.PROTECT, null=True, related_name="+", **_UNCHECKED)

    asset_tag = models.TextField()
    name = models.TextField()
    type_name = models.TextField()
    manufacturer = models.TextField()
    model = models.TextField()
    serial_number = models.TextField()
    site_name = models.TextField()
    department = models.TextField()
    status = models.CharField(max_length=20)
    search_text = models.TextField()

    position = models.PositiveIntegerField()
    """The place in the ranked list; unlike `rank`, without ties or gaps."""
    rank = models.PositiveIntegerField(null=True)
    rank_by_rpi = models.PositiveIntegerField(null=True)
    rank_by_ti = models.PositiveIntegerField(null=True)
    zone = models.PositiveSmallIntegerField(null=True)
    strategy = models.CharField(max_length=20)
    guard = models.CharField(max_length=30)
    basis = models.CharField(max_length=20, choices=Basis)
    rpi = models.FloatField(null=True)
    detection = models.FloatField(null=True)
    occurrence = models.FloatField(null=True)
    severity = models.FloatField(null=True)
    ti = models.FloatField(null=True)
    ti_low = models.FloatField(null=True)
    ti_high = models.FloatField(null=True)
    zone_in_doubt = models.BooleanField()
    incomplete_modes = models.PositiveIntegerField()
    high_risk = models.BooleanField()
    """Life support, or a failure mode that can harm a patient."""
    override = models.JSONField()
    """Empty, or {of, computed, strategy, applied, reason, signed_by}."""
    risk = models.FloatField(null=True)
    replacement_zone = models.PositiveSmallIntegerField(null=True)
    replacement_rank = models.PositiveIntegerField(null=True)

    working = models.BinaryField()
    """For each mode of the profile, the WORKING columns as little-endian doubles."""
    worst_mode = models.SmallIntegerField(null=True)
    """Its position in the profile."""
    packed_intensities = models.BinaryField()
    packed_facts = models.BinaryField()
    labels = OrderedJSON()
    """The facts that are no numbers."""
    answers = OrderedJSON()
    """The ratings of this unit alone: {criterion: {expert: answer}}."""

    objects = DeviceResults.as_manager()

    class Meta:
        ordering = ["position"]
        indexes = [models.Index(fields=["run", "position"])]
        constraints = [models.UniqueConstraint(fields=["run", "device"], name="one_result_each")]

    def __str__(self) -> str:
        return " · ".join(filter(None, [self.label, self.asset_tag]))

    def get_absolute_url(self) -> str:
        return reverse("result", args=[self.run_id, self.device_id])

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return models.Q(site__in=sites)

    @property
    def label(self) -> str:
        return self.name or f"{self.manufacturer} {self.model}".strip() or str(_("Unnamed device"))

    @cached_property
    def intensities(self) -> dict[str, dict[str, Any]]:
        """{dimension: {value, source}} for those that are known."""
        return unpacked_intensities(self.packed_intensities)

    @cached_property
    def record(self) -> dict[str, Any]:
        """The facts of the register that the intensities and the guards rest on."""
        return unpacked_facts(self.packed_facts, self.labels)

    @property
    def is_guarded(self) -> bool:
        return self.guard != NO_GUARD

    @property
    def is_alternative(self) -> bool:
        """Maintained otherwise than on a fixed schedule. A guard always keeps the schedule."""
        return not self.is_guarded and self.strategy not in ("", "time-based")

    @property
    def experts(self) -> set[str]:
        """Everyone whose answers it holds."""
        by_mode = [
            cell["answers"] for mode in self.profile.modes for cell in mode["cells"].values()
        ]
        overall = [
            given
            for cells in (self.answers, *self.profile.answers.values())
            for given in cells.values()
        ]
        return {expert for given in by_mode + overall for expert in given}

    @cached_property
    def modes(self) -> list[Row]:
        """The profile's modes with this unit's scores. A cell gains `records` and `used`."""
        table = np.frombuffer(self.working, "<f8").reshape(-1, len(WORKING))
        modes = []
        for position, (mode, own) in enumerate(
            zip(self.profile.modes, rows(**dict(zip(WORKING, table.T, strict=True))), strict=True)
        ):
            cells = {
                name: cell
                | {"records": own.get(f"records_{name}"), "used": own.get(name, cell["value"])}
                for name, cell in mode["cells"].items()
            }
            scores = {name: own[name] for name in (*FACTORS, "rpi")}
            modes.append(mode | scores | {"cells": cells, "worst": position == self.worst_mode})
        return modes
