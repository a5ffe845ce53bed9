"""How often something is done, as people write it: 6, "4m", "quarterly" or "twice a year"."""

import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from devices.identifiers import means_none
from devices.importing import numbers
from devices.importing.cells import MONTHS, YES_OR_NO, Column, Numbers, Parsed
from devices.importing.heading_words import meanings_of
from devices.importing.questions import LEAVE_UNKNOWN, Choices
from devices.importing.sheets import Cell, text_of
from riskweb.text import fold, key, tidy

UNIT_TOPIC = "interval-unit"

# In months.
INTERVALS = {
    1: "monthly, mensual, mensuel, mensuelle, mensal, mensualmente, mensalmente",
    2: "bimestral, bimestriel, bimestrielle, bimestralmente",
    3: "quarterly, trimestral, trimestriel, trimestrielle, trimestralmente, quarter, trimestre",
    4: "cuatrimestral, quadrimestral, quadrimestriel, cuatrimestre",
    6: """
        semiannual, semiannually, half yearly, six monthly, semestral, semestriel, semestrielle,
        semestralmente, semestre
    """,
    12: "annual, annually, yearly, anual, annuel, annuelle, anualmente, annuellement",
    24: "biennial, biennially, bienal, biennal, biennale, bisannuel, bisannuelle",
    36: "triennial, trienal, triennal, triennale",
    60: "quinquennial, quinquenal, quinquennal",
}


def _keys(phrases: str) -> frozenset[str]:
    return frozenset(map(key, phrases.split(",")))


# Each is used both for twice in a period and for once in two.
_TWO_SENSES = _keys(
    "biannual, biannually, bianual, biyearly, bimonthly, bimensual, bimensuel, bimensal, triannual"
)
_NO_INTERVAL = _keys("""
    no, never, not required, on demand, as needed, as required, run to failure, no pm,
    no requiere, bajo demanda, a demanda, por demanda, según necesidad, solo correctivo,
    non, à la demande, non requis, não, não requer, sob demanda
""")
_IN_OTHER_WORDS = {
    key(word): meaning
    for meaning, phrases in {
        "1 day": "daily, diario, diaria, quotidien",
        "1 week": "weekly, semanal, hebdomadaire",
        "2 weeks": "fortnightly, quincenal, quinzenal",
    }.items()
    for word in phrases.split(",")
}
_NUMBER_WORDS = {
    word: number
    for number, spellings in {
        "1": "one once un uno una une um uma",
        "2": "two twice dos deux dois duas",
        "3": "three thrice tres trois",
        "4": "four cuatro quatre quatro",
        "5": "five cinco cinq",
        "6": "six seis",
        "12": "twelve doce douze doze",
    }.items()
    for word in spellings.split()
}
_PER_YEAR = r"(?:\b(?:per|por|par|a|al|ao|no|each)\s+|/\s*)(?:year|yr|ano|an|annee)\b"
_TIMES_A_YEAR = re.compile(
    rf"(\d+(?:[.,]\d)?)\s*(?:x|times?|vez|veces|vezes|fois|visits?|visitas?)?\s*{_PER_YEAR}\.?"
)
_EVERY = re.compile(r"^(every|each|a cada|cada|tous les|toutes les|aux|chaque|c/|q(?=\s?\d))\s*")
_SHORT_UNIT = re.compile(r"(?<=\d)[- ]*(m|mos|mths?|monthly|yearly|weekly|w|wks?|a)\.?$")
_SHORT_UNITS = {"m": "months", "y": "years", "a": "years", "w": "weeks"}
_MOST_QUESTIONS = 12
_MEANINGS = (
    ("0.5 months", gettext_lazy("Twice a month")),
    ("1 month", gettext_lazy("Every month")),
    ("2 months", gettext_lazy("Every 2 months")),
    ("3 months", gettext_lazy("Every 3 months")),
    ("4 months", gettext_lazy("Every 4 months")),
    ("6 months", gettext_lazy("Every 6 months")),
    ("12 months", gettext_lazy("Every year")),
    ("24 months", gettext_lazy("Every 2 years")),
    ("36 months", gettext_lazy("Every 3 years")),
)
# What stands for a column's heading, once the unit of its bare numbers is known.
_TIMES = "times"


