"""Adding the later rows of long tables to a finished workbook.

XlsxWriter keeps an object for every cell, and takes four times as long to write one. It still
makes the workbook, its styles and each sheet's first rows.
"""

import io
import math
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any
from xml.sax.saxutils import escape

from xlsxwriter.utility import xl_col_to_name

_DAY_ZERO = date(1899, 12, 30).toordinal()
_LONGEST_TEXT = 32_767
# Excel reads _x000B_ as that character, so an underscore that starts such a text is spelt so too.
_SPELT_OUT = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


@dataclass(frozen=True)
class LaterRows:
    """The rows that follow those that a sheet has, with the numbers of their cells' styles."""

    sheet_index: int
    first_number: int
    """Counted from 1, as Excel does."""
    rows: Sequence[Sequence[Any]]
    text_style: int
    date_style: int
    number_styles: Sequence[int]
    """One for each column."""


def with_later_rows(workbook: bytes, additions: Sequence[LaterRows]) -> bytes:
    """Return the workbook with these rows at the end of their sheets."""
    if not additions:
        return workbook
    by_name = {f"xl/worksheets/sheet{later.sheet_index + 1}.xml": later for later in additions}
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as short,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as whole,
    ):
        for name in short.namelist():
            with whole.open(name, "w") as file:
                if name in by_name:
                    for piece in _extended(short.read(name).decode(), by_name[name]):
                        file.write(piece.encode())
                else:
                    file.write(short.read(name))
    return content.getvalue()


def _extended(sheet: str, later: LaterRows) -> Iterator[str]:
    start, end_tag, rest = sheet.rpartition("</sheetData>")
    last_number = later.first_number + len(later.rows) - 1
    yield re.sub(r'(<dimension ref="A1:[A-Z]+)\d+', rf"\g<1>{last_number}", start, count=1)
    columns = [
        (xl_col_to_name(index), _cell_writer(later, style))
        for index, style in enumerate(later.number_styles)
    ]
    for number, row in enumerate(later.rows, start=later.first_number):
        cells = [
            f'<c r="{letters}{number}"{rest_of(cell)}'
            for (letters, rest_of), cell in zip(columns, row, strict=False)
            if cell is not None and cell != ""
        ]
        yield f'<row r="{number}">{"".join(cells)}</row>'
    yield end_tag + rest


def _cell_writer(later: LaterRows, number_style: int) -> Callable[[Any], str]:
    """Return the function that gives a cell's XML from after its address."""

    @lru_cache(maxsize=4096, typed=True)  # Most columns repeat a few values.
    def rest_of(cell: Any) -> str:
        if isinstance(cell, bool):
            cell = "yes" if cell else "no"
        if isinstance(cell, date):
            return f' s="{later.date_style}"><v>{cell.toordinal() - _DAY_ZERO}</v></c>'
        if isinstance(cell, int | float | Decimal) and math.isfinite(cell):
            return f' s="{number_style}"><v>{cell:.16G}</v></c>'
        text = _SPELT_OUT.sub(lambda found: f"_x{ord(found[0]):04X}_", str(cell)[:_LONGEST_TEXT])
        inline = f'<is><t xml:space="preserve">{escape(text)}</t></is>'
        return f' s="{later.text_style}" t="inlineStr">{inline}</c>'

    return rest_of
