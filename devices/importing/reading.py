"""A file as rows of values, with whatever is still to be asked. Nothing is written here."""

import dataclasses
from collections import Counter
from dataclasses import dataclass, replace
from typing import IO, Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from devices.identifiers import means_none
from devices.importing.cells import Codes, Column, Parsed, Question, Texts
from devices.importing.headings import find_column
from devices.importing.kinds import Field, Kind
from devices.importing.non_data_rows import NonDataRows
from devices.importing.options import Options
from devices.importing.rows import Row
from devices.importing.sheets import Cell, Cells, text_of
from devices.importing.spool import AS_IN_CELL, SpooledColumn
from devices.importing.tables import Table, filled_cells, find_tables, is_blank, map_columns
from devices.models import Import
from riskweb.text import key


@dataclass
class Reading:
    """A file as it was read: its table, its rows with their values, and the open questions."""

    kind: Kind
    tables: list[Table]
    options: Options
    """As given, with what was remembered from an earlier file of the same headings."""
    mapping: dict[str, int]
    """{field: the index of its column}"""
    remembered: bool
    """Whether a file with the same headings has been imported before."""
    rows: list[Row] = dataclasses.field(default_factory=list)
    questions: list[Question] = dataclasses.field(default_factory=list)
    columns: dict[str, list[Any]] = dataclasses.field(default_factory=dict)
    """The values, by field and row number."""
    unattended: bool = False
    """Whether nobody is there to ask, so that a cell in doubt is left unknown with a warning."""

    @property
    def table(self) -> Table:
        """The table to import."""
        return self.tables[0]

    @property
    def missing(self) -> list[tuple[str, ...]]:
        """The groups of needed fields that have no column."""
        given = self.mapping.keys() | self.options.defaults.keys()
        return [group for group in self.kind.needs if given.isdisjoint(group)]

    def heading(self, name: str) -> str:
        """Return the heading of a field's column, or "" if it has none."""
        return self.table.headings[self.mapping[name]] if name in self.mapping else ""

    def cell(self, row: Row, name: str) -> Cell:
        """Return the row's cell for a field, or "" if it has none."""
        column = self.mapping.get(name, len(row.cells))
        return row.cells[column] if column < len(row.cells) else ""

    def unused_headings(self) -> list[str]:
        """Return the headings of the columns that no field reads."""
        used = self.mapping.values()
        return [
            heading
            for column, heading in enumerate(self.table.header_cells)
            if heading and column not in used
        ]

    def notes(self) -> list[str]:
        """Return what to say of the file as a whole: a guessed encoding, and sheets left out."""
        notes = []
        if guess := self.table.sheet.encoding_guess:
            message = _(
                "The file does not state its encoding, and is read as %(encoding)s. If accents or "
                "other scripts look wrong, name another."
            )
            notes.append(message % {"encoding": guess})
        for other in self.tables[1:]:
            if other.recognised >= 2 and len(other.rows) > 1:
                message = _("The sheet “%(name)s” (%(rows)s rows) is not part of this import.")
                notes.append(message % {"name": other.sheet.name, "rows": len(other.rows)})
        return notes


def read(
    kind: Kind,
    content: bytes | IO[bytes],
    options: Options,
    most_rows: int | None = None,
    unattended: bool = False,
) -> Reading:
    """Read a file's rows into values, skipping or refusing those that are no sound records.

    An unattended reading asks nothing, and ignores what people chose for earlier files.
    """
    _check_options(kind, options)
    tables = find_tables(kind, content, options, most_rows)
    del content  # It may be hundreds of megabytes.
    table = tables[0]
    earlier = Import.objects.filter(kind=kind.key, signature=table.signature, saved=True)
    remembered = earlier.order_by("-pk").values_list("options", flat=True).first()
    if remembered and not unattended:
        options = _with_remembered(options, Options(**remembered), table)
    mapping = map_columns(kind, table, options.mapping)
    reading = Reading(kind, tables, options, mapping, bool(remembered), unattended=unattended)

    if table.sheet.is_records:
        numbered = enumerate(table.rows, start=2)
        reading.rows = [Row(number, cells, reading.columns) for number, cells in numbered]
    else:
        _add_rows(reading)
        _refuse_shifted(reading)
    records = [row for row in reading.rows if row.outcome is None]
    for field in kind.fields:
        if field.name in mapping:
            _read_column(reading, field, records)
        if field.name in options.defaults:
            _fill_default(reading, field, records)
    return reading


