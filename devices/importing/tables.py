"""Finding the table in a file: its sheet, its header row and its columns."""

import hashlib
import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice, zip_longest

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from devices.importing.headings import find_column, guesses, letter
from devices.importing.kinds import Kind
from devices.importing.limits import MAX_COLUMNS, check_extent
from devices.importing.options import Options
from devices.importing.sheets import Cell, Cells, Sheet, text_of
from devices.importing.text_files import read_text_file
from devices.importing.workbooks import is_workbook, read_workbook
from riskweb.text import key, tidy

# The columns that an import's account puts before the file's own.
ACCOUNT_HEADINGS = ("RiskWeb row", "RiskWeb outcome", "RiskWeb remarks")
_ROWS_SEARCHED = 50


def is_blank(cell: Cell) -> bool:
    return cell == ""


def filled_cells(row: Cells) -> int:
    return len(row) - row.count("")


def is_empty(row: Cells) -> bool:
    return not filled_cells(row)


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header: int
    """The index of the header row."""
    recognised: int
    joined: tuple[str, ...] = ()
    """The headings, where they stand in two rows."""

    @cached_property
    def rows(self) -> list[Cells]:
        rows = list(self.sheet.rows[self.header + 1 :])
        while rows and is_empty(rows[-1]):
            rows.pop()
        return rows

    @cached_property
    def header_cells(self) -> list[str]:
        return list(self.joined or (tidy(text_of(cell)) for cell in self.sheet.rows[self.header]))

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
        return [f"{name} ({letter(n)})" if uses[name] > 1 else name for n, name in enumerate(names)]

    @cached_property
    def signature(self) -> str:
        """Equal for files with the same headings."""
        names = sorted(
            key(text) for text in self.header_cells if text not in ("", *ACCOUNT_HEADINGS)
        )
        return hashlib.sha256(" ".join(names).encode()).hexdigest()

    def first_cells(self, column: int) -> list[Cell]:
        """The first five that are filled."""
        filled = (row[column] for row in self.rows if column < len(row) and row[column] != "")
        return list(islice(filled, 5))


def find_tables(
    kind: Kind, content: bytes, options: Options, most_rows: int | None = None
) -> list[Table]:
    """The table of each sheet that has any, the one to import first."""
    if own := kind.other_format(content):
        sheets = [own]
    elif is_workbook(content):
        sheets = read_workbook(content, most_rows)
    else:
        sheets = [
            read_text_file(
                content, options.encoding, partial(_recognised, kind, options), most_rows
            )
        ]
    tables = [
        _table(kind, sheet, options) for sheet in sheets if not all(map(is_empty, sheet.rows))
    ]
    if not tables:
        raise ValidationError(_("The file is empty."))
    tables.sort(key=lambda each: (each.sheet.hidden, -(each.recognised**2) * len(each.rows)))
    if options.sheet and tables[0].sheet.name:
        names = [table.sheet.name for table in tables]
        named = [name for name in names if name == options.sheet or key(name) == key(options.sheet)]
        if not named:
            message = _("There is no sheet “%(name)s” with data. The file has: %(names)s.")
            raise ValidationError(message % {"name": options.sheet, "names": ", ".join(names)})
        chosen = options.sheet if options.sheet in named else named[0]
        tables.insert(0, tables.pop(names.index(chosen)))
    if options.header_row and options.header_row != tables[0].header + 1:
        if not 1 <= options.header_row <= len(tables[0].sheet.rows):
            raise ValidationError(_("There is no row %(row)s.") % {"row": options.header_row})
        tables[0] = Table(tables[0].sheet, options.header_row - 1, tables[0].recognised)
    check_extent(columns=len(tables[0].sheet.rows[tables[0].header]))
    return tables


def _recognised(kind: Kind, options: Options, row: list[str]) -> int:
    stated = set(map(key, options.mapping.values())) - {""}
    fields = {guess.field for guess in guesses(kind.fields, row[:MAX_COLUMNS])}
    return len(fields) + len(stated.intersection(map(key, row)))


def _table(kind: Kind, sheet: Sheet, options: Options) -> Table:
    filled = (index for index, row in enumerate(sheet.rows) if not is_empty(row))
    texts = {
        index: [tidy(text_of(cell)) for cell in sheet.rows[index][:MAX_COLUMNS]]
        for index in islice(filled, _ROWS_SEARCHED)
    }
    widths = {index: sum(map(bool, row)) for index, row in texts.items()}

    def recognised(index: int) -> int:
        return _recognised(kind, options, texts[index])

    # A title may hold a known word too ("Hospital"), but it is narrow beside the table.
    wide = [index for index, width in widths.items() if width >= max(widths.values()) / 2]
    header = max(texts, key=recognised)
    if recognised(header) < 2 and (max(widths.values()) > 2 or not recognised(header)):
        header = wide[0]
    best = Table(sheet, header, recognised(header))
    for lower in (header, header + 1):
        if {lower - 1, lower} <= texts.keys() and not any(
            re.search(r"\d", text) for text in texts[lower] * (lower > header)
        ):
            joined = _joined(kind, texts[lower - 1], texts[lower])
            if (count := _recognised(kind, options, joined)) > max(best.recognised, 1):
                best = Table(sheet, lower, count, tuple(joined))
    return best


def _joined(kind: Kind, upper: list[str], lower: list[str]) -> list[str]:
    """As with "Purchase" over "Date" and "Cost". A band spans the empty cells to its right."""
    joined, band = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        band = above or band
        both = f"{band} {below}"
        joined.append(
            both if below and below != band and guesses(kind.fields, [both]) else below or above
        )
    return joined


def map_columns(kind: Kind, table: Table, stated: dict[str, str]) -> dict[str, int]:
    """{field: column}: as stated, and for the other fields by their headings."""
    mapping = {}
    for name, wanted in stated.items():
        if wanted:
            if (column := find_column(wanted, table.headings)) is None:
                message = _("There is no column “%(name)s”. The file has: %(names)s.")
                raise ValidationError(
                    message % {"name": wanted, "names": ", ".join(table.headings)}
                )
            mapping[name] = column
    found = guesses(kind.fields, table.header_cells)
    for guess in sorted(found, key=lambda guess: not table.first_cells(guess.column)):
        counts_rows = guess.field == "serial_number" and _counts_rows(
            table.first_cells(guess.column)
        )
        if not (guess.field in stated or guess.column in mapping.values() or counts_rows):
            mapping.setdefault(guess.field, guess.column)
    for field in kind.fields:
        free = {field.name, field.stand_in}.isdisjoint(stated)
        if free and field.name not in mapping and field.stand_in in mapping:
            mapping[field.name] = mapping.pop(field.stand_in)
    return mapping


def _counts_rows(cells: list[Cell]) -> bool:
    """In many countries "S/N" and "Serial No" head the running number."""
    return [text_of(cell).strip(" .") for cell in cells] == ["1", "2", "3", "4", "5"]
