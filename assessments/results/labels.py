"""The product's words for the engine's codes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from engine.fleet import zones
from engine.methods import replacement
from riskweb.languages.numbers import local_number


@dataclass(frozen=True)
class Zone:
    number: int
    meaning: Any
    colour: str
    shape: str

    @property
    def strategy(self) -> Any:
        return STRATEGIES[zones.ZONE_STRATEGIES[self.number]]

    def __str__(self) -> str:
        return gettext("Zone %(number)s") % {"number": self.number}


# static/riskweb.css draws the same colours and shapes.
ZONES = {
    4: Zone(4, _("High risk, high importance"), "#b4233c", "triangle-up"),
    3: Zone(3, _("High risk, lower importance"), "#b86b00", "diamond"),
    2: Zone(2, _("Lower risk, high importance"), "#2f6fb0", "square"),
    1: Zone(1, _("Lower risk, lower importance"), "#55806b", "circle"),
}
STRATEGIES = {code: _(label) for code, label in zones.STRATEGIES.items()}
GUARDS = {code: _(label) for code, label in zones.GUARDS.items()}
HORIZONS = {zone: _(replacement.HORIZONS[replacement.ZONE_HORIZONS[zone]]) for zone in ZONES}
"""The thesis's advice by zone. It is a public name, but no page shows it: it ignores age."""
MATTERS = {
    4: _("Matters most"),
    3: _("Matters much"),
    2: _("Matters somewhat"),
    1: _("Matters little"),
}
"""How much a unit's failure would matter, by its replacement zone."""
SOURCES = {
    "unit": _("Rated for this device"),
    "record": _("From its record"),
    "panel": _("Panel"),
    "starter": _("Starter value"),
}
ADVICE = {
    "corrective": _("Repair it when it fails. Its score does not call for scheduled maintenance."),
    "time-based": _("Inspect and service it at fixed intervals."),
    "condition-based": _("Check its condition regularly, and service it when it shows wear."),
    "predictive": _("Track its readings over time, and service it before a failure is due."),
}


def score_text(value: float, name: str, settings: Mapping[str, Any]) -> str:
    """Return an "rpi" or a "ti" as text, with more digits if rounding would cross its threshold."""
    places = {"rpi": 0, "ti": 2}[name]
    threshold = settings[f"{name}_threshold"]
    while places < 4 and (round(value, places) >= threshold) != (round(value, 9) >= threshold):
        places += 1
    return local_number(value, f",.{places}f")
