"""The four zones of the TI-RPI diagram, their strategies, and the guards that overrule them."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from engine.fuzzy import Bools, Floats, Ints
from engine.ranks import reaches
from engine.text import gettext_noop as _

NO_ZONE = 0
NO_GUARD = "none"
OFF_SCHEDULE = "corrective"

STRATEGIES = {
    "corrective": _("Repair on failure"),
    "time-based": _("Service on a schedule"),
    "condition-based": _("Monitor condition"),
    "predictive": _("Predict and prevent"),
}
ZONE_STRATEGIES = dict(enumerate(STRATEGIES, start=1))

# In order of precedence.
GUARDS = {
    "manufacturer-schedule": _("Manufacturer’s schedule"),
    "life-support": _("Life support"),
    "class-i-recall": _("Class I recall"),
    "patient-harm": _("Can harm a patient"),
    "staff-harm": _("Can harm staff"),
    "recorded-harm": _("Harm on record"),
    "failing-inspections": _("Fails inspections"),
    "calibration": _("Needs calibration"),
    "hidden-failure": _("Can fail unnoticed"),
}
# The Joint Commission calls a device high-risk if its failure could seriously harm anyone.
HIGH_RISK_GUARDS = ("life-support", "patient-harm", "staff-harm")


def zones(rpi: Floats, ti: Floats, rpi_threshold: float, ti_threshold: float) -> Ints:
    """Return each unit's zone, or NO_ZONE where its RPI or TI is unknown.

    Zone 1 is low on both, 2 is high on TI only, 3 is high on RPI only, and 4 is high on both.
    """
    zone = 1 + 2 * reaches(rpi, rpi_threshold) + reaches(ti, ti_threshold)
    return np.where(np.isnan(rpi) | np.isnan(ti), NO_ZONE, zone)


def first_guard(applies: Mapping[str, Bools]) -> NDArray[np.str_]:
    """Return the first of GUARDS that applies to each unit, or NO_GUARD."""
    guards = [guard for guard in GUARDS if guard in applies]
    return np.select([applies[guard] for guard in guards], guards, NO_GUARD)


def all_guards(applies: Mapping[str, Bools]) -> list[list[str]]:
    """Return every guard that applies to each unit, in the order of GUARDS.

    Units with the same guards share one list.
    """
    guards = [guard for guard in GUARDS if guard in applies]
    # One bit for each guard, so that a large fleet needs only a few distinct lists.
    codes = np.sum([applies[guard] * 2**bit for bit, guard in enumerate(guards)], axis=0).tolist()
    lists = {
        code: [guard for bit, guard in enumerate(guards) if code & 2**bit] for code in set(codes)
    }
    return [lists[code] for code in codes]


def strategies(zone: Ints, guarded: Bools) -> NDArray[np.str_]:
    """Return each unit's strategy, or "" where it has none.

    A guarded unit is never left off the schedule, even if it has no zone.
    """
    by_zone = np.array(["", *STRATEGIES])
    return np.where(guarded & (zone <= 1), "time-based", by_zone[zone])
