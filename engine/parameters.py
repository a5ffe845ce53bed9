"""Typed inputs that a method declares once: its settings and its items' fields."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, ClassVar

from engine.errors import InputError, Place, show, unknown
from engine.text import gettext_noop as _


def read_number(value: object, place: Place, low: float = 0, high: float = math.inf) -> float:
    """Return the value as a float if it is a number from `low` to `high`, else raise InputError."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(place, _("expected a number, not %(value)s") % {"value": show(value)})
    # This also refuses NaN, and leaves room to multiply three numbers without overflow.
    if not -1e100 < value < 1e100:
        raise InputError(
            place, _("expected a finite number, not %(value)s") % {"value": show(value)}
        )
    if not low <= value <= high:
        if high == math.inf:
            reason = _("must be %(low)s or more, not %(value)s")
        else:
            reason = _("must be from %(low)s to %(high)s, not %(value)s")
        numbers = {"low": f"{low:,.15g}", "high": f"{high:,.15g}", "value": f"{value:,.15g}"}
        raise InputError(place, reason % numbers)
    return float(value)


def read_name(value: object, place: Place) -> str:
    """Return the value if it is one short line with no stray spaces, else raise InputError."""
    if not isinstance(value, str) or not 0 < len(value) <= 90 or value != " ".join(value.split()):
        raise InputError(
            place,
            _("expected one line of 1 to 90 characters, not %(value)s") % {"value": show(value)},
        )
    return value


def read_mapping(value: object, place: Place) -> Mapping[str, Any]:
    """Return the value if it is a mapping, else raise InputError."""
    if not isinstance(value, Mapping):
        raise InputError(
            place,
            _("expected an object with named entries, not %(value)s") % {"value": show(value)},
        )
    return value


@dataclass(frozen=True, kw_only=True)
class Parameter(ABC):
    """A setting or an item's field: its label, its default, and how to check a value."""

    id: str
    label: str
    help: str = ""
    default: Any = None
    needs: str = ""
    """Another parameter, without which this one has no effect."""
    guards_spelling: ClassVar[bool] = True
    """Whether an item field with a similar name is refused as a misspelling of this one."""

    @abstractmethod
    def read(self, value: object, place: Place) -> Any:
        """Return the checked value, or raise InputError."""


@dataclass(frozen=True, kw_only=True)
class Number(Parameter):
    """A number from `low` to `high`. `whole` refuses fractions, and `positive` refuses 0."""

    low: float = 0
    high: float = math.inf
    whole: bool = False
    positive: bool = False
    unit: str = ""
    """For a time: hour or month."""

    def read(self, value: object, place: Place) -> float:
        number = read_number(value, place, self.low, self.high)
        if self.positive and number == 0:
            raise InputError(place, _("must be above 0"))
        if self.whole and not number.is_integer():
            raise InputError(
                place, _("expected a whole number, not %(value)s") % {"value": f"{number:g}"}
            )
        return int(number) if self.whole else number


@dataclass(frozen=True, kw_only=True)
class Series(Parameter):
    """A list with a number for each of `labels`."""

    labels: Sequence[str]
    low: float = 0
    high: float = math.inf

    def read(self, value: object, place: Place) -> list[Any]:
        if not isinstance(value, list) or len(value) != len(self.labels):
            raise InputError(
                place,
                _("expected a list of %(count)s, not %(value)s")
                % {"count": len(self.labels), "value": show(value)},
            )
        return [
            self.read_entry(entry, (*place, f"#{position}"))
            for position, entry in enumerate(value, start=1)
        ]

    def read_entry(self, value: object, place: Place) -> Any:
        return read_number(value, place, self.low, self.high)


@dataclass(frozen=True, kw_only=True)
class Matrix(Series):
    """A square table of numbers, with `labels` for its rows and its columns."""

    def read_entry(self, value: object, place: Place) -> Any:
        return Series(id=self.id, label=self.label, labels=self.labels).read(value, place)


@dataclass(frozen=True, kw_only=True)
class ByExpert(Parameter):
    """A parameter whose value has an entry for each expert, by name."""


@dataclass(frozen=True, kw_only=True)
class Credentials(ByExpert):
    """Each expert's marks, from 0 to 10, on each of `labels`."""

    labels: Mapping[str, str]

    def read(self, value: object, place: Place) -> dict[str, dict[str, float]]:
        marks = {}
        for expert, given in read_mapping(value, place).items():
            for name in read_mapping(given, (*place, expert)).keys() - self.labels.keys():
                raise unknown((*place, expert), "name", name, self.labels)
            marks[expert] = {
                name: read_number(given.get(name), (*place, expert, name), 0, 10)
                for name in self.labels
            }
        return marks


@dataclass(frozen=True, kw_only=True)
class Curves(ByExpert):
    """Each expert's cost curve for each of `factors`: an amount for each step of a scale."""

    factors: Mapping[str, str]
    steps: int

    def read(self, value: object, place: Place) -> dict[str, dict[str, list[float]]]:
        series = Series(id=self.id, label=self.label, labels=[""] * self.steps)
        curves: dict[str, dict[str, list[float]]] = {}
        for expert, by_factor in read_mapping(value, place).items():
            for factor, amounts in read_mapping(by_factor, (*place, expert)).items():
                if factor not in self.factors:
                    raise unknown((*place, expert), "factor", factor, self.factors)
                curve = series.read(amounts, (*place, expert, factor))
                if curve != sorted(curve):
                    raise InputError(
                        (*place, expert, factor), _("a higher rating cannot cost less")
                    )
                curves.setdefault(expert, {})[factor] = curve
        return curves


