"""Stored forecasts of next year's repairs, and the shapes of their JSON fields."""

from typing import TypedDict

from django.db import models

from devices.models import Device
from devices.models.sites import SiteIds
from riskweb.accounts.scope import SHARED_BY_ALL_SITES
from riskweb.jobs.models import Job, State


class StoredGroup(TypedDict):
    """A type, or the units without one that share a name."""

    name: str
    device_type: int | None
    downtime: list[float | None]
    cost: list[float | None]
    """Like `downtime`, the three `Amounts` of one failure."""


class Grounds(TypedDict):
    """What a forecast rests on. The counts are of the whole hospital."""

    first: str
    last: str
    failures: int
    with_cost: int
    waiting_orders: int
    drift: list[float]
    groups: list[StoredGroup]


class RuleShowing(TypedDict):
    top_fifth: float
    curve: list[float]
    deviance: float | None


class PastForecast(TypedDict):
    """A forecast as of a past day, and what the next twelve months brought."""

    as_of: str
    units: int
    expected: float
    actual: int
    rules: dict[str, RuleShowing]


class TrackRecord(TypedDict):
    backtests: list[PastForecast]
    """The oldest first."""
    calibration: list[tuple[float, float]]


class Forecasts(models.QuerySet["Forecast"]):
    def current(self) -> "Forecast | None":
        """Return the newest finished forecast that was made for the day it was made on."""
        return self.filter(job__state=State.DONE, hypothetical=False).order_by("-pk").first()


class Forecast(models.Model):
    """Every device's failures in the twelve months after a day."""

    job = models.OneToOneField(Job, models.PROTECT, related_name="+")
    as_of = models.DateField()
    hypothetical = models.BooleanField()
    """Whether `as_of` was another day than that on which it was asked for."""
    last_change = models.BigIntegerField(default=0)
    grounds = models.JSONField(default=dict)
    """The `Grounds`."""
    record = models.JSONField(default=dict)
    """A `TrackRecord`."""
    rankings_job = models.OneToOneField(Job, models.PROTECT, null=True, related_name="+")
    """It adds TI-RPI and Fennigkoh-Smith to the record, which takes longer than the forecast."""

    objects = Forecasts.as_manager()

    at_sites = SHARED_BY_ALL_SITES  # Its totals are added up from the units that a person may see.

    def __str__(self) -> str:
        return f"Forecast as of {self.as_of}"


class UnitForecast(models.Model):
    """One device's next twelve months. An amount is null if its group has none on record."""

    # Checking 100,000 rows would double the time to store them.
    forecast = models.ForeignKey(
        Forecast, models.CASCADE, related_name="units", db_index=False, db_constraint=False
    )
    device = models.ForeignKey(
        Device, models.PROTECT, related_name="+", db_index=False, db_constraint=False
    )
    position = models.PositiveIntegerField()
    """From 1, by the chance of a failure. Units that are not yet in service come last."""
    group = models.PositiveIntegerField()
    """Its place among the forecast's groups."""
    department = models.TextField()
    in_service = models.BooleanField()
    """If not, the figures are for its first year, and no total counts them."""
    past_failures = models.PositiveIntegerField()
    expected_failures = models.FloatField()
    variance = models.FloatField()
    """Of its failure rate."""
    chance_of_failure = models.FloatField()
    expected_downtime_hours = models.FloatField(null=True)
    expected_cost = models.FloatField(null=True)

    class Meta:
        ordering = ["position"]
        indexes = [models.Index(fields=["forecast", "position"])]
        constraints = [
            models.UniqueConstraint(fields=["forecast", "device"], name="one_forecast_each")
        ]

    def __str__(self) -> str:
        return f"Forecast of device {self.device_id}"

    @classmethod
    def at_sites(cls, sites: SiteIds) -> models.Q:
        return models.Q(device__site__in=sites)
