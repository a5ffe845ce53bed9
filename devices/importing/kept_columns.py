"""Columns that no field reads, which a record keeps as they are."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from devices.importing.heading_words import meanings_of
from devices.importing.headings import KEPT_MARK, guesses
from devices.importing.kinds import ExportTable, Kind
from devices.importing.questions import some_of
from devices.importing.sheets import text_of
from devices.importing.tables import Table
from riskweb.text import tidy_lines

if TYPE_CHECKING:
    from devices.importing.reading import Reading

KEPT = "kept_columns"
"""The name of the kept cells among a row's values, and of the field that stores them."""

# Whatever else its heading says, such a column holds people's names or paperwork.
_NEVER_IMPORTANT = frozenset(["person", "document", "supplier", "abbreviation"])


class _KeptCells(Mapping[int, dict[str, str] | None]):
    """By row number, {heading: text} for the kept cells. Each is made only when it is asked for."""

    def __init__(self, table: Table, columns: list[int]) -> None:
        self._rows = table.sheet.rows
        self._headings = {
            column: table.headings[column].removesuffix(KEPT_MARK) for column in columns
        }

    def __getitem__(self, number: int) -> dict[str, str] | None:
        cells = self._rows[number - 1]
        texts = {
            heading: tidy_lines(text_of(cells[column]))
            for column, heading in self._headings.items()
            if column < len(cells)
        }
        return {heading: text for heading, text in texts.items() if text} or None

    def __iter__(self) -> Iterator[int]:
        return iter(range(1, len(self) + 1))

    def __len__(self) -> int:
        return len(self._rows)


def keep_columns(reading: "Reading") -> None:
    """Give the rows the cells of the columns to keep, and warn of unread ones that may matter."""
    kind = reading.kind
    table = reading.table
    if not kind.important:
        return
    unread = reading.unread_columns()
    is_export = kind.is_export(table.headings)
    important = [column for column in unread if _looks_important(kind, table, column)]
    if kind.export_with_kept is None:
        _warn_of_important(reading, important)
        return
    wanted = reading.options.keep
    if wanted is None:
        reading.kept = unread if is_export else important
    elif "*" in wanted:
        reading.kept = [column for column in unread if table.first_cells(column)]
    else:
        named = {table.column_named(heading) for heading in wanted if heading}
        reading.kept = [column for column in unread if column in named]
    if reading.kept:
        reading.columns[KEPT] = _KeptCells(table, reading.kept)
    if not is_export:
        _warn_of_important(reading, important)


def _looks_important(kind: Kind, table: Table, column: int) -> bool:
    meanings = meanings_of(table.header_cells[column][:100])
    if meanings.isdisjoint(kind.important.split()) or meanings & _NEVER_IMPORTANT:
        return False
    return bool(table.sample(column))


def _warn_of_important(reading: "Reading", important: list[int]) -> None:
    kept = _(
        "These columns look important, but no field reads them: %(columns)s. "
        "They are kept as they are, and change no score."
    )
    dropped = _("These columns look important, but are not imported: %(columns)s.")
    for message, is_kept in ((kept, True), (dropped, False)):
        headings = [
            f"“{reading.table.headings[column][:50]}”"
            for column in important
            if (column in reading.kept) == is_kept
        ]
        if headings:
            reading.warnings.append(message % {"columns": some_of(headings, 12)})


def merge_kept(record: Any, values: dict[str, Any]) -> None:
    """Add the cells that a record has kept to those in a row's values. The row's are newer."""
    if KEPT in values and record.kept_columns:
        values[KEPT] = record.kept_columns | values[KEPT]


def with_kept_columns(
    kind: Kind, records: QuerySet[Any], rows: Iterable[Sequence[Any]]
) -> ExportTable:
    """Return an export with a column for each kept heading. Each row ends in its kept cells."""
    stored = records.filter(kept_columns__isnull=False).order_by("pk").values_list(KEPT, flat=True)
    headings = list(dict.fromkeys(heading for kept in stored.iterator() for heading in kept or ()))
    shown = [
        heading + KEPT_MARK if guesses(kind.fields, [heading]) else heading for heading in headings
    ]
    spread = ([*cells, *map((kept or {}).get, headings)] for *cells, kept in rows)
    return ExportTable([*kind.columns, *shown], spread)
