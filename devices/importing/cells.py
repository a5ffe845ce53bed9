"""Readers that turn a column's cells into values. Each sees the whole column before it decides."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple

from django.db import models
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from devices.identifiers import is_damaged, is_placeholder, means_none
from devices.importing import dates, numbers
from devices.importing.options import Options
from devices.importing.sheets import Cell, text_of
from riskweb.text import key, tidy, tidy_lines

# How many of the field's own unit each of these is.
HOURS = {"minute": Fraction(1, 60), "hour": Fraction(1), "day": Fraction(24)}
MONTHS = {
    "day": Fraction(12, 365),
    "week": Fraction(12, 52),
    "month": Fraction(1),
    "year": Fraction(12),
}
YEARS = {"month": Fraction(1, 12), "year": Fraction(1)}

Choices = Sequence[tuple[str, Any]]


class Parsed(NamedTuple):
    value: Any = None
    warning: str = ""
    fault: str = ""
    """Refuses the row."""


@dataclass(frozen=True)
class Question:
    """Something that only a person can settle. The file is not imported until they do."""

    option: str
    """`dates`, `decimal` or `values`: where in Options the answer goes."""
    field: str
    text: str
    prompt: str
    choices: Choices


@dataclass
class Column:
    field: str
    heading: str
    cells: Counter[Cell]
    options: Options
    questions: list[Question]

    def ask(self, option: str, text: str, prompt: str, choices: Choices) -> None:
        prompt %= {"column": self.heading, "text": text}
        self.questions.append(Question(option, self.field, text, prompt, choices))


class Reader(ABC):
    @abstractmethod
    def read(self, column: Column) -> dict[Cell, Parsed]:
        """What each distinct cell holds. A cell that means "none" is left out."""


@dataclass(frozen=True)
class Texts(Reader):
    max_length: int
    lines: bool = False

    def read(self, column: Column) -> dict[Cell, Parsed]:
        clean = tidy_lines if self.lines else tidy
        texts = {cell: clean(text_of(cell)) for cell in column.cells}
        return {cell: self.check(text) for cell, text in texts.items() if not means_none(text)}

    def check(self, text: str) -> Parsed:
        if len(text) > self.max_length:
            return Parsed(
                fault=_("This is longer than %(most)s characters.") % {"most": self.max_length}
            )
        return Parsed(text)


@dataclass(frozen=True)
class Identifiers(Texts):
    """Tags and serials."""

    warn: bool = True

    def read(self, column: Column) -> dict[Cell, Parsed]:
        found = {}
        for cell, parsed in super().read(column).items():
            text = parsed.value or ""
            if is_damaged(text):
                warning = _("A spreadsheet has rounded this number, so it identifies nothing.")
                found[cell] = Parsed(text, warning if self.warn else "")
            elif parsed.fault or not is_placeholder(text):
                found[cell] = parsed
        return found


class _TwoWays(Reader):
    """Cells that read in two ways. The column's other cells decide, or else a person does."""

    option: ClassVar[str]
    choices: ClassVar[Choices]
    question: ClassVar[Any]
    unreadable: ClassVar[Any]

    @abstractmethod
    def readings(self, cell: Cell, heading: str) -> Mapping[str, Any]: ...

    def read(self, column: Column) -> dict[Cell, Parsed]:
        found = {
            cell: self.readings(cell, column.heading)
            for cell in column.cells
            if not means_none(text_of(cell))
        }
        proven = {way for ways in found.values() if len(ways) == 1 for way in ways}
        torn = [cell for cell, ways in found.items() if len(set(ways.values())) > 1]
        stated = getattr(column.options, self.option)
        way = stated or (proven.pop() if len(proven) == 1 else "")
        if torn and not way:
            column.ask(self.option, text_of(torn[0]), str(self.question), self.choices)
            return {}
        parsed = {}
        for cell, ways in found.items():
            # With no cell in doubt, each can be read in the one way that it allows.
            value = ways.get(way) if torn else next(iter(ways.values()), None)
            parsed[cell] = Parsed(warning=str(self.unreadable)) if value is None else Parsed(value)
        return parsed


