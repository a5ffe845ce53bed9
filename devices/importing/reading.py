"""A file as rows of values, with whatever is still to be asked. Nothing is written here."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from devices.identifiers import means_none
from devices.importing.cells import Codes, Column, Question, Texts
from devices.importing.headings import find_column
from devices.importing.kinds import Field, Kind
from devices.importing.non_data_rows import NonDataRows
from devices.importing.options import Options
from devices.importing.rows import Row
from devices.importing.sheets import Cell, Cells, text_of
from devices.importing.tables import Table, filled_cells, find_tables, is_blank, map_columns
from devices.models import Import
from riskweb.text import key


@dataclass
class Reading:
    kind: Kind
    tables: list[Table]
    options: Options
    """As given, with what was remembered from an earlier file of the same headings."""
    mapping: dict[str, int]
    remembered: bool
    rows: list[Row] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    columns: dict[str, list[Any]] = field(default_factory=dict)
    """The values, by field and row number."""

    @property
    def table(self) -> Table:
        return self.tables[0]

    @property
    def missing(self) -> list[tuple[str, ...]]:
        """The groups of needed fields that have no column."""
        given = self.mapping.keys() | self.options.defaults.keys()
        return [group for group in self.kind.needs if given.isdisjoint(group)]

    def heading(self, name: str) -> str:
        return self.table.headings[self.mapping[name]] if name in self.mapping else ""

    def cell(self, row: Row, name: str) -> Cell:
        column = self.mapping.get(name, len(row.cells))
        return row.cells[column] if column < len(row.cells) else ""

    def notes(self) -> list[str]:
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


def read(kind: Kind, content: bytes, options: Options, most_rows: int | None = None) -> Reading:
    _check_options(kind, options)
    tables = find_tables(kind, content, options, most_rows)
    del content  # It may be hundreds of megabytes.
    table = tables[0]
    earlier = Import.objects.filter(kind=kind.key, signature=table.signature, saved=True)
    remembered = earlier.order_by("-pk").values_list("options", flat=True).first()
    if remembered:
        options = _with_remembered(options, Options(**remembered), table)
    reading = Reading(
        kind, tables, options, map_columns(kind, table, options.mapping), bool(remembered)
    )

    furniture = NonDataRows(kind, table, reading.mapping)
    another_table = ""
    for number, cells in enumerate(table.rows, start=table.header + 2):
        row = Row(number, cells, reading.columns)
        if fault := _broken(table, cells):
            row.refuse(fault)
        elif not another_table and furniture.is_surely_a_record(cells, number - table.header - 2):
            pass
        elif reason := furniture.reason_to_skip(cells, number - table.header - 2):
            row.skip(reason)
        elif another_table := another_table or _other_headings(reading, row):
            row.refuse(another_table)
        elif (
            len(table.header_cells) > 3
            and filled_cells(cells) == 1
            and "name" in reading.mapping
            and not is_blank(reading.cell(row, "name"))
        ):
            row.warn(_("The row holds only a name. If it is a heading, retire the device."), "name")
        reading.rows.append(row)
    _refuse_shifted(reading)
    records = [row for row in reading.rows if row.outcome is None]
    for each in kind.fields:
        if each.name in reading.mapping:
            _read_column(reading, each, records)
        if each.name in options.defaults:
            _fill_default(reading, each, records)
    return reading


def _check_options(kind: Kind, options: Options) -> None:
    for name in (*options.mapping, *options.values, *options.defaults):
        if kind.field(name) is None:
            message = _("There is no field “%(name)s”. The fields are: %(names)s.")
            names = ", ".join(each.name for each in kind.fields)
            raise ValidationError(message % {"name": name, "names": names})
    for each in kind.fields:
        for answer in filter(None, options.values.get(each.name, {}).values()):
            if isinstance(each.reader, Codes) and not each.reader.meaning(answer):
                message = _("“%(answer)s” is no value of %(field)s. Choose from: %(choices)s.")
                choices = ", ".join(value for value, _label in each.reader.choices)
                raise ValidationError(
                    message % {"answer": answer, "field": each.name, "choices": choices}
                )


def _with_remembered(options: Options, earlier: Options, table: Table) -> Options:
    claimed = {find_column(heading, table.headings) for heading in options.mapping.values()}
    mapping = {
        name: heading
        for name, heading in earlier.mapping.items()
        if not heading or find_column(heading, table.headings) not in {None, *claimed}
    }
    values = {
        name: earlier.values.get(name, {}) | options.values.get(name, {})
        for name in earlier.values | options.values
    }
    return replace(options, mapping=mapping | options.mapping, values=values)


def _broken(table: Table, cells: Cells) -> str:
    separator, width = table.sheet.separator, len(table.header_cells)
    if not separator:
        return ""
    if not all(map(is_blank, cells[width:])):
        return _("The row has more cells than there are headings, so its cells may have shifted.")
    joined = "".join(cells)  # type: ignore[arg-type]
    for text in map(text_of, cells) if "\n" in joined or "\r" in joined else ():
        lines = text.splitlines()
        if len(lines) > 1 and width > 2 and text.count(separator) >= (width - 1) * (len(lines) - 1):
            return _("A stray quotation mark has pulled several rows into this one.")
    return ""


def _other_headings(reading: Reading, row: Row) -> str:
    """Under a second header with its columns in another order, every row would be misread."""
    keys = reading.table.heading_keys
    if sum(key(cell) in keys for cell in row.cells if isinstance(cell, str)) < max(
        2, 0.75 * filled_cells(row.cells)
    ):
        return ""
    return _("Row %(row)s starts another table. Import that as a file of its own.") % {
        "row": row.number
    }


def _refuse_shifted(reading: Reading) -> None:
    """A row with a stray word for its code, and the code in the next cell, has slid."""
    rows = [row for row in reading.rows if row.outcome is None]
    for each in reading.kind.fields:
        if each.name in reading.mapping and isinstance(each.reader, Codes):
            column = reading.mapping[each.name]
            uses = Counter(reading.cell(row, each.name) for row in rows)
            answered = set(map(key, reading.options.values.get(each.name, {})))
            for row in rows if 1 in uses.values() else ():
                cell = reading.cell(row, each.name)
                if (
                    uses[cell] == 1
                    and key(text_of(cell)) not in {"", *answered}
                    and not each.reader.meaning(text_of(cell))
                ):
                    beside = row.cells[max(column - 1, 0) : column + 2]
                    if any(
                        uses[other] >= 5 and not is_blank(other) and not means_none(text_of(other))
                        for other in beside
                    ):
                        row.refuse(
                            _("The row has shifted: its code is in the next column."),
                            each.name,
                        )


def _read_column(reading: Reading, each: Field, rows: list[Row]) -> None:
    values: list[Any] = [None] * (len(reading.table.sheet.rows) + 1)
    reading.columns[each.name], position = values, reading.mapping[each.name]
    answers = {} if isinstance(each.reader, Codes) else reading.options.values.get(each.name, {})
    replacements = {key(text): value for text, value in answers.items()}
    # One text says nothing of the next, so a long column of them need not be held at once.
    size = 50_000 if isinstance(each.reader, Texts) else len(rows) + 1
    for part in (rows[start : start + size] for start in range(0, len(rows), size)):
        cells = [row.cells[position] if position < len(row.cells) else "" for row in part]
        if replacements:
            cells = [replacements.get(key(text_of(cell)), cell) for cell in cells]
        column = Column(
            each.name,
            reading.heading(each.name),
            Counter(cells),
            reading.options,
            reading.questions,
        )
        parsed = each.reader.read(column)
        for row, cell in zip(part, cells, strict=True):
            if found := parsed.get(cell):
                # An equal text would be kept twice, for each of a million rows.
                values[row.number] = (
                    cell if type(cell) is str and found.value == cell else found.value
                )
                if found.fault:
                    row.refuse(found.fault, each.name)
                if found.warning:
                    row.warn(found.warning, each.name)


def _fill_default(reading: Reading, each: Field, rows: list[Row]) -> None:
    text = reading.options.defaults[each.name]
    found = each.reader.read(Column(each.name, each.name, Counter([text]), reading.options, []))
    if text not in found or found[text].value is None:
        message = _("“%(text)s” cannot be read as the default for %(field)s.")
        raise ValidationError(message % {"text": text, "field": each.name})
    values = reading.columns.setdefault(each.name, [None] * (len(reading.table.sheet.rows) + 1))
    for row in rows:
        if values[row.number] is None:
            values[row.number] = found[text].value