@dataclass(frozen=True, kw_only=True)
class Flag(Parameter):
    default: bool = False

    def read(self, value: object, place: Place) -> bool:
        if not isinstance(value, bool):
            raise InputError(
                place, _("expected true or false, not %(value)s") % {"value": show(value)}
            )
        return value


@dataclass(frozen=True, kw_only=True)
class Text(Parameter):
    default: str = ""

    def read(self, value: object, place: Place) -> str:
        if not isinstance(value, str):
            raise InputError(place, _("expected text, not %(value)s") % {"value": show(value)})
        return value


@dataclass(frozen=True, kw_only=True)
class Description(Text):
    """Words about an item that bear on no score.

    Documents may hold fields of their own, so one of this name is taken in any form, and a name
    that is merely like it is not refused as a misspelling.
    """

    guards_spelling = False

    def read(self, value: object, place: Place) -> str:
        return "; ".join(map(str, value)) if isinstance(value, list) else str(value)


@dataclass(frozen=True, kw_only=True)
class Reason(Text):
    """A text that says why something applies. A bare `true` applies it without saying why."""

    def read(self, value: object, place: Place) -> str:
        if isinstance(value, bool):
            return "unstated" if value else ""
        return super().read(value, place).strip()


@dataclass(frozen=True, kw_only=True)
class Day(Text):
    """A date as ISO text, such as 2027-01-31, or "" for none."""

    def read(self, value: object, place: Place) -> str:
        text = super().read(value, place)
        if not text:
            return ""
        try:
            return date.fromisoformat(text).isoformat()
        except ValueError:
            raise InputError(
                place, _("expected a date as 2027-01-31, not %(value)s") % {"value": show(value)}
            ) from None


@dataclass(frozen=True, kw_only=True)
class Names(Parameter):
    """A list of distinct short texts."""

    most: int
    words: Mapping[str, str]
    """What people read for each name that is a known code."""

    def read(self, value: object, place: Place) -> list[str]:
        if not isinstance(value, list) or not 0 < len(value) <= self.most:
            raise InputError(
                place,
                _("expected a list of 1 to %(most)s names, not %(value)s")
                % {"most": self.most, "value": show(value)},
            )
        for name in value:
            read_name(name, place)
            if value.count(name) > 1:
                raise InputError(place, _("%(name)s is used twice") % {"name": show(name)})
        return value


@dataclass(frozen=True, kw_only=True)
class Choice(Parameter):
    """One of the keys of `options`, whose values are what people read."""

    options: Mapping[str, str]

    def read(self, value: object, place: Place) -> str:
        if not isinstance(value, str) or value not in self.options:
            raise unknown(place, "choice", value, self.options)
        return value


@dataclass(frozen=True, kw_only=True)
class Weights(Parameter):
    """Named weights. One that is left out keeps its default; each group needs one above zero."""

    labels: Mapping[str, str]
    groups: Sequence[Sequence[str]] = ()

    def read(self, value: object, place: Place) -> dict[str, float]:
        weights = dict(self.default)
        for name, weight in read_mapping(value, place).items():
            if name not in self.labels:
                raise unknown(place, "name", name, self.labels)
            weights[name] = read_number(weight, (*place, name))
        for group in self.groups or [list(self.labels)]:
            if not any(weights[name] for name in group):
                raise InputError(
                    place, _("one of %(names)s must be above 0") % {"names": ", ".join(group)}
                )
        return weights


@dataclass(frozen=True, kw_only=True)
class Limits(Weights):
    """Named numbers that, unlike weights, are not shares of a whole."""


@dataclass(frozen=True, kw_only=True)
class Thresholds(Limits):
    """The values at which named bands start, lowest first."""

    def read(self, value: object, place: Place) -> dict[str, float]:
        starts = super().read(value, place)
        if list(starts.values()) != sorted(starts.values()):
            raise InputError(
                place, _("must rise in the order %(names)s") % {"names": ", ".join(starts)}
            )
        return starts


@dataclass(frozen=True, kw_only=True)
class Amounts(Parameter):
    """An item's amount on each measured criterion, such as its price, by the criterion's id."""

    guards_spelling = False

    def read(self, value: object, place: Place) -> dict[str, float]:
        return {
            name: read_number(amount, (*place, name), low=-math.inf)
            for name, amount in read_mapping(value, place).items()
            if amount is not None
        }


def read_parameters(
    declared: Sequence[Parameter], given: Mapping[str, Any], place: Place
) -> dict[str, Any]:
    """Return every declared parameter's checked value, or its default if it is absent or null."""
    values = {}
    for parameter in declared:
        value = given.get(parameter.id)
        if value is None:
            value = parameter.default
        if value is not None:
            value = parameter.read(value, (*place, parameter.id))
        values[parameter.id] = value
    return values
