"""Readers that turn a column's cells into values. Each sees the whole column before it decides."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple

from django.db import models
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from devices.identifiers import is_damaged, is_placeholder, is_plain, means_none
from devices.importing import dates, numbers
from devices.importing.options import Options
from devices.importing.questions import LEAVE_UNKNOWN, Choices, Question, topic_question
from devices.importing.sheets import Cell, text_of
from devices.importing.swapped_dates import likely_swapped, swapped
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
_UNCONVERTED = Fraction(1)


class Parsed(NamedTuple):
    """What a reader made of one cell."""

    value: Any = None
    warning: str = ""
    fault: str = ""
    """Why the row must be refused, if it must."""


@dataclass
class Column:
    """One column of a file, as its reader gets it: each distinct cell, with its count."""

    field: str
    heading: str
    cells: Counter[Cell]
    options: Options
    questions: list[Question]
    is_lenient: bool = False
    """Whether the import goes on without the cells in doubt, if nobody answers."""

    def ask(self, option: str, text: str, prompt: str, choices: Choices) -> None:
        """Add a question about the cell `text`. The prompt may use %(column)s and %(text)s."""
        prompt %= {"column": self.heading, "text": text}
        unanswered = ""
        if self.is_lenient:
            unanswered = _("Such cells are left unknown.")
            if option == "values":
                choices = [*choices, (LEAVE_UNKNOWN, _("Leave it unknown"))]
        self.questions.append(Question(option, self.field, text, prompt, choices, unanswered))

    def choose(self, topic: str, prompt: str, choices: Choices, unanswered: str) -> str:
        """Ask about the whole column, and return the answer or "". See `Question.unanswered`."""
        question = topic_question(self.options, topic, prompt, choices, unanswered, self.field)
        self.questions.append(question)
        return question.answer


class Reader(ABC):
    """Turns the cells of one column into values of its field."""

    @abstractmethod
    def read(self, column: Column) -> dict[Cell, Parsed]:
        """Return what each distinct cell holds. A cell that means "none" is left out."""

    def understands(self, cell: Cell, heading: str) -> bool:
        """Return whether a filled cell is of the sort that this reader is for.

        A column whose heading is not known for sure is taken only if most of its cells are.
        """
        return True

    def meanings(self) -> Choices:
        """Return what a person may say that an unknown word means."""
        return ()


@dataclass(frozen=True)
class Texts(Reader):
    """Reads free text, and refuses a row whose text is too long."""

    max_length: int
    lines: bool = False
    """Whether line breaks are kept."""

    def read(self, column: Column) -> dict[Cell, Parsed]:
        clean = tidy_lines if self.lines else tidy
        texts = {cell: clean(text_of(cell)) for cell in column.cells}
        return {cell: self.check(text) for cell, text in texts.items() if not means_none(text)}

    def check(self, text: str) -> Parsed:
        if len(text) > self.max_length:
            message = _("This is longer than %(most)s characters.")
            return Parsed(fault=message % {"most": self.max_length})
        return Parsed(text)


@dataclass(frozen=True)
class Identifiers(Texts):
    """Reads tags and serials, leaving out placeholders such as "on loan"."""

    warn: bool = True
    """Whether to warn of a number that a spreadsheet has rounded."""

    def read(self, column: Column) -> dict[Cell, Parsed]:
        # Nearly all are plain, and need none of the checks below.
        found: dict[Cell, Parsed] = {
            cell: self.check(cell) for cell in column.cells if type(cell) is str and is_plain(cell)
        }
        others = Counter({cell: column.cells[cell] for cell in column.cells if cell not in found})
        for cell, parsed in super().read(replace(column, cells=others)).items():
            text = parsed.value or ""
            if is_damaged(text):
                warning = _("A spreadsheet has rounded this number, so it identifies nothing.")
                found[cell] = Parsed(text, warning if self.warn else "")
            elif parsed.fault or not is_placeholder(text):
                found[cell] = parsed
        return found

    def understands(self, cell: Cell, heading: str) -> bool:
        text = text_of(cell)
        return any(map(str.isdigit, text)) and len(text.split()) <= 4


@dataclass(frozen=True)
class CutTexts(Texts):
    """Reads free text, and cuts one that is too long, for a record that must not be refused."""

    def read(self, column: Column) -> dict[Cell, Parsed]:
        clean = tidy_lines if self.lines else tidy
        texts = {cell: clean(text_of(cell)) for cell in column.cells}
        return {cell: self.check(text) for cell, text in texts.items() if says_something(text)}

    def check(self, text: str) -> Parsed:
        if len(text) <= self.max_length:
            return Parsed(text)
        message = _("This is longer than %(most)s characters, so its end is left out.")
        return Parsed(text[: self.max_length].rstrip(), message % {"most": self.max_length})


def says_something(text: str) -> bool:
    """Return whether a text is more than a blank, a dash, N/A or the like."""
    # `means_none` would keep a long text in a cache.
    return len(text) > 60 or not means_none(text)


class _TwoWays(Reader):
    """A reader of cells that may read in two ways, such as 1/2/2020 and 1,234.

    The column's other cells decide between the ways, or else a person does.
    """

    option: ClassVar[str]
    """The attribute of Options that holds the person's answer."""
    choices: ClassVar[Choices]
    question: ClassVar[Any]
    unreadable: ClassVar[Any]

    @abstractmethod
    def readings(self, cell: Cell, heading: str) -> Mapping[str, Any]:
        """Return the cell's value for each way in which it can be read."""

    def understands(self, cell: Cell, heading: str) -> bool:
        return bool(self.readings(cell, heading))

    def is_empty(self, text: str) -> bool:
        return means_none(text)

    def read(self, column: Column) -> dict[Cell, Parsed]:
        readings = {
            cell: self.readings(cell, column.heading)
            for cell in column.cells
            if not self.is_empty(text_of(cell))
        }
        ambiguous = [cell for cell, ways in readings.items() if len(set(ways.values())) > 1]
        way = getattr(column.options, self.option) or _proven_way(readings.values())
        if ambiguous and not way:
            column.ask(self.option, text_of(ambiguous[0]), str(self.question), self.choices)
            if not column.is_lenient:
                return {}
            return {cell: self._without_a_way(ways) for cell, ways in readings.items()}
        parsed = {}
        for cell, ways in readings.items():
            # With no cell in doubt, each can be read in the one way that it allows.
            value = ways.get(way) if ambiguous else next(iter(ways.values()), None)
            if value is None:
                parsed[cell] = Parsed(warning=str(self.unreadable))
            else:
                parsed[cell] = Parsed(value)
        return parsed

    def _without_a_way(self, ways: Mapping[str, Any]) -> Parsed:
        """Return a cell's value if it has only one, whichever way the column is written."""
        values = set(ways.values())
        if len(values) == 1:
            return Parsed(values.pop())
        return Parsed(warning="" if values else str(self.unreadable))


