"""The whole fleet's reliability. It takes every work order to compute, so it is cached."""

from dataclasses import dataclass, field
from datetime import date

from django.utils import timezone

from devices.models import Device, DeviceType, RecordSettings, WorkOrder
from devices.reliability.figures import Figures
from devices.reliability.records import Period, load_records
from devices.size import state_of
from engine.method import Row
from engine.reliability.evidence import DAYS_TO_LOWER
from riskweb.accounts.scope import Scope
from riskweb.jobs.prepared import prepared


@dataclass(frozen=True)
class FleetFigures:
    """The figures of every type, and of the units that fail far more than their peers."""

    period: Period
    settings: RecordSettings
    types: list[Row]
    """Most failures first."""
    outliers: list[Row]
    gaps: list[Period] = field(default_factory=list)

    @property
    def may_lower(self) -> bool:
        """Whether the history, without its gaps, is long enough to lower a rating."""
        return self.period.days - sum(gap.days for gap in self.gaps) >= DAYS_TO_LOWER


def fleet_figures(scope: Scope) -> FleetFigures | None:
    """Return the figures of the devices within the scope, or None while there is no history."""
    today = timezone.localdate()
    settings = list(RecordSettings.objects.values())
    return prepared(
        ("reliability", scope),
        lambda: _compute(scope, today),
        version=(today, state_of(Device, WorkOrder), settings),
        may_lag=True,
    )


def _compute(scope: Scope, today: date) -> FleetFigures | None:
    records = load_records(today, scope=scope)
    if records is None:
        return None
    figures = Figures(records)
    names = dict(DeviceType.objects.values_list("pk", "name"))
    types = sorted(
        figures.types.values(), key=lambda row: (-row["failures"], names[row["device_type"]])
    )
    return FleetFigures(records.period, records.settings, types, figures.outliers(), records.gaps)
