"""Amending which column gives which field, where the headings alone mislead."""

from django.utils.translation import gettext as _

from assessments.studies.worksheets.headings import marked_field
from assessments.studies.worksheets.raters import settle_repeats
from assessments.studies.worksheets.rating_cells import number_in
from devices.importing import cells
from devices.importing.mapping import share_of
from devices.importing.reading import Reading
from devices.importing.sheets import Cell, text_of
from engine.fmea.items import FACTORS
from engine.method import Method
from riskweb.text import words


def judge_columns(method: Method, reading: Reading) -> None:
    """Amend the reading's mapping. A column that a person has chosen stays."""
    _follow_marks(reading)
    _find_consequence(reading)
    _find_non_detection(reading)
    for factor in FACTORS.keys() & reading.mapping.keys() - reading.options.mapping.keys():
        # The decision tree of a healthcare FMEA asks "Detectability?", to be answered yes or no.
        if share_of(reading.table, reading.mapping[factor], _is_yes_or_no) > 0.5:
            del reading.mapping[factor]
    settle_repeats(reading)
    if reading.mapping.keys() & FACTORS.keys():
        message = _("No column gives “%(criterion)s”. There is no score until someone rates it.")
        for criterion in method.criteria:
            if criterion.id in FACTORS and criterion.id not in reading.mapping:
                reading.warnings.append(message % {"criterion": _(criterion.label)})


def _assign(reading: Reading, name: str, column: int) -> None:
    """Read a field from this column, and no other field, unless a person has said otherwise."""
    stated = reading.options.mapping
    others = [other for other, taken in reading.mapping.items() if taken == column]
    if reading.kind.field(name) and stated.keys().isdisjoint([name, *others]):
        for other in others:
            del reading.mapping[other]
        reading.mapping[name] = column


def _follow_marks(reading: Reading) -> None:
    """Read a sheet in the AIAG and VDA handbook's form, which "(FM)" in a heading shows."""
    headings = reading.table.header_cells
    marked = list(map(marked_field, headings))
    if "name" not in marked:
        return
    for name in dict.fromkeys(filter(None, marked)):
        _assign(reading, name, marked.index(name))
    for column, heading in enumerate(headings):
        if words(heading)[:3] == ["2", "process", "step"]:
            _assign(reading, "group", column)


def _find_consequence(reading: Reading) -> None:
    """Read "Consequence" as the severity where it holds numbers, as in a risk register."""
    column = reading.mapping.get("effect")
    if column is not None and "S" not in reading.mapping and _holds_numbers(reading, column):
        _assign(reading, "S", column)


def _find_non_detection(reading: Reading) -> None:
    """Read N as the detection, as French sheets have it. Their "Détection" is then the means."""
    headings = reading.table.header_cells
    if "N" not in headings or not {"S", "O"} <= reading.mapping.keys():
        return
    column = headings.index("N")
    follows_the_others = column == max(reading.mapping["S"], reading.mapping["O"]) + 1
    means = reading.mapping.get("D")
    if follows_the_others and (means is None or not _holds_numbers(reading, means)):
        _assign(reading, "D", column)
        if means is not None and "controls" not in reading.mapping:
            _assign(reading, "controls", means)


def _holds_numbers(reading: Reading, column: int) -> bool:
    return share_of(reading.table, column, lambda cell: number_in(cell) is not None) > 0.5


def _is_yes_or_no(cell: Cell) -> bool:
    return number_in(cell) is None and bool(cells.YES_OR_NO.meaning(text_of(cell)))
