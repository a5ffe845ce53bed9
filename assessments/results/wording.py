"""The product's words for the engine's codes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from engine.fleet import zones
from engine.method import Method
from engine.methods import replacement
from engine.parameters import ByExpert, Choice, Flag, Matrix, Names, Parameter, Series, Weights
from engine.references import ItemRanges, ItemSets, OneItem, Reference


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


def settings_in_words(
    method: Method, given: Mapping[str, Any], names: Mapping[str, str] | None = None
) -> list[tuple[str, str]]:
    """`names` are those of a study's items."""
    settings = method.read_settings(given)
    return [
        (gettext(each.label), value_in_words(each, settings[each.id], names or {}))
        for each in method.settings
        if not each.needs or settings[each.needs]
    ]


def value_in_words(parameter: Parameter, value: Any, names: Mapping[str, str]) -> str:
    match parameter:
        case _ if value is None or (isinstance(parameter, Reference) and not value):
            return gettext("Not set")
        case Weights() if len(set(value.values())) == 1:
            return gettext("Equal")
        case Weights(labels=labels):
            return ", ".join(
                f"{gettext(label)} {rounded_off(value[key])}" for key, label in labels.items()
            )
        case Choice(options=options):
            return gettext(options[value])
        case Flag() | Matrix() | ByExpert():
            return gettext("Yes") if value else gettext("No")
        case Names(words=words):
            return ", ".join(gettext(words.get(each, each)) for each in value)
        case OneItem():
            return names.get(value, value)
        case ItemSets():
            return "\n".join(
                f"{name}: {', '.join(names.get(each, each) for each in ids)}"
                for name, ids in value.items()
            )
        case ItemRanges():
            return "\n".join(
                f"{names.get(key, key)}: {low:g}–{high:g}" for key, (low, high) in value.items()
            )
        case Series():
            return ", ".join(f"{each:g}" for each in value)
    return value if isinstance(value, str) else f"{value:,.10g}"


def rounded_off(weight: float) -> str:
    return f"{round(weight, 3):g}"
