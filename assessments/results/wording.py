"""The product's words for the engine's codes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from engine.fleet import zones
from engine.method import Method
from engine.methods import replacement
from engine.parameters import Choice, Curves, Matrix, Parameter, Weights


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
SOURCES = {
    "unit": _("Rated for this unit"),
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


def settings_in_words(method: Method, given: Mapping[str, Any]) -> list[tuple[str, str]]:
    settings = method.read_settings(given)
    return [
        (gettext(each.label), value_in_words(each, settings[each.id])) for each in method.settings
    ]


def value_in_words(parameter: Parameter, value: Any) -> str:
    if value is None:
        return gettext("Not set")
    if isinstance(parameter, Weights):
        if len(set(value.values())) == 1:
            return gettext("Equal")
        return ", ".join(
            f"{gettext(label)} {value[name]:g}" for name, label in parameter.labels.items()
        )
    if isinstance(parameter, Choice):
        return gettext(parameter.options[value])
    if isinstance(value, bool) or isinstance(parameter, Matrix | Curves):
        return gettext("Yes") if value else gettext("No")
    if isinstance(value, list):
        return ", ".join(f"{each:g}" for each in value)
    return value if isinstance(value, str) else f"{value:,.10g}"
