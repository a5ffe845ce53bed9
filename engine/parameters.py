"""Typed inputs that a method declares once: its settings and its items' fields."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from engine.errors import InputError, Place, show, unknown


def read_number(value: object, place: Place, low: float = 0, high: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(place, f"expected a number, not {show(value)}")
    if not -1e100 < value < 1e100:
        raise InputError(place, f"expected a finite number, not {show(value)}")
    if not low <= value <= high:
        allowed = f"{low:g} or more" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(place, f"must be {allowed}, not {value:g}")
    return float(value)


def read_mapping(value: object, place: Place) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(place, f"expected an object with named entries, not {show(value)}")
    return value


@dataclass(frozen=True, kw_only=True)
class Parameter(ABC):
    id: str
    label: str
    help: str = ""
    default: Any = None

    @abstractmethod
    def read(self, value: object, place: Place) -> Any:
        """The checked value, or an InputError."""


@dataclass(frozen=True, kw_only=True)
class Number(Parameter):
    low: float = 0
    high: float = math.inf

    def read(self, value: object, place: Place) -> float:
        return read_number(value, place, self.low, self.high)


@dataclass(frozen=True, kw_only=True)
class Flag(Parameter):
    default: bool = False

    def read(self, value: object, place: Place) -> bool:
        if not isinstance(value, bool):
            raise InputError(place, f"expected true or false, not {show(value)}")
        return value


@dataclass(frozen=True, kw_only=True)
class Text(Parameter):
    default: str = ""

    def read(self, value: object, place: Place) -> str:
        if not isinstance(value, str):
            raise InputError(place, f"expected text, not {show(value)}")
        return value


@dataclass(frozen=True, kw_only=True)
class Reason(Text):
    """Why something applies. A bare `true` applies it without saying why."""

    def read(self, value: object, place: Place) -> str:
        if isinstance(value, bool):
            return "unstated" if value else ""
        return super().read(value, place).strip()


@dataclass(frozen=True, kw_only=True)
class Choice(Parameter):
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
                raise InputError(place, f"one of {', '.join(group)} must be above 0")
        return weights


def read_parameters(
    declared: Sequence[Parameter], given: Mapping[str, Any], place: Place
) -> dict[str, Any]:
    """Every declared parameter, with its default where it is absent or null."""
    values = {}
    for each in declared:
        value = each.default if given.get(each.id) is None else given[each.id]
        values[each.id] = None if value is None else each.read(value, (*place, each.id))
    return values
