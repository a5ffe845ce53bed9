"""A method's settings and item fields in words."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext

from engine.method import Method
from engine.parameters import ByExpert, Choice, Flag, Matrix, Names, Parameter, Series, Weights
from engine.references import ItemRanges, ItemSets, OneItem, Reference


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
