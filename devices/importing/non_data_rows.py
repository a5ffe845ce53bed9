"""Rows that are part of a sheet's layout and no record: totals, footers, repeated headings."""

import re
from collections.abc import Iterable
from itertools import islice
from statistics import median

from django.utils.translation import gettext as _

from devices.identifiers import is_placeholder, is_plain
from devices.importing import numbers
from devices.importing.cells import Identifiers
from devices.importing.kinds import Kind
from devices.importing.sheets import Cells, text_of
from devices.importing.tables import Table, filled_cells, is_blank, is_empty
from riskweb.text import fold, key, words

_TOTAL = re.compile(r"\W*(grand? |sub[- ]?|sous[- ])?(total|totals|totales|totaux|totais|suma?)\b")
_TOTAL_WORDS = frozenset(
    """total totals totales totaux totais subtotal sum suma grand gran sub sous general geral de des
    of number count cost value devices equipment items assets rows records equipos registros
    equipements equipamentos inventory inventario""".split()  # noqa: SIM905
)
_FOOTER = re.compile(
    r"\W*((page|pagina) \d|(printed|generated|exported|prepared|approved|reviewed|checked|signed"
    r"|impreso|generado|elaborado|revisado|aprobado|imprime|edite|genere|gerado|impresso|emitido)"
    r"\s*(:|(on|by|at|from|el|por|le|par|em)\b|\d)|end of |fin del? |fin du |fim d[oa] "
    r"|(notes?|notas?|source|fuente|fonte|signature|firma|elaboro|reviso|aprobo|date|fecha)\s*:"
    r"|confiden[tc]i[ae]l|\d+ (rows?|records?|items?|devices|registros|equipos|filas|lignes)\b)"
)
_RUNNING_NUMBER = re.compile(r"[1-9]\d*\.?")
_DIGIT = re.compile(r"\d")
_SIGNING = re.compile(
    r"(elaboro|reviso|aprobo|autorizo|vo ?bo|firma|signature|(prepared|checked|reviewed|"
    r"approved) by)"
)


def _filled_texts(cells: Cells) -> list[str]:
    return [text_of(cell) for cell in cells if not is_blank(cell)]


def _has_digit(filled: dict[int, str], columns: Iterable[int]) -> bool:
    return any(_DIGIT.search(filled.get(column, "")) for column in columns)


def _is_prenumbered(rows: list[Cells]) -> bool:
    """Return whether the rows that hold only a number are blank lines, numbered in advance."""
    lone_texts = (_filled_texts(row)[0].strip() for row in rows if filled_cells(row) == 1)
    lone_numbers = [text for text in lone_texts if _RUNNING_NUMBER.fullmatch(text)]
    # One or two long numbers alone in the tag column are devices; more are blank lines.
    return len(lone_numbers) > 2 or all(len(number) < 4 for number in lone_numbers)


def _start_of_signatures(rows: list[Cells]) -> int:
    """Return the position of a row such as "Prepared by" near the end, else the number of rows.

    The names and titles under it are no records.
    """
    for position in range(max(len(rows) - 6, 0), len(rows)):
        texts = [" ".join(words(text)) for text in _filled_texts(rows[position])]
        if texts and all(map(_SIGNING.fullmatch, texts)):
            return position
    return len(rows)


def _last_empty_row(rows: list[Cells]) -> int | None:
    for position in reversed(range(len(rows))):
        if is_empty(rows[position]):
            return position
    return None


