"""Tables as CSV and Excel files, in which text stays text."""

import codecs
import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import chain, islice
from typing import Any

import xlsxwriter
from django.http import HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.utils.http import content_disposition_header

from riskweb.documents.long_sheets import LaterRows, with_later_rows
from riskweb.languages.choices import each_in_english, in_english

Rows = Iterable[Sequence[Any]]
Digits = Sequence[int | None]
"""For each column, how many decimal places its numbers show."""
MOST_IN_A_WORKBOOK = 50_000
_FIRST_ROWS = 5000
_DAY_PATTERN = "yyyy-mm-dd"
# Leading apostrophes match too, so that `unescape` gives back a text that had one of its own.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "ics": "text/calendar; charset=utf-8",
    "json": "application/json",
    "pdf": "application/pdf",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def escape(text: str) -> str:
    """Put an apostrophe before a CSV cell that a spreadsheet would otherwise run as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescape(text: str) -> str:
    """Remove the apostrophe that `escape` added."""
    return text[1:] if text[:1] == "'" and _FORMULA.match(text) else text


def _bool_as_word(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value


def write_csv(stream: Any, headings: Sequence[str], rows: Rows, line_end: str = "\n") -> None:
    """Write a table to a text stream, escaping the cells that start like a formula."""
    writer = csv.writer(stream, lineterminator=line_end)
    for row in chain([headings], rows):
        writer.writerow(
            escape(cell) if isinstance(cell, str) else _bool_as_word(cell) for cell in row
        )


def _number_pattern(places: int | None) -> str:
    """Return Excel's number format for that many decimal places, such as #,##0.00 for two."""
    if places is None:
        return "General"
    return f"#,##{0:.{places}f}"


class Cells:
    """Writes tables into one workbook. Excel neither runs nor rounds a cell stored as text."""

    def __init__(self, book: xlsxwriter.Workbook) -> None:
        self._heading = book.add_format({"bold": True, "bottom": 1})
        self._format = cache(lambda pattern: book.add_format({"num_format": pattern}))
        self._later: list[LaterRows] = []

    def write(
        self, sheet: Any, top: int, headings: Sequence[str], rows: Rows, digits: Digits = ()
    ) -> int:
        """Write a table from row `top` down, and return its height with the headings."""
        for column, heading in enumerate(headings):
            sheet.write_string(top, column, heading, self._heading)
        patterns = [_number_pattern(places) for places in digits]
        row_index = top
        for row_index, row in enumerate(rows, start=top + 1):
            for column, cell in enumerate(map(_bool_as_word, row)):
                if isinstance(cell, date):
                    sheet.write_datetime(row_index, column, cell, self._format(_DAY_PATTERN))
                elif isinstance(cell, int | float | Decimal):
                    pattern = patterns[column] if patterns else "General"
                    sheet.write_number(row_index, column, cell, self._format(pattern))
                elif cell:
                    sheet.write_string(row_index, column, str(cell), self._format("@"))
        return row_index - top + 1

    def fill(self, sheet: Any, headings: Sequence[str], rows: Rows, digits: Digits = ()) -> None:
        """Give a whole sheet to one table."""
        self._fill(sheet, headings, rows, digits, later=0)

    def fill_quickly(
        self, sheet: Any, headings: Sequence[str], rows: Sequence[Sequence[Any]], digits: Digits
    ) -> None:
        """Do as `fill` does, but leave a long table's later rows for `completed` to add."""
        later = rows[_FIRST_ROWS:]
        self._fill(sheet, headings, rows[:_FIRST_ROWS], digits, later=len(later))
        if later:
            text, day, *numbers = (
                # A format has no number until a cell uses it, and XlsxWriter has no public way.
                self._format(pattern)._get_xf_index()
                for pattern in ("@", _DAY_PATTERN, *map(_number_pattern, digits))
            )
            self._later.append(LaterRows(sheet.index, _FIRST_ROWS + 2, later, text, day, numbers))

    def completed(self, closed_workbook: bytes) -> bytes:
        """Return the workbook with the rows that `fill_quickly` left."""
        return with_later_rows(closed_workbook, self._later)

    def _fill(
        self, sheet: Any, headings: Sequence[str], rows: Rows, digits: Digits, *, later: int
    ) -> None:
        height = self.write(sheet, 0, headings, rows, digits)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, height + later - 1, len(headings) - 1)
        sheet.autofit(350)


def workbook(headings: Sequence[str], rows: Rows) -> bytes:
    """Return an Excel file that holds one table."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        Cells(book).fill(book.add_worksheet(), headings, rows)
    return content.getvalue()


def _disposition(name: str, extension: str) -> dict[str, Any]:
    return {"Content-Disposition": content_disposition_header(True, f"{name}.{extension}")}


def attachment(name: str, extension: str, content: bytes) -> HttpResponse:
    """Return a response that the browser saves as the file `name.extension`."""
    return HttpResponse(content, CONTENT_TYPES[extension], headers=_disposition(name, extension))


def json_attachment(name: str, document: Any) -> HttpResponse:
    return attachment(name, "json", json.dumps(document, indent=1).encode())


@in_english()
def download(name: str, extension: str, headings: Sequence[str], rows: Rows) -> HttpResponseBase:
    """Return a table as a file to save: Excel if `extension` is "xlsx", else CSV.

    A table too long for a workbook comes as CSV whatever was asked for, a piece at a time.
    Programs read it, so it is the same in every language.
    """
    rows = iter(rows)
    first_rows = list(islice(rows, MOST_IN_A_WORKBOOK + 1))
    if len(first_rows) > MOST_IN_A_WORKBOOK:
        pieces = each_in_english(_csv_pieces(headings, chain(first_rows, rows)))
        return StreamingHttpResponse(
            pieces, CONTENT_TYPES["csv"], headers=_disposition(name, "csv")
        )
    if extension == "xlsx":
        return attachment(name, extension, workbook(headings, first_rows))
    return attachment(name, "csv", b"".join(_csv_pieces(headings, iter(first_rows))))


def _csv_pieces(headings: Sequence[str], rows: Iterator[Sequence[Any]]) -> Iterator[bytes]:
    # Without the byte-order mark Excel misreads accents.
    yield codecs.BOM_UTF8
    rows = chain([headings], rows)
    while piece := list(islice(rows, 2000)):
        text = io.StringIO()
        # Headings are written like any row, so each piece's first row can stand in for them.
        write_csv(text, piece[0], piece[1:], line_end="\r\n")
        yield text.getvalue().encode()