class Dates(_TwoWays):
    option = "dates"
    choices = (("dmy", gettext_lazy("Day first")), ("mdy", gettext_lazy("Month first")))
    question = gettext_lazy("Is %(text)s in “%(column)s” written day first or month first?")
    unreadable = gettext_lazy("This is not a date in the column’s format. It is left unknown.")

    def readings(self, cell: Cell, heading: str) -> Mapping[str, Any]:
        return dates.readings(tidy(text_of(cell)))


class Numbers(_TwoWays):
    option = "decimal"
    choices = (
        ("point", gettext_lazy("A point: 1,234.50")),
        ("comma", gettext_lazy("A comma: 1.234,50")),
    )
    question = gettext_lazy("Which is the decimal mark in “%(column)s”? %(text)s fits both.")
    unreadable = gettext_lazy("This is not a number in the column’s format. It is left unknown.")

    def __init__(
        self,
        places: int = 2,
        units: Mapping[str, Fraction] | None = None,
        words: Mapping[int, str] | None = None,
    ) -> None:
        """With `units`, one that the cell or else the heading names is converted."""
        self._step = Decimal(10) ** -places
        self._units = units or {}
        self._words = {
            key(word): value for value, text in (words or {}).items() for word in text.split(",")
        }

    def readings(self, cell: Cell, heading: str) -> Mapping[str, Any]:
        text, unit = numbers.split_unit(tidy(text_of(cell))[:100])
        if key(text) in self._words:
            found, factor = numbers.readings(str(self._words[key(text)])), Fraction(1)
        elif "hour" in self._units and (hours := numbers.clock_hours(text)) is not None:
            found, factor = dict.fromkeys(("point", "comma"), hours), Fraction(1)
        elif unit and unit not in self._units:
            return {}
        else:
            exact = isinstance(cell, float)
            found = (
                dict.fromkeys(("point", "comma"), Decimal(repr(cell)))
                if exact
                else numbers.readings(text)
            )
            factor = self._units.get(unit or numbers.unit_in(heading), Fraction(1))
        return {
            way: (number * factor.numerator / factor.denominator).quantize(
                self._step, ROUND_HALF_UP
            )
            for way, number in found.items()
            if number.is_finite() and abs(number) < 10**18
        }


class Codes(Reader):
    """One of a few values. A word that is not known is a question, never a guess."""

    def __init__(
        self, choices: Choices, words: Mapping[str, str], convert: Callable[[str], Any] = str
    ) -> None:
        self.choices = choices
        self._convert = convert
        self._meanings = {
            key(word): value
            for value, _label in choices
            for word in (value, *words.get(value, "").split(","))
        }

    def meaning(self, text: str) -> str | None:
        labels = {key(str(label)): value for value, label in self.choices}
        return self._meanings.get(key(text)) or labels.get(key(text)) if key(text) else None

    def read(self, column: Column) -> dict[Cell, Parsed]:
        answers = {
            key(text): value for text, value in column.options.values.get(column.field, {}).items()
        }
        parsed, asked = {}, set()
        for cell, _count in column.cells.most_common():
            text = tidy(text_of(cell))
            if key(text) in answers and not answers[key(text)]:
                continue
            if value := self.meaning(answers.get(key(text), text)):
                parsed[cell] = Parsed(self._convert(value))
            elif not means_none(text) and key(text) not in asked:
                asked.add(key(text))
                column.ask(
                    "values", text, _("What does “%(text)s” in “%(column)s” mean?"), self.choices
                )
        return parsed


YES_OR_NO = Codes(
    (("yes", gettext_lazy("Yes")), ("no", gettext_lazy("No"))),
    {
        "yes": "y, true, x, 1, sí, s, verdadero, oui, vrai, sim, verdadeiro",
        "no": "n, false, 0, falso, non, faux, não",
    },
    convert=lambda value: value == "yes",
)


def reader_for(model_field: Any, longest: int = 0) -> Reader:
    if isinstance(model_field, models.BooleanField):
        return YES_OR_NO
    if isinstance(model_field, models.DateField):
        return Dates()
    if isinstance(model_field, models.DecimalField):
        return Numbers(model_field.decimal_places)
    return Texts(model_field.max_length or longest, lines=isinstance(model_field, models.TextField))
