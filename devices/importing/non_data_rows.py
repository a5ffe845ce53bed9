"""Rows that are part of a sheet's layout and no record: totals, footers, repeated headings."""

import re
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


_RUNNING = re.compile(r"[1-9]\d*\.?")
_SIGNING = re.compile(
    r"(elaboro|reviso|aprobo|autorizo|vo ?bo|firma|signature|(prepared|checked|reviewed|"
    r"approved) by)"
)


def _start_of_signatures(rows: list[Cells]) -> int:
    """The names and titles under "Prepared by" are no records."""
    for position in range(max(len(rows) - 6, 0), len(rows)):
        texts = [" ".join(words(text_of(cell))) for cell in rows[position] if not is_blank(cell)]
        if texts and all(map(_SIGNING.fullmatch, texts)):
            return position
    return len(rows)


class NonDataRows:
    def __init__(self, kind: Kind, table: Table, mapping: dict[str, int]) -> None:
        self._header = [key(text) for text in table.header_cells]
        self._header_cells = table.header_cells
        self._mapped = len(mapping)
        self._identifying = {mapping[name] for name in kind.identifying if name in mapping}
        self._numbers = {
            mapping[field.name]
            for field in kind.fields
            if field.name in mapping and isinstance(field.reader, Identifiers)
        }
        self._titles = {
            tuple(key(text_of(cell)) for cell in row if not is_blank(cell))
            for row in table.sheet.rows[: table.header]
        }

        first_cells = (
            [text_of(cell).strip() for cell in row if not is_blank(cell)]
            for row in table.rows
            if filled_cells(row) == 1
        )
        bare = [cells[0] for cells in first_cells if _RUNNING.fullmatch(cells[0])]
        # One or two long numbers alone in the tag column are devices; more are blank lines.
        self._prenumbered = len(bare) > 2 or all(len(each) < 4 for each in bare)
        self._signatures_from = _start_of_signatures(table.rows)
        self._summary_from = self._start_of_summary(table.rows)

    def _start_of_summary(self, rows: list[Cells]) -> int:
        """Below the last empty row may stand a small table of totals, in anybody's words."""
        start = next((n for n in reversed(range(len(rows))) if is_empty(rows[n])), 0)
        if not start or len(rows) - start > 30:
            return len(rows)
        usual = median(sum(not is_blank(cell) for cell in row) for row in rows[:start][-200:])
        for row in rows[start:]:
            filled = {n: text_of(cell) for n, cell in enumerate(row) if not is_blank(cell)}
            has_a_number = any(re.search(r"\d", filled.get(n, "")) for n in self._numbers)
            has_a_figure = any(
                numbers.readings(text[:100].rstrip("% ")) for text in filled.values()
            )
            if has_a_number or len(filled) > min(4, usual / 2) or (filled and not has_a_figure):
                return len(rows)
        return start

    def is_surely_a_record(self, cells: Cells, position: int) -> bool:
        """A quick yes for the common row: well filled, with a tag, a serial or a number."""
        return (
            (filled := filled_cells(cells)) > 3
            and position < min(self._summary_from, self._signatures_from)
            and all(len(each) != filled for each in self._titles)
            and any(
                is_plain(text_of(cells[n])) and cells[n] != self._header_cells[n]
                for n in self._numbers
                if n < len(cells)
            )
            and not any(
                _TOTAL.match(fold(text_of(cell))) for cell in islice(filter(None, cells), 2)
            )
        )

    def reason_to_skip(self, cells: Cells, position: int) -> str:
        filled = {n: text_of(cell).strip() for n, cell in enumerate(cells) if not is_blank(cell)}
        if not filled:
            return _("The row is empty.")
        column, first = next(iter(filled.items()))
        if all(self._header[n : n + 1] == [key(text)] for n, text in filled.items()):
            return _("The row repeats the headings.")
        if position >= self._summary_from or self._is_total(filled):
            return _("The row is a total.")
        alone = len(filled) == 1 and self._mapped > 1
        if (
            alone
            and _RUNNING.fullmatch(first)
            and (column not in self._numbers or self._prenumbered)
        ):
            return _("The row holds only a running number.")
        is_words = len(first.split()) > 2 or not re.search(r"\d", first)
        has_number = any(re.search(r"\d", filled.get(n, "")) for n in self._numbers - {column})
        if (
            (len(filled) <= 3 and not has_number and _FOOTER.match(fold(first)))
            or position >= self._signatures_from
            or (alone and column in self._numbers and is_words)
            or (self._titles and tuple(map(key, filled.values())) in self._titles)
        ):
            return _("The row is a note, a title or a footer.")
        if self._identifying and all(is_placeholder(filled.get(n, "")) for n in self._identifying):
            return _("The row names nothing to import.")
        return ""

    def _is_total(self, filled: dict[int, str]) -> bool:
        if not any(_TOTAL.match(fold(text)) for text in list(filled.values())[:2]):
            return False
        labels = [(n, text) for n, text in filled.items() if not numbers.readings(text[:100])]
        if not labels or not _TOTAL.match(fold(labels[0][1])):
            return False
        column, label = labels[0]
        if not all(_FOOTER.match(fold(text)) for _n, text in labels[1:]):
            return False
        # "Total knee navigation system" in the name column is a device.
        only_total = all(word in _TOTAL_WORDS or word.isdigit() for word in words(label))
        return (
            only_total
            or ":" in label
            or fold(label).startswith("sub")
            or column not in self._identifying - self._numbers
        )
