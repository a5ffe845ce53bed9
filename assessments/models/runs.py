"""Runs and their frozen results. `stored` gives the shapes of their JSON fields."""

from functools import cached_property
from typing import Any

from django.conf import settings as site_settings
from django.db import models
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from assessments.models.facts import (
    FIRST_LAYOUT,
    Layout,
    unpacked_facts,
    unpacked_intensities,
    unpacked_working,
)
from assessments.models.panels import Assessment, name_as_shown
from assessments.models.stored import HarmOrder, Intensity
from devices.models import Device, DeviceType, RecordSettings
from devices.models.sites import Site, SiteIds, ids_reaching_sites
from engine.fleet.criteria import FACTORS
from engine.fleet.zones import NO_GUARD
from engine.method import Row, Table
from engine.ranks import DECIMALS
from riskweb.accounts.scope import EVERYWHERE, HIDDEN_FROM_SITES, Scope
from riskweb.database.fields import OrderedJSON
from riskweb.jobs.models import Job, State


class Basis(models.TextChoices):
    """Whose ratings a device's score rests on."""

    PANEL = "panel", _("Panel")
    MIXED = "mixed", _("Panel and starter")
    STARTER = "starter", _("Starter")
    NOT_ASSESSED = "not-assessed", _("Not assessed")


class Runs(models.QuerySet["Run"]):
    def finished(self) -> "Runs":
        return self.filter(job__state=State.DONE)

    def latest_first(self) -> "Runs":
        """Return the runs newest first, with the hypothetical ones after all the others."""
        return self.order_by("hypothetical", "-pk")

    def current(self, scope: Scope = EVERYWHERE) -> "Run | None":
        """Return the newest finished run of the current assessment.

        For someone limited to sites that it leaves out, return the newest run at their sites.
        """
        runs = scope.narrow(self.finished())
        if not scope.is_limited:
            runs = runs.filter(assessment__is_current=True)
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
    """Whether `as_of` was another day than the one on which the run was made."""
    looks_back = models.BooleanField(default=False)
    simulates = models.BooleanField(default=False)
    """Whether a Simulation follows the run."""
    hindsight = OrderedJSON(default=dict)
    records = OrderedJSON(default=dict)
    """The hospital's record settings, the period of the work orders, and those with harm."""
    settings = OrderedJSON()
    risk_threshold = models.FloatField(default=0)
    seed = models.PositiveIntegerField(default=0)
    engine_version = models.CharField(max_length=20, blank=True)
    sites = models.ManyToManyField(Site, related_name="+")
    """The assessment's sites at the time of the run. Having none means all sites."""
    scope = OrderedJSON(default=dict)
    panel = OrderedJSON(default=dict)
    """A `Seat` for each panelist's id."""
    last_change = models.BigIntegerField(default=0)
    """The newest entry of the change history when the inputs were read."""

    document = OrderedJSON(null=True)
    result = OrderedJSON(null=True)
    """A study's run has only its `document` and its `result`. A fleet's run has neither."""

    layout = OrderedJSON(default=dict)
    """The fields of the `Layout` that the results are packed in. Read it through `packing`."""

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
        return name_as_shown(self.scope.get("name") or self.assessment.name)

    @property
    def declared_tables(self) -> list[Table]:
        """The tables of a study's result, without any that its method has gained since."""
        stored = (self.result or {})["tables"]
        return [table for table in self.assessment.declaration.tables if table.id in stored]

    @property
    def packing(self) -> Layout:
        """The layout in which this run's results are packed."""
        return Layout(**self.layout) if self.layout else FIRST_LAYOUT

    def harm_within(self, scope: Scope) -> list[HarmOrder]:
        """Return the run's work orders that record harm, at the sites of this scope."""
        return [order for order in self.records.get("harm", []) if scope.holds(order["site"])]

    @property
    def record_settings(self) -> RecordSettings:
        return RecordSettings(**self.records.get("settings", {}))