def _proven_way(readings: Iterable[Mapping[str, Any]]) -> str:
    """Return the way on which all the cells that read in only one way agree, or ""."""
    proven: set[str] = set()
    for ways in readings:
        if len(ways) == 1:
            proven.update(ways)
    return proven.pop() if len(proven) == 1 else ""


class Dates(_TwoWays):
    """Reads dates, deciding for the whole column whether the day or the month comes first."""

    option = "dates"
    choices = (("dmy", gettext_lazy("Day first")), ("mdy", gettext_lazy("Month first")))
    question = gettext_lazy("Is %(text)s in “%(column)s” written day first or month first?")
    unreadable = gettext_lazy("This is not a date in the column’s format. It is left unknown.")

    def __init__(self, *, are_ahead: bool = False) -> None:
        """Make a reader. Dates that `are_ahead` usually lie in the future, as a warranty's end."""
        self._are_ahead = are_ahead

    def readings(self, cell: Cell, heading: str) -> Mapping[str, Any]:
        return dates.readings(tidy(text_of(cell)), is_ahead=self._are_ahead)

    def is_empty(self, text: str) -> bool:
        return means_none(text) or dates.is_day_zero(text)

    def read(self, column: Column) -> dict[Cell, Parsed]:
        parsed = super().read(column)
        if column.heading == column.field:
            return parsed  # RiskWeb's own export.
        days = {cell: day.value for cell, day in parsed.items() if day.value}
        suspects = likely_swapped(days)
        if suspects and self._is_to_swap(column, suspects, days[suspects[0]]):
            parsed |= {cell: Parsed(swapped(days[cell])) for cell in suspects}
        return parsed

    def _is_to_swap(self, column: Column, suspects: list[Cell], example: date) -> bool:
        prompt = _(
            "%(count)s dates in “%(column)s” fit the rest with day and month swapped: "
            "%(stored)s may be %(swapped)s. Spreadsheets do this to dates typed in another order."
        ) % {
            "count": sum(column.cells[cell] for cell in suspects),
            "column": column.heading,
            "stored": date_format(example),
            "swapped": date_format(swapped(example)),
        }
        choices = [("swap", _("Swap day and month in them")), ("keep", _("They are right"))]
        return (
            column.choose("swapped-dates", prompt, choices, _("They are left as they are."))
            == "swap"
        )


