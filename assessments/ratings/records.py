"""What the work orders say on a criterion, in a sentence."""

from collections.abc import Mapping
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from devices.models import DeviceType, RecordSettings
from devices.reliability.records import load_records
from engine.method import rows
from riskweb.templatetags.pages import hours, months


def record_summaries(facts: Mapping[str, Any] | None, settings: RecordSettings) -> dict[str, str]:
    """By criterion, for one failure mode's facts. Empty while there is too little data."""
    if not facts or not facts["enough"]:
        return {}
    counts = {"failures": f"{facts['failures']:,.0f}", "years": f"{facts['unit_years']:,.0f}"}
    if not facts["failures"]:
        said = {"O1": _("None in %(years)s unit-years") % counts}
    else:
        counts["time"] = months(12 * facts["unit_years"] / facts["failures"])
        text = (
            _("Every %(time)s (%(failures)s in %(years)s unit-years)")
            if facts["by_mode"]
            else _("Any failure: every %(time)s (%(failures)s in %(years)s unit-years)")
        )
        said = {"O1": text % counts}
    if facts["repeat_months"] is not None:
        said["O2"] = _("Returns after %(time)s on average") % {
            "time": months(facts["repeat_months"])
        }
    if facts["repair_hours"] is not None:
        said["S3"] = _("%(amount)s on average") % {"amount": hours(facts["repair_hours"])}
    if facts["loss"] is not None:
        said["S4"] = _("%(amount)s on average") % {"amount": settings.money(facts["loss"])}
    return said


def records_by_mode(device_type: DeviceType | None) -> dict[int, dict[str, str]]:
    records = device_type and load_records(timezone.localdate(), device_type)
    if not records:
        return {}
    table = rows(**vars(records.mode_facts()))
    return {
        pk: record_summaries(facts, records.settings)
        for pk, facts in zip(records.modes, table, strict=True)
    }
