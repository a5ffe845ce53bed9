"""Finding the table in a file: its sheet, its header row and its columns."""

import hashlib
import io
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice
from typing import IO

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from devices.importing import heading_rows
from devices.importing.cells import says_something
from devices.importing.encodings import ENCODING_TOPIC, possible_encodings
from devices.importing.headings import find_column, guesses, letter
from devices.importing.kinds import Kind
from devices.importing.limits import MAX_COLUMNS, check_extent
from devices.importing.options import Options
from devices.importing.sheets import Cell, Cells, Sheet, text_of
from devices.importing.text_files import read_text_file
from devices.importing.web_pages import is_web_page, read_web_page
from devices.importing.workbooks import is_workbook, read_workbook
from riskweb.text import key, tidy

# The columns that an import's account puts before the file's own.
ACCOUNT_HEADINGS = ("RiskWeb row", "RiskWeb outcome", "RiskWeb remarks")
_ROWS_SEARCHED = 50
# No more than a preview reads, so that it and the import judge a column alike.
_ROWS_SAMPLED = 10_000


def is_blank(cell: Cell) -> bool:
    return cell == ""


def filled_cells(row: Cells) -> int:
    return len(row) - row.count("")


def is_empty(row: Cells) -> bool:
    return not filled_cells(row)


