"""A method's settings and item fields in words."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.utils.translation import gettext

from engine.method import Method
from engine.parameters import (
    Amounts,
    ByExpert,
    Choice,
    Flag,
    Matrix,
    Names,
    Parameter,
    Series,
    Weights,
)
from engine.references import ItemRanges, ItemSets, OneItem, Reference, levels_of
from riskweb.languages.numbers import local_number


def settings_in_words(
    method: Method,
    given: Mapping[str, Any],
    names: Mapping[str, str] | None = None,
    *,
    frozen: bool = False,
) -> list[tuple[str, str]]:
    """Return the label and the value of each setting that applies, both in words.

    `names` are those of a study's items, by id. A run's settings are `frozen`: a setting or a
    weight that the method has gained since is then left out, since it had no part in the run.
    """
    settings = method.read_settings(given)
    lines = []
    for setting in method.settings:
        if setting.needs and not settings[setting.needs]:
            continue
        if frozen and setting.id not in given:
            continue
        value = settings[setting.id]
        if frozen and value and isinstance(setting, Weights):
            value = given[setting.id]
        lines.append((gettext(setting.label), value_in_words(setting, value, names or {})))
    return lines


def value_in_words(parameter: Parameter, value: Any, names: Mapping[str, str]) -> str:
    """Return the value of a setting or an item field as a person reads it."""
    match parameter:
        case _ if value is None or (isinstance(parameter, Reference) and not value):
            return gettext("Not set")
        case Weights() if len(set(value.values())) == 1:
            return gettext("Equal")
        case Weights(labels=labels):
            return listed_with_numbers(
                f"{gettext(label)} {rounded_off(value[key])}"
                for key, label in labels.items()
                if key in value
            )
        case Choice(options=options):
            return gettext(options[value])
        case Flag() | Matrix() | ByExpert():
            return gettext("Yes") if value else gettext("No")
        case Names(words=words):
            return ", ".join(gettext(words.get(name, name)) for name in value)
        case OneItem():
            return names.get(value, value)
        case ItemSets():
            return "\n".join(f"{name}: {_members(ids, names)}" for name, ids in value.items())
        case Amounts():
            given = {key: amount for key, amount in value.items() if amount is not None}
            return listed_with_numbers(
                f"{names.get(key, key)} {local_number(given[key], ',.10g')}" for key in given
            )
        case ItemRanges():
            return "\n".join(
                f"{names.get(key, key)}: {local_number(low, 'g')}–{local_number(high, 'g')}"
                for key, (low, high) in value.items()
            )
        case Series():
            return listed_with_numbers(local_number(number, "g") for number in value)
    return value if isinstance(value, str) else local_number(value, ",.10g")


def _members(members: Any, names: Mapping[str, str]) -> str:
    """Return the names in one of ItemSets, each with its level unless that is 1."""
    return ", ".join(
        names.get(key, key) + ("" if level == 1 else f" ({local_number(level, 'g')})")
        for key, level in levels_of(members).items()
    )


def rounded_off(weight: float) -> str:
    return local_number(round(weight, 3), "g")


def listed_with_numbers(texts: Iterable[str]) -> str:
    """Join texts that end in numbers: with commas, or with semicolons beside a decimal comma."""
    return ("; " if "," in local_number(0.5) else ", ").join(texts)
