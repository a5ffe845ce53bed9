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
}


def zones(rpi: Floats, ti: Floats, rpi_threshold: float, ti_threshold: float) -> Ints:
    """Return each unit's zone, or NO_ZONE where its RPI or TI is unknown.

    Zone 1 is low on both, 2 is high on TI only, 3 is high on RPI only, and 4 is high on both.
    """
    zone = 1 + 2 * reaches(rpi, rpi_threshold) + reaches(ti, ti_threshold)
    return np.where(np.isnan(rpi) | np.isnan(ti), NO_ZONE, zone)


def first_guard(applies: Mapping[str, Bools]) -> NDArray[np.str_]:
    """Return the first of GUARDS that applies to each unit, or NO_GUARD."""
    return np.select([applies[guard] for guard in GUARDS], list(GUARDS), NO_GUARD)


def strategies(zone: Ints, guarded: Bools) -> NDArray[np.str_]:
    """Return each unit's strategy, or "" where it has none.

    A guarded unit is never left off the schedule, even if it has no zone.
    """
    by_zone = np.array(["", *STRATEGIES])
    return np.where(guarded & (zone <= 1), "time-based", by_zone[zone])