@dataclass(frozen=True)
class Table:
    """A sheet in which the header row has been found."""

    sheet: Sheet
    header: int
    """The index of the header row."""
    recognised: int
    """How many of its headings are known."""
    joined: tuple[str, ...] = ()
    """The headings, where they stand in several rows."""

    @cached_property
    def rows(self) -> list[Cells]:
        """The rows below the header, without the empty ones at the end."""
        rows = list(self.sheet.rows[self.header + 1 :])
        while rows and is_empty(rows[-1]):
            rows.pop()
        return rows

    @cached_property
    def header_cells(self) -> list[str]:
        """The headings as the file has them, which may be empty or repeated."""
        if self.joined:
            return list(self.joined)
        return [tidy(text_of(cell)) for cell in self.sheet.rows[self.header]]

    @cached_property
    def heading_keys(self) -> set[str]:
        return set(map(key, self.header_cells)) - {""}

    @cached_property
    def headings(self) -> list[str]:
        """A distinct name for each column."""
        names = [
            text or _("Column %(letter)s") % {"letter": letter(column)}
            for column, text in enumerate(self.header_cells)
        ]
        uses = Counter(names)
        return [
            f"{name} ({letter(column)})" if uses[name] > 1 else name
            for column, name in enumerate(names)
        ]

    @cached_property
    def signature(self) -> str:
        """A hash that is equal for files with the same headings, in any order."""
        names = sorted(
            key(text) for text in self.header_cells if text not in ("", *ACCOUNT_HEADINGS)
        )
        return hashlib.sha256(" ".join(names).encode()).hexdigest()

    def first_cells(self, column: int) -> list[Cell]:
        """Return the first five filled cells of a column."""
        filled = (row[column] for row in self.rows if column < len(row) and row[column] != "")
        return list(islice(filled, 5))

    def sample(self, column: int) -> list[Cell]:
        """Return up to 200 cells from all over a column, without those that mean "none"."""
        rows = self.rows[:_ROWS_SAMPLED]
        filled = [row[column] for row in rows if column < len(row) and row[column] != ""]
        spread = filled[:: len(filled) // 200 + 1]
        return [cell for cell in spread if says_something(text_of(cell))]

    def titles(self) -> list[str]:
        """Return the texts above the headings, and the sheet's name."""
        above = self.sheet.rows[: min(self.header, _ROWS_SEARCHED)]
        texts = [tidy(text_of(cell)) for row in above for cell in row if cell != ""]
        return list(filter(None, [*texts, self.sheet.name]))

    def column_named(self, wanted: str) -> int:
        """Return the column that a person named, or raise ValidationError."""
        column = find_column(wanted, self.headings)
        if column is None:
            message = _("There is no column “%(name)s”. The file has: %(names)s.")
            raise ValidationError(message % {"name": wanted, "names": ", ".join(self.headings)})
        return column


def find_tables(
    kind: Kind, content: bytes | IO[bytes], options: Options, most_rows: int | None = None
) -> list[Table]:
    """Return the table of each sheet that is not empty, with the one to import first."""
    if table := streamed_table(kind, content, most_rows):
        return [table]
    if not isinstance(content, bytes):
        content.seek(0)
        content = content.read()
    tables = [
        _find_table(kind, sheet, options)
        for sheet in _open_sheets(kind, content, options, most_rows)
        if not all(map(is_empty, sheet.rows))
    ]
    if not tables:
        raise ValidationError(_("The file is empty."))
    # Visible sheets first. Among them, known headings count for more than length.
    tables.sort(key=lambda table: (table.sheet.hidden, -(table.recognised**2) * len(table.rows)))
    has_named_sheets = bool(tables[0].sheet.name)
    if options.sheet and has_named_sheets:
        chosen = tables.pop(_index_of_sheet(tables, options.sheet))
        tables.insert(0, chosen)
    if options.header_row:
        tables[0] = _with_header_row(tables[0], options.header_row)
    check_extent(columns=len(tables[0].sheet.rows[tables[0].header]))
    return tables


def streamed_table(kind: Kind, content: bytes | IO[bytes], most_rows: int | None) -> Table | None:
    """Return the records of a file in the format that this kind streams, else None."""
    if kind.stream is None:
        return None
    sheet = kind.stream(io.BytesIO(content) if isinstance(content, bytes) else content, most_rows)
    if sheet is None:
        return None
    return Table(sheet, header=0, recognised=len(sheet.rows[0]))


def _open_sheets(
    kind: Kind, content: bytes, options: Options, most_rows: int | None
) -> list[Sheet]:
    if sheet := kind.other_format(content):
        return [sheet]
    if is_workbook(content):
        return read_workbook(content, most_rows)
    encodings = {} if options.encoding else possible_encodings(content)
    chosen = options.answer(ENCODING_TOPIC)
    encoding = chosen if chosen in encodings else options.encoding
    if is_web_page(content):
        sheets = read_web_page(content, encoding, most_rows)
    else:
        recognised = partial(_count_recognised, kind, options)
        sheets = [read_text_file(content, encoding, recognised, most_rows)]
    return [replace(sheet, encodings=encodings) for sheet in sheets]


def _index_of_sheet(tables: list[Table], wanted: str) -> int:
    """Return which table's sheet has that name: exactly, or else ignoring case and accents."""
    names = [table.sheet.name for table in tables]
    if wanted in names:
        return names.index(wanted)
    for index, name in enumerate(names):
        if key(name) == key(wanted):
            return index
    message = _("There is no sheet “%(name)s” with data. The file has: %(names)s.")
    raise ValidationError(message % {"name": wanted, "names": ", ".join(names)})


def _with_header_row(table: Table, row_number: int) -> Table:
    if row_number == table.header + 1:
        return table  # As it was found, perhaps with its headings in several rows.
    if not 1 <= row_number <= len(table.sheet.rows):
        raise ValidationError(_("There is no row %(row)s.") % {"row": row_number})
    return Table(table.sheet, row_number - 1, table.recognised)


def _count_recognised(kind: Kind, options: Options, row: list[str]) -> int:
    """Return how many fields a row's cells name, plus the headings in it that a person named."""
    stated = set(map(key, options.mapping.values())) - {""}
    fields = {guess.field for guess in guesses(kind.fields, row[:MAX_COLUMNS])}
    return len(fields) + len(stated.intersection(map(key, row)))


def _find_table(kind: Kind, sheet: Sheet, options: Options) -> Table:
    """Return the sheet's table, looking for a header of up to three rows near the top."""
    if sheet.is_records:
        return Table(sheet, header=0, recognised=len(sheet.rows[0]))
    filled = (index for index, row in enumerate(sheet.rows) if not is_empty(row))
    texts = {
        index: [tidy(text_of(cell)) for cell in sheet.rows[index][:MAX_COLUMNS]]
        for index in islice(filled, _ROWS_SEARCHED)
    }
    recognised = {index: _count_recognised(kind, options, row) for index, row in texts.items()}
    header = heading_rows.likeliest_header(texts, recognised)
    last_heading = heading_rows.last_heading_row(texts, header)
    best = Table(sheet, header, recognised[header])
    for top, bottom in heading_rows.heading_blocks(texts, header):
        if bottom < last_heading:
            continue
        block = [texts[index] for index in range(top, bottom + 1)]
        joined = heading_rows.joined_headings(kind, block)
        count = _count_recognised(kind, options, joined)
        if count > max(best.recognised, 1) or best.header < last_heading:
            best = Table(sheet, bottom, count, tuple(joined))
    return best