class Intervals(Numbers):
    """Reads the months between two visits. A word that is not known is a question."""

    def __init__(self) -> None:
        super().__init__(units=MONTHS, words=INTERVALS)

    def meanings(self) -> Choices:
        return _MEANINGS

    def understands(self, cell: Cell, heading: str) -> bool:
        text = text_of(cell)
        if key(text) in _TWO_SENSES | _NO_INTERVAL:
            return not YES_OR_NO.meaning(text)
        if values := self.readings(cell, "day"):
            # More than five years of days is a date or a price.
            return min(values.values()) <= 60 or not numbers.readings(text[:100])
        is_code = text.isalpha() and len(text) <= 3
        return is_code and not YES_OR_NO.meaning(text)

    def readings(self, cell: Cell, heading: str) -> Mapping[str, Any]:
        text = _plainly(text_of(cell))
        if times := _TIMES_A_YEAR.fullmatch(text):
            return self._months_between(times[1])
        is_bare = isinstance(cell, float) or numbers.readings(text)
        if is_bare and heading == _TIMES:
            return self._months_between(text)
        return super().readings(cell if is_bare else text, heading)

    def _months_between(self, times: str) -> Mapping[str, Any]:
        return {
            way: (12 / count).quantize(Decimal("0.01"))
            for way, count in numbers.readings(times).items()
            if Decimal("0.01") < count <= 366
        }

    def read(self, column: Column) -> dict[Cell, Parsed]:
        unit = _unit_of_bare_numbers(column)
        cells = column.cells.copy()
        unknown = []
        for cell, _count in column.cells.most_common():
            text = tidy(text_of(cell))
            if means_none(text) or key(text) in _NO_INTERVAL or (unit == _TIMES and text == "0"):
                del cells[cell]
            elif not self.readings(cell, unit) and not numbers.readings(text[:100]):
                unknown.append(cell)
        asked = set()
        for cell in unknown[:_MOST_QUESTIONS]:
            text = tidy(text_of(cell))
            del cells[cell]
            if key(text) not in asked and text != LEAVE_UNKNOWN:
                asked.add(key(text))
                column.ask("values", text, _("How often is “%(text)s” in “%(column)s”?"), _MEANINGS)
        return super().read(replace(column, cells=cells, heading=unit))


def _plainly(text: str) -> str:
    """Return an interval as a known word, a number with its unit, or so many times a year."""
    text = fold(tidy(text))[:100]
    text = re.sub(r"\s*\(.*\)$", "", text) or text
    if key(text) in _IN_OTHER_WORDS:
        return _IN_OTHER_WORDS[key(text)]
    text, every = _EVERY.subn("", text)
    first, _space, rest = text.partition(" ")
    if rest and first in _NUMBER_WORDS:
        text = f"{_NUMBER_WORDS[first]} {rest}"
    elif every and numbers.unit_in(text) and text.isalpha():
        text = f"1 {text}"
    return _SHORT_UNIT.sub(lambda unit: f" {_SHORT_UNITS[unit[1][0]]}", text)


def _unit_of_bare_numbers(column: Column) -> str:
    """Return what a number without a unit counts: by the heading, the numbers, or a person."""
    meanings = meanings_of(column.heading[:100])
    unit = numbers.unit_in(column.heading)
    if unit in ("day", "week", "month"):
        return unit
    if meanings & {"times", "annual"} or re.search(_PER_YEAR, fold(column.heading)):
        return _TIMES
    if unit == "year":
        return unit
    if unit:
        return "month"
    texts = (text_of(cell).strip() for cell in column.cells)
    bare = {int(text) for text in texts if text.isdecimal() and len(text) < 5} - {0}
    if bare & {90, 91, 180, 182, 183, 360, 365, 730} and min(bare) >= 7:
        return "day"
    if bare & {26, 52} and 12 not in bare:
        return "week"
    if not bare or not bare <= {1, 2, 3, 4}:
        return "month"
    prompt = _("What do the numbers in “%(column)s” count?") % {"column": column.heading}
    choices = [
        (_TIMES, _("Times a year: 2 is every 6 months")),
        ("month", _("Months between inspections")),
        ("year", _("Years between inspections")),
    ]
    return column.choose(UNIT_TOPIC, prompt, choices, _("They are taken as months.")) or "month"
