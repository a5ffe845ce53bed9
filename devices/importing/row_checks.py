"""Sorting a table's rows into records, rows to skip, and rows that are broken."""

from collections import Counter
from typing import TYPE_CHECKING, Any

from django.utils.translation import gettext as _

from devices.identifiers import is_placeholder, means_none
from devices.importing.cells import Codes, Identifiers
from devices.importing.non_data_rows import NonDataRows
from devices.importing.rows import Row
from devices.importing.sheets import Cell, Cells, text_of
from devices.importing.tables import Table, filled_cells, is_blank
from riskweb.text import key

if TYPE_CHECKING:
    from devices.importing.reading import Reading


def add_rows(reading: "Reading") -> None:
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
        if _continues_row_above(reading, row):
            _join_to_row_above(reading, row)
            continue
        if reading.kind.is_record and reading.kind.is_record(reading, row):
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


def _continues_row_above(reading: "Reading", row: Row) -> bool:
    """Return whether a tag or number is merged down into the row, which names nothing else."""
    merged = reading.table.sheet.merged_from_above.get(row.number - 1)
    if not merged or len(reading.rows) < 2:
        return False
    fields = [field for field in reading.kind.fields if field.name in reading.mapping]
    own = {
        field.name
        for field in fields
        if reading.mapping[field.name] not in merged and not is_blank(reading.cell(row, field.name))
    }
    shares_a_number = any(
        isinstance(field.reader, Identifiers)
        and reading.mapping[field.name] in merged
        and not is_placeholder(text_of(reading.cell(row, field.name)))
        for field in fields
    )
    return shares_a_number and own.isdisjoint(reading.kind.identifying)


def _join_to_row_above(reading: "Reading", row: Row) -> None:
    """Skip the row, and add its own cells to the record that it continues."""
    merged = reading.table.sheet.merged_from_above[row.number - 1]
    first = next((above for above in reversed(reading.rows[:-1]) if above.outcome is None), row)
    cells: Any = first.cells
    one_value = {
        reading.mapping[field.name]: field.name
        for field in reading.kind.fields
        if field.name in reading.mapping and not getattr(field.reader, "lines", False)
    }
    for column, cell in enumerate(row.cells[: len(cells)]):
        if column in merged or is_blank(cell) or cell == cells[column]:
            continue
        if is_blank(cells[column]):
            cells[column] = cell
        elif column in one_value:
            first.warn(_("Its merged rows differ here. The first is read."), one_value[column])
        else:
            cells[column] = f"{text_of(cells[column])}\n{text_of(cell)}"
    row.skip(_("The row continues the one above, with which its cells are merged."))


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


def _holds_only_a_name(reading: "Reading", row: Row) -> bool:
    return (
        len(reading.table.header_cells) > 3
        and filled_cells(row.cells) == 1
        and not is_blank(reading.cell(row, "name"))
    )


def refuse_shifted(reading: "Reading") -> None:
    """Refuse each row that has a stray word for its code, and the code in the next cell."""
    rows = [row for row in reading.rows if row.outcome is None]
    for field in reading.kind.fields:
        is_sure = field.name in reading.mapping and not reading.is_lenient(field)
        if is_sure and isinstance(field.reader, Codes):
            _refuse_shifted_codes(reading, field.name, field.reader, rows)


def _refuse_shifted_codes(reading: "Reading", name: str, codes: Codes, rows: list[Row]) -> None:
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