class NonDataRows:
    """Tells the records of one table from its totals, footers and repeated headings.

    A row's `position` is its index in `table.rows`.
    """

    def __init__(self, kind: Kind, table: Table, mapping: dict[str, int]) -> None:
        self._header_keys = [key(text) for text in table.header_cells]
        self._header_cells = table.header_cells
        self._rows = table.rows
        self._mapped_count = len(mapping)
        self._identifying_columns = {mapping[name] for name in kind.identifying if name in mapping}
        # The columns of tags, serials and other such numbers.
        self._number_columns = {
            mapping[field.name]
            for field in kind.fields
            if field.name in mapping and isinstance(field.reader, Identifiers)
        }
        # A printed report repeats the rows above its header on every page.
        self._titles = {
            tuple(map(key, _filled_texts(row))) for row in table.sheet.rows[: table.header]
        }
        self._title_widths = {len(title) for title in self._titles}
        self._prenumbered = _is_prenumbered(table.rows)
        self._signatures_from = _start_of_signatures(table.rows)
        self._summary_from = self._start_of_summary(table.rows)

    def _start_of_summary(self, rows: list[Cells]) -> int:
        """Return where a small table of totals starts, else the number of rows.

        It stands below the last empty row, and is known by its shape, in anybody's words.
        """
        start = _last_empty_row(rows)
        if not start or len(rows) - start > 30:
            return len(rows)
        usual_width = median(map(filled_cells, rows[:start][-200:]))
        if all(self._fits_a_summary(row, usual_width) for row in rows[start:]):
            return start
        return len(rows)

    def _fits_a_summary(self, cells: Cells, usual_width: float) -> bool:
        """Return whether a row is empty, or else narrow with a figure but no tag or serial."""
        filled = {column: text_of(cell) for column, cell in enumerate(cells) if not is_blank(cell)}
        if not filled:
            return True
        if _has_digit(filled, self._number_columns) or len(filled) > min(4, usual_width / 2):
            return False
        return any(numbers.readings(text[:100].rstrip("% ")) for text in filled.values())

    def is_surely_a_record(self, cells: Cells, position: int) -> bool:
        """Return True, quickly, for the common row: well filled, with a tag, serial or number."""
        width = filled_cells(cells)
        if width <= 3 or width in self._title_widths:
            return False
        if position >= self._summary_from or position >= self._signatures_from:
            return False
        if not self._has_plain_number(cells):
            return False
        first_two = islice(filter(None, cells), 2)
        return not any(_TOTAL.match(fold(text_of(cell))) for cell in first_two)

    def _has_plain_number(self, cells: Cells) -> bool:
        for column in self._number_columns:
            if column < len(cells):
                cell = cells[column]
                if is_plain(text_of(cell)) and cell != self._header_cells[column]:
                    return True
        return False

    def reason_to_skip(self, cells: Cells, position: int) -> str:
        """Return why the row is no record, or "" if it is one."""
        filled = {
            column: text_of(cell).strip() for column, cell in enumerate(cells) if not is_blank(cell)
        }
        if not filled:
            return _("The row is empty.")
        if self._repeats_headings(filled):
            return _("The row repeats the headings.")
        if position >= self._summary_from or self._is_total(filled):
            return _("The row is a total.")
        if self._is_running_number(filled):
            return _("The row holds only a running number.")
        is_title = len(filled) == 1 and self._precedes_headings(position)
        if is_title or position >= self._signatures_from or self._is_note(filled):
            return _("The row is a note, a title or a footer.")
        if self._names_nothing(filled):
            return _("The row names nothing to import.")
        return ""

    def _repeats_headings(self, filled: dict[int, str]) -> bool:
        return all(
            column < len(self._header_keys) and key(text) == self._header_keys[column]
            for column, text in filled.items()
        )

    def _precedes_headings(self, position: int) -> bool:
        """Return whether the headings are repeated right below this row, as under a title.

        A lone cell may be the last record of a page, unless the first headings have a title too.
        """
        below = [row for row in self._rows[position + 1 : position + 3] if not is_empty(row)]
        if not below or 1 not in self._title_widths or filled_cells(below[0]) < 2:
            return False
        filled = {column: text_of(cell) for column, cell in enumerate(below[0]) if cell != ""}
        return self._repeats_headings(filled)

    def _is_total(self, filled: dict[int, str]) -> bool:
        first_two = islice(filled.values(), 2)
        if not any(_TOTAL.match(fold(text)) for text in first_two):
            return False
        labels = [
            (column, text) for column, text in filled.items() if not numbers.readings(text[:100])
        ]
        if not labels:
            return False
        column, label = labels[0]
        if not _TOTAL.match(fold(label)):
            return False
        if not all(_FOOTER.match(fold(text)) for _column, text in labels[1:]):
            return False
        # "Total knee navigation system" in the name column is a device.
        name_columns = self._identifying_columns - self._number_columns
        only_total = all(word in _TOTAL_WORDS or word.isdigit() for word in words(label))
        return (
            only_total
            or ":" in label
            or fold(label).startswith("sub")
            or column not in name_columns
        )

    def _is_lone_cell(self, filled: dict[int, str]) -> bool:
        """Return whether a row fills one cell only, in a table that uses several columns."""
        return len(filled) == 1 and self._mapped_count > 1

    def _is_running_number(self, filled: dict[int, str]) -> bool:
        if not self._is_lone_cell(filled):
            return False
        column, text = next(iter(filled.items()))
        if not _RUNNING_NUMBER.fullmatch(text):
            return False
        return self._prenumbered or column not in self._number_columns

    def _is_note(self, filled: dict[int, str]) -> bool:
        """Return whether a row is a footer, words alone in a number's column, or a title again."""
        column, first_text = next(iter(filled.items()))
        if len(filled) <= 3 and _FOOTER.match(fold(first_text)):
            other_number_columns = self._number_columns - {column}
            if not _has_digit(filled, other_number_columns):
                return True
        if self._is_lone_cell(filled) and column in self._number_columns:
            is_words = len(first_text.split()) > 2 or not _DIGIT.search(first_text)
            if is_words:
                return True
        return bool(self._titles) and tuple(map(key, filled.values())) in self._titles

    def _names_nothing(self, filled: dict[int, str]) -> bool:
        if not self._identifying_columns:
            return False
        return all(is_placeholder(filled.get(column, "")) for column in self._identifying_columns)