def _check_options(kind: Kind, options: Options) -> None:
    """Raise ValidationError if the options name a field or a code that does not exist."""
    for name in (*options.mapping, *options.values, *options.defaults):
        if kind.field(name) is None:
            message = _("There is no field “%(name)s”. The fields are: %(names)s.")
            names = ", ".join(field.name for field in kind.fields)
            raise ValidationError(message % {"name": name, "names": names})
    for field in kind.fields:
        answers = options.values.get(field.name, {})
        for answer in filter(None, answers.values()):
            if isinstance(field.reader, Codes) and not field.reader.meaning(answer):
                message = _("“%(answer)s” is no value of %(field)s. Choose from: %(choices)s.")
                choices = ", ".join(value for value, _label in field.reader.choices)
                raise ValidationError(
                    message % {"answer": answer, "field": field.name, "choices": choices}
                )


def _with_remembered(options: Options, earlier: Options, table: Table) -> Options:
    """Return the options with an earlier import's columns and codes added. The new ones win."""
    claimed = {find_column(heading, table.headings) for heading in options.mapping.values()}
    mapping = {}
    for name, heading in earlier.mapping.items():
        if heading:
            column = find_column(heading, table.headings)
            if column is None or column in claimed:
                continue
        mapping[name] = heading
    values = {
        name: earlier.values.get(name, {}) | options.values.get(name, {})
        for name in earlier.values | options.values
    }
    return replace(options, mapping=mapping | options.mapping, values=values)


def _add_rows(reading: Reading) -> None:
    """Give the reading a Row for each row of its table. Only records are left with no outcome."""
    table = reading.table
    non_data_rows = NonDataRows(reading.kind, table, reading.mapping)
    first_number = table.header + 2
    list_columns = {
        reading.mapping[field.name]
        for field in reading.kind.fields
        if field.lists_numbers and field.name in reading.mapping
    }
    # Once another table has started, every later record is refused with this reason.
    another_table = ""
    for position, cells in enumerate(table.rows):
        row = Row(first_number + position, cells, reading.columns)
        reading.rows.append(row)
        if fault := _separator_fault(table, cells, list_columns):
            row.refuse(fault)
            continue
        if not another_table and non_data_rows.is_surely_a_record(cells, position):
            continue
        if reason := non_data_rows.reason_to_skip(cells, position):
            row.skip(reason)
            continue
        if not another_table and _is_another_header(table, cells):
            message = _("Row %(row)s starts another table. Import that as a file of its own.")
            another_table = message % {"row": row.number}
        if another_table:
            row.refuse(another_table)
        elif _holds_only_a_name(reading, row):
            row.warn(_("The row holds only a name. If it is a heading, retire the device."), "name")


def _separator_fault(table: Table, cells: Cells, list_columns: set[int]) -> str:
    """Return how a stray separator or quotation mark broke this row of a text file, or ""."""
    separator = table.sheet.separator
    if not separator:
        return ""
    width = len(table.header_cells)
    if not all(map(is_blank, cells[width:])):
        return _("The row has more cells than there are headings, so its cells may have shifted.")
    joined = "".join(cells)  # type: ignore[arg-type]
    if width <= 2 or ("\n" not in joined and "\r" not in joined):
        return ""
    for column, text in enumerate(map(text_of, cells)):
        if column in list_columns and _is_list_of_numbers(text, separator):
            continue
        # A note may have several lines, but not with a whole row's separators for each.
        extra_lines = len(text.splitlines()) - 1
        if extra_lines > 0 and text.count(separator) >= (width - 1) * extra_lines:
            return _("A stray quotation mark has pulled several rows into this one.")
    return ""


def _is_list_of_numbers(text: str, separator: str) -> bool:
    """Return whether nearly every item has a digit, unlike the cells of swallowed rows."""
    items = text.split(separator)
    with_digit = sum(any(map(str.isdigit, item)) for item in items)
    return with_digit >= 0.9 * len(items)


