"""The tables of a web page, which many systems export under the name .xls."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from devices.importing.encodings import decode
from devices.importing.limits import MAX_COLUMNS, check_extent
from devices.importing.sheets import Cell, Sheet
from riskweb.text import tidy_lines

_OPENS_WITH_A_TAG = re.compile(
    r"\s*(<\?xml[^>]*>\s*)?<(!doctype html|!--|html|head|meta|style|body|table|div|link|title|h\d)",
    re.IGNORECASE,
)


def is_web_page(content: bytes) -> bool:
    start = content[:2000].lstrip(b"\xef\xbb\xbf\xff\xfe").replace(b"\x00", b"")
    return bool(_OPENS_WITH_A_TAG.match(start.decode("latin-1")))


def read_web_page(content: bytes, encoding: str, most_rows: int | None) -> list[Sheet]:
    """Return a sheet for each table of a web page. Nothing that it links to is fetched."""
    text, guess = decode(content, encoding)
    parser = _TableParser(most_rows)
    try:
        parser.feed(text)
        parser.close()
    except _EnoughRowsError:
        pass
    except AssertionError as error:  # How the parser refuses a malformed declaration.
        raise ValidationError(
            _("This web page is damaged (%(cause)s).") % {"cause": error}
        ) from error
    tables = [table for table in parser.tables if table.rows]
    if not tables:
        raise ValidationError(
            _("This is a web page with no table. Open it in a spreadsheet and save it as .xlsx.")
        )
    return [
        Sheet(
            _("Table %(number)s") % {"number": number} if len(tables) > 1 else "",
            [[tidy_lines(str(cell)) for cell in row] for row in table.rows],
            encoding_guess=guess,
            is_sample=len(table.rows) == most_rows,
            merged_from_above=table.merged_from_above,
        )
        for number, table in enumerate(tables, start=1)
    ]


class _EnoughRowsError(Exception):
    pass


@dataclass
class _Table:
    rows: list[list[Cell]] = field(default_factory=list)
    spans: dict[int, int] = field(default_factory=dict)
    """{column: the index of the last row that its merged cell reaches}"""
    merged_from_above: dict[int, set[int]] = field(default_factory=dict)
    open_column: int | None = None

    def repeat_merged_cells(self) -> None:
        """Fill the next places of the last row with the cells that reach down into them."""
        index = len(self.rows) - 1
        row = self.rows[index]
        while index and self.spans.get(len(row), -1) >= index:
            above = self.rows[index - 1]
            self.merged_from_above.setdefault(index, set()).add(len(row))
            row.append(above[len(row)] if len(row) < len(above) else "")


class _TableParser(HTMLParser):
    def __init__(self, most_rows: int | None) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._open: list[_Table] = []
        self._most_rows = most_rows
        self._cells = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append(_Table())
            self._open.append(self.tables[-1])
        elif self._open and tag == "tr":
            self._start_row(self._open[-1])
        elif self._open and tag in ("td", "th"):
            self._start_cell(self._open[-1], dict(attrs))
        elif tag in ("br", "p"):
            self._add_text("\n")

    def handle_endtag(self, tag: str) -> None:
        if self._open and tag == "table":
            self._open.pop()
        elif self._open and tag in ("td", "th"):
            self._open[-1].open_column = None
            if self._open[-1].rows:
                self._open[-1].repeat_merged_cells()

    def handle_data(self, data: str) -> None:
        if self.cdata_elem is None:  # Not within a script or a style.
            self._add_text(re.sub(r"\s+", " ", data))

    def _start_row(self, table: _Table) -> None:
        if len(table.rows) == self._most_rows:
            raise _EnoughRowsError
        table.rows.append([])
        table.open_column = None
        self._cells += len(table.spans)
        check_extent(rows=len(table.rows), cells=self._cells)

    def _start_cell(self, table: _Table, attributes: dict[str, str | None]) -> None:
        if not table.rows:
            self._start_row(table)
        table.repeat_merged_cells()
        row = table.rows[-1]
        table.open_column = len(row)
        if (height := _span(attributes.get("rowspan"))) > 1:
            table.spans[len(row)] = len(table.rows) + height - 2
        width = _span(attributes.get("colspan"))
        row += [""] * width
        self._cells += width
        check_extent(columns=len(row), cells=self._cells)

    def _add_text(self, text: str) -> None:
        if self._open and (column := self._open[-1].open_column) is not None:
            row = self._open[-1].rows[-1]
            row[column] = f"{row[column]}{text}"


def _span(attribute: str | None) -> int:
    is_number = attribute and attribute.isdecimal() and len(attribute) < 7
    return min(max(int(attribute or 1), 1), MAX_COLUMNS) if is_number else 1
