"""What the work orders say on a criterion, in a sentence."""

from collections.abc import Mapping
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from devices.models import DeviceType, RecordSettings
from devices.reliability.records import load_records
from engine.method import rows
from riskweb.languages.numbers import local_number
from riskweb.templatetags.pages import MOST_YEARS, hours, months


def record_summaries(facts: Mapping[str, Any] | None, settings: RecordSettings) -> dict[str, str]:
    """Return a sentence for each criterion on which one failure mode's facts say something.

    There are none while there is too little data.
    """
    if not facts or not facts["enough"]:
        return {}
    summaries = {"O1": _failure_frequency(facts)}
    if facts["repeat_months"] is not None:
        time = months(facts["repeat_months"])
        summaries["O2"] = _("Returns after %(time)s on average") % {"time": time}
        if facts["repeat_months"] > 12 * MOST_YEARS:
            summaries["O2"] = _("Seldom or never returns on the same device")
    if facts["repair_hours"] is not None:
        summaries["S3"] = _("%(amount)s on average") % {"amount": hours(facts["repair_hours"])}
    if facts["loss"] is not None:
        summaries["S4"] = _("%(amount)s on average") % {"amount": settings.money(facts["loss"])}
    return summaries


def _failure_frequency(facts: Mapping[str, Any]) -> str:
    counts = {
        "failures": local_number(facts["failures"], ",.0f"),
        "years": local_number(facts["unit_years"], ",.0f"),
    }
    if not facts["failures"]:
        return _("None in %(years)s device-years") % counts
    if facts["unit_years"] > MOST_YEARS * facts["failures"]:
        return _("Rarely (%(failures)s in %(years)s device-years)") % counts
    counts["time"] = months(12 * facts["unit_years"] / facts["failures"])
    if facts["by_mode"]:
        return _("Every %(time)s (%(failures)s in %(years)s device-years)") % counts
    return _("Any failure: every %(time)s (%(failures)s in %(years)s device-years)") % counts


def records_by_mode(device_type: DeviceType | None) -> dict[int, dict[str, str]]:
    """Return today's `record_summaries` for each of the type's failure modes, by its id."""
    if device_type is None:
        return {}
    records = load_records(timezone.localdate(), device_type)
    if not records:
        return {}
    table = rows(**vars(records.mode_facts()))
    return {
        mode_id: record_summaries(facts, records.settings)
        for mode_id, facts in zip(records.modes, table, strict=True)
    }