class Numbers(_TwoWays):
    """Reads amounts, deciding the decimal mark for the whole column."""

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
        """Make a reader that rounds to that many decimal places.

        With `units`, one that the cell or else the heading names is converted. `words` gives,
        for a number, the words that stand for it, separated by commas.
        """
        self._step = Decimal(10) ** -places
        self._units = units or {}
        self._words: dict[str, int] = {}
        for number, spellings in (words or {}).items():
            for word in spellings.split(","):
                self._words[key(word)] = number

    def readings(self, cell: Cell, heading: str) -> Mapping[str, Any]:
        amounts, factor = self._amounts_and_factor(cell, heading)
        values = {}
        for way, amount in amounts.items():
            # Rounding raises an error for a number of more digits than Decimal holds.
            if amount.is_finite() and abs(amount) < 10**18:
                converted = amount * factor.numerator / factor.denominator
                values[way] = converted.quantize(self._step, ROUND_HALF_UP)
        return values

    def _amounts_and_factor(self, cell: Cell, heading: str) -> tuple[dict[str, Decimal], Fraction]:
        """Return the amount under each decimal mark, and what converts it to the field's unit."""
        text, unit = numbers.split_unit(tidy(text_of(cell))[:100])
        if key(text) in self._words:
            return numbers.readings(str(self._words[key(text)])), _UNCONVERTED
        if "hour" in self._units:
            hours = numbers.clock_hours(text)
            if hours is not None:
                return {"point": hours, "comma": hours}, _UNCONVERTED
        if unit and unit not in self._units:
            return {}, _UNCONVERTED
        if isinstance(cell, float):
            exact = Decimal(repr(cell))
            amounts = {"point": exact, "comma": exact}
        else:
            amounts = numbers.readings(text)
        return amounts, self._units.get(unit or numbers.unit_in(heading), _UNCONVERTED)


class Money(Numbers):
    """Reads amounts of money, which a heading may give in thousands, lakhs or millions."""

    def _amounts_and_factor(self, cell: Cell, heading: str) -> tuple[dict[str, Decimal], Fraction]:
        amounts, factor = super()._amounts_and_factor(cell, heading)
        return amounts, factor * numbers.scale_in(heading)


class Codes(Reader):
    """Reads one of a few values. A word that is not known is a question, never a guess."""

    def __init__(
        self, choices: Choices, words: Mapping[str, str], convert: Callable[[str], Any] = str
    ) -> None:
        """Make a reader. `words` gives each value's other spellings, separated by commas."""
        self.choices = choices
        self._convert = convert
        self._meanings: dict[str, str] = {}
        for value, _label in choices:
            for word in (value, *words.get(value, "").split(",")):
                self._meanings[key(word)] = value

    def meaning(self, text: str) -> str | None:
        """Return the value that the text stands for, or None if it is not known."""
        text_key = key(text)
        if not text_key:
            return None
        # Labels are in the current language, so they cannot be indexed once and for all.
        labels = {key(str(label)): value for value, label in self.choices}
        return self._meanings.get(text_key) or labels.get(text_key)

    def understands(self, cell: Cell, heading: str) -> bool:
        return bool(self.meaning(text_of(cell)))

    def meanings(self) -> Choices:
        return self.choices

    def read(self, column: Column) -> dict[Cell, Parsed]:
        given = column.options.values.get(column.field, {})
        answers = {key(text): answer for text, answer in given.items()}
        parsed = {}
        asked = set()
        for cell, _count in column.cells.most_common():
            text = tidy(text_of(cell))
            text_key = key(text)
            if answers.get(text_key) in ("", LEAVE_UNKNOWN):
                continue
            if value := self.meaning(answers.get(text_key, text)):
                parsed[cell] = Parsed(self._convert(value))
            elif not means_none(text) and text_key not in asked:
                asked.add(text_key)
                prompt = _("What does “%(text)s” in “%(column)s” mean?")
                column.ask("values", text, prompt, self.choices)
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
    """Return the reader for a model's field. `longest` limits a text that has no `max_length`."""
    if isinstance(model_field, models.BooleanField):
        return YES_OR_NO
    if isinstance(model_field, models.DateField):
        return Dates()
    if isinstance(model_field, models.DecimalField):
        return Numbers(model_field.decimal_places)
    return Texts(model_field.max_length or longest, lines=isinstance(model_field, models.TextField))