def _is_another_header(table: Table, cells: Cells) -> bool:
    """Return whether most of a row's cells are the table's headings, in whatever order.

    Under a second header with its columns in another order, every row would be misread.
    """
    heading_keys = table.heading_keys
    headings = sum(key(cell) in heading_keys for cell in cells if isinstance(cell, str))
    return headings >= max(2, 0.75 * filled_cells(cells))


def _holds_only_a_name(reading: Reading, row: Row) -> bool:
    return (
        len(reading.table.header_cells) > 3
        and filled_cells(row.cells) == 1
        and not is_blank(reading.cell(row, "name"))
    )


def _refuse_shifted(reading: Reading) -> None:
    """Refuse each row that has a stray word for its code, and the code in the next cell."""
    rows = [row for row in reading.rows if row.outcome is None]
    for field in reading.kind.fields:
        if field.name in reading.mapping and isinstance(field.reader, Codes):
            _refuse_shifted_codes(reading, field.name, field.reader, rows)


def _refuse_shifted_codes(reading: Reading, name: str, codes: Codes, rows: list[Row]) -> None:
    uses = Counter(reading.cell(row, name) for row in rows)
    if 1 not in uses.values():
        return
    column = reading.mapping[name]
    answered = set(map(key, reading.options.values.get(name, {})))

    def is_stray_word(cell: Cell) -> bool:
        text = text_of(cell)
        return bool(key(text)) and key(text) not in answered and not codes.meaning(text)

    def is_usual_code(cell: Cell) -> bool:
        return uses[cell] >= 5 and not means_none(text_of(cell))

    for row in rows:
        cell = reading.cell(row, name)
        if uses[cell] == 1 and is_stray_word(cell):
            neighbours = row.cells[max(column - 1, 0) : column + 2]
            if any(map(is_usual_code, neighbours)):
                row.refuse(_("The row has shifted: its code is in the next column."), name)


def _empty_column(reading: Reading) -> list[Any]:
    """Return a list with a place for every row number. Those count from 1."""
    return [None] * (len(reading.table.sheet.rows) + 1)


def _read_column(reading: Reading, field: Field, rows: list[Row]) -> None:
    """Read a field's cells into `reading.columns`, and give the rows their faults and warnings."""
    position = reading.mapping[field.name]
    sheet = reading.table.sheet
    is_text = isinstance(field.reader, Texts)
    is_spooled = is_text and sheet.is_records
    values = SpooledColumn(sheet.rows, position) if is_spooled else _empty_column(reading)
    reading.columns[field.name] = values
    heading = reading.heading(field.name)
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
        if replacements:
            cells = [replacements.get(key(text_of(cell)), cell) for cell in cells]
        column = Column(field.name, heading, Counter(cells), reading.options, reading.questions)
        parsed_cells = field.reader.read(column)
        if reading.unattended:
            parsed_cells |= _warnings_for_questions(column)
        for row, cell in zip(part, cells, strict=True):
            parsed = parsed_cells.get(cell)
            if parsed is None:
                continue
            if type(cell) is str and parsed.value == cell:
                # An equal text would be kept twice, for each of a million rows.
                values[row.number] = AS_IN_CELL if is_spooled else cell
            else:
                values[row.number] = parsed.value
            if parsed.fault:
                row.refuse(parsed.fault, field.name)
            if parsed.warning:
                row.warn(parsed.warning, field.name)


def _warnings_for_questions(column: Column) -> dict[Cell, Parsed]:
    """Withdraw the column's questions, and return a warning for each cell that they were about."""
    asked = {key(question.text) for question in column.questions}
    column.questions.clear()
    if not asked:
        return {}
    warning = Parsed(warning=_("This is not understood. It is left unknown."))
    return {cell: warning for cell in column.cells if key(text_of(cell)) in asked}


def _fill_default(reading: Reading, field: Field, rows: list[Row]) -> None:
    """Give a field's default to the rows that have no value for it."""
    text = reading.options.defaults[field.name]
    column = Column(field.name, field.name, Counter([text]), reading.options, questions=[])
    default = field.reader.read(column).get(text)
    if default is None or default.value is None:
        message = _("“%(text)s” cannot be read as the default for %(field)s.")
        raise ValidationError(message % {"text": text, "field": field.name})
    values = reading.columns.setdefault(field.name, _empty_column(reading))
    for row in rows:
        if values[row.number] is None:
            values[row.number] = default.value
