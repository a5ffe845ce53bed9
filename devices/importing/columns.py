"""Reading a table's columns into the values of its rows."""

from collections import Counter
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from devices.importing.cells import Codes, Column, Dates, Parsed, Texts
from devices.importing.kinds import Field
from devices.importing.rows import Row
from devices.importing.sheets import Cell, text_of
from devices.importing.spool import AS_IN_CELL, SpooledColumn
from riskweb.text import key

if TYPE_CHECKING:
    from devices.importing.reading import Reading


def empty_column(reading: "Reading") -> list[Any]:
    """Return a list with a place for every row number. Those count from 1."""
    return [None] * (len(reading.table.sheet.rows) + 1)


def read_column(reading: "Reading", field: Field, rows: list[Row]) -> None:
    """Read a field's cells into `reading.columns`, and give the rows their faults and warnings."""
    position = reading.mapping[field.name]
    sheet = reading.table.sheet
    is_text = isinstance(field.reader, Texts)
    is_spooled = is_text and sheet.is_records
    values = SpooledColumn(sheet.rows, position) if is_spooled else empty_column(reading)
    reading.columns[field.name] = values
    heading = reading.heading(field.name)
    is_lenient = reading.is_lenient(field)
    # A reader of codes applies a person's answers itself.
    answers = {} if isinstance(field.reader, Codes) else reading.options.values.get(field.name, {})
    replacements = {key(text): value for text, value in answers.items()}
    # One text says nothing of the next, so a long column of them need not be held at once.
    size = 50_000 if is_text else len(rows) + 1
    if is_spooled:
        size = 100
    for start in range(0, len(rows), size):
        part = rows[start : start + size]
        cells = [row.cells[position] if position < len(row.cells) else "" for row in part]
        if sheet.counts_days_from_1904 and isinstance(field.reader, Dates):
            cells = list(map(_day_from_1900, cells))
        if replacements:
            cells = [replacements.get(key(text_of(cell)), cell) for cell in cells]
        column = Column(field.name, heading, Counter(cells), reading.options, [], is_lenient)
        parsed_cells = field.reader.read(column)
        if reading.unattended:
            parsed_cells |= _warnings_for_questions(column)
        for question in column.questions:
            reading.add_question(question)
        for row, cell in zip(part, cells, strict=True):
            parsed = parsed_cells.get(cell)
            if parsed is None:
                continue
            if type(cell) is str and parsed.value == cell:
                # An equal text would be kept twice, for each of a million rows.
                values[row.number] = AS_IN_CELL if is_spooled else cell
            else:
                values[row.number] = parsed.value
            if parsed.fault and is_lenient:
                row.warn(f"{parsed.fault} {_('It is left unknown.')}", field.name)
            elif parsed.fault:
                row.refuse(parsed.fault, field.name)
            if parsed.warning:
                row.warn(parsed.warning, field.name)


def _day_from_1900(cell: Cell) -> Cell:
    """Return a day number that counts from 1904 as the usual one. A year stays as it is."""
    return cell + 1462 if isinstance(cell, float) and 10_000 < cell < 100_000 else cell


def _warnings_for_questions(column: Column) -> dict[Cell, Parsed]:
    """Withdraw the column's questions, and return a warning for each cell that they were about."""
    asked = {key(question.text) for question in column.questions if question.option != "answers"}
    column.questions.clear()
    if not asked:
        return {}
    warning = Parsed(warning=_("This is not understood. It is left unknown."))
    return {cell: warning for cell in column.cells if key(text_of(cell)) in asked}


def fill_default(reading: "Reading", field: Field, rows: list[Row]) -> None:
    """Give a field's default to the rows that have no value for it."""
    text = reading.options.defaults[field.name]
    column = Column(field.name, field.name, Counter([text]), reading.options, questions=[])
    default = field.reader.read(column).get(text)
    if default is None or default.value is None:
        message = _("“%(text)s” cannot be read as the default for %(field)s.")
        raise ValidationError(message % {"text": text, "field": field.name})
    values = reading.columns.setdefault(field.name, empty_column(reading))
    for row in rows:
        if values[row.number] is None:
            values[row.number] = default.value
