"""The whole fleet's reliability. It reads every work order, so it is kept until one changes."""

from dataclasses import dataclass

from django.db.models import Max
from django.utils import timezone

from devices.models import DeviceType, RecordSettings, WorkOrder
from devices.reliability.figures import Figures
from devices.reliability.records import Period, load_records
from devices.units.lists import cached_until_devices_change
from engine.method import Row
from riskweb.accounts.scope import Scope


@dataclass(frozen=True)
class FleetFigures:
    period: Period
    settings: RecordSettings
    types: list[Row]
    """Most failures first."""
    outliers: list[Row]


def fleet_figures(scope: Scope) -> FleetFigures | None:
    def compute() -> FleetFigures | None:
        if (records := load_records(today, scope=scope)) is None:
            return None
        figures, names = Figures(records), dict(DeviceType.objects.values_list("pk", "name"))
        types = sorted(
            figures.types.values(), key=lambda row: (-row["failures"], names[row["device_type"]])
        )
        return FleetFigures(records.period, records.settings, types, figures.outliers())

    today, orders = timezone.localdate(), WorkOrder.objects.aggregate(last=Max("updated_at"))
    return cached_until_devices_change(
        ("reliability", scope, today, orders, list(RecordSettings.objects.values())), compute
    )