class Profile(models.Model):
    """A type's failure modes as rated for a run.

    The type's units share one profile, except those whose failure modes were rated apart.
    """

    run = models.ForeignKey(Run, models.CASCADE, related_name="profiles")
    modes = OrderedJSON()
    """A list of `Mode`."""
    answers = OrderedJSON()
    """The ratings of the type as a whole: `Cells` for each source."""

    def __str__(self) -> str:
        return f"Profile {self.pk}"

    at_sites = HIDDEN_FROM_SITES  # It is reached only through a result.


class DeviceResults(models.QuerySet["DeviceResult"]):
    def explained(self) -> "DeviceResults":
        """Return the results together with all that explaining them reads."""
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
    """Life support, or a failure mode that can harm a patient or staff. See `known_high_risk`."""
    override = models.JSONField()
    """An `AppliedOverride`."""
    risk = models.FloatField(null=True)
    replacement_zone = models.PositiveSmallIntegerField(null=True)
    replacement_rank = models.PositiveIntegerField(null=True)

    working = models.BinaryField()
    """For each mode of the profile, the `working` columns of the run's layout."""
    worst_mode = models.SmallIntegerField(null=True)
    """The position in the profile of the mode that sets the score."""
    packed_intensities = models.BinaryField()
    packed_facts = models.BinaryField()
    labels = OrderedJSON()
    """The `Labels`: the facts that are not numbers."""
    answers = OrderedJSON()
    """The `Cells` of this unit's own ratings."""
    guard_list = models.CharField(max_length=250, default="", db_default="")
    """Every guard that applies, separated by spaces. Read it through `guards`."""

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
    def intensities(self) -> dict[str, Intensity]:
        """The unit's known intensities, by dimension."""
        return unpacked_intensities(self.packed_intensities, self.run.packing)

    @cached_property
    def record(self) -> dict[str, Any]:
        """The facts of the register that the intensities and the guards rest on."""
        return unpacked_facts(self.packed_facts, self.labels, self.run.packing)

    @cached_property
    def counted_intensities(self) -> dict[str, Intensity]:
        """The known intensities that make up its TI: without the recalls if they would lower it."""
        weights = self.run.settings["dimension_weights"]
        total_weight = sum(weights[name] for name in self.intensities)
        if not self.ti or not total_weight:
            return self.intensities
        weighted = (weights[name] * known["value"] for name, known in self.intensities.items())
        if round(self.ti - sum(weighted) / total_weight, DECIMALS) <= 0:
            return self.intensities
        return {name: known for name, known in self.intensities.items() if name != "recalls"}

    @property
    def guards(self) -> list[str]:
        """Every guard that applies. The runs of version 0.1.0 kept only the first."""
        return (self.guard_list or self.guard).split() if self.is_guarded else []

    @property
    def known_high_risk(self) -> bool | None:
        """Whether it is high-risk, or None if it is not assessed and so nobody knows."""
        if self.high_risk or self.zone:
            return self.high_risk
        return None

    @property
    def is_guarded(self) -> bool:
        return self.guard != NO_GUARD

    @property
    def is_alternative(self) -> bool:
        """Whether its strategy is other than a fixed schedule, which a guard prevents.

        The report's "Alternative" is not this: it compares with the manufacturer's.
        """
        return not self.is_guarded and self.strategy not in ("", "time-based")

    @property
    def experts(self) -> set[str]:
        """Everyone whose answers went into this result."""
        experts: set[str] = set()
        for mode in self.profile.modes:
            for cell in mode["cells"].values():
                experts.update(cell["answers"])
        for cells in (self.answers, *self.profile.answers.values()):
            for answers in cells.values():
                experts.update(answers)
        return experts

    @cached_property
    def modes(self) -> list[Row]:
        """The profile's failure modes, each with this unit's scores.

        Each cell gains `records`, the score from the work orders, and `used`, the blended value.
        """
        workings = unpacked_working(self.working, self.run.packing)
        modes = []
        for position, (mode, working) in enumerate(zip(self.profile.modes, workings, strict=True)):
            cells = {}
            for name, cell in mode["cells"].items():
                from_records = working.get(f"records_{name}")
                used = working.get(name, cell["value"])
                cells[name] = cell | {"records": from_records, "used": used}
            scores = {name: working[name] for name in (*FACTORS, "rpi")}
            modes.append(mode | scores | {"cells": cells, "worst": position == self.worst_mode})
        return modes
