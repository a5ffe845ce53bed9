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

Rows = Iterable[Sequence[Any]]
Digits = Sequence[int | None]
MOST_IN_A_WORKBOOK = 50_000
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
    "pdf": "application/pdf",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def escape(text: str) -> str:
    """A spreadsheet would run a CSV cell that starts like a formula; an apostrophe stops it."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescape(text: str) -> str:
    return text[1:] if text[:1] == "'" and _FORMULA.match(text) else text


def _plain(value: Any) -> Any:
    return ("yes" if value else "no") if isinstance(value, bool) else value


def write_csv(stream: Any, headings: Sequence[str], rows: Rows, line_end: str = "\n") -> None:
    writer = csv.writer(stream, lineterminator=line_end)
    for row in chain([headings], rows):
        writer.writerow(escape(cell) if isinstance(cell, str) else _plain(cell) for cell in row)


class Cells:
    """Writes tables into one workbook. Excel neither runs nor rounds a cell stored as text."""

    def __init__(self, book: xlsxwriter.Workbook) -> None:
        self._heading = book.add_format({"bold": True, "bottom": 1})
        self._format = cache(lambda pattern: book.add_format({"num_format": pattern}))

    def write(
        self, sheet: Any, top: int, headings: Sequence[str], rows: Rows, digits: Digits = ()
    ) -> int:
        """Returns how many rows that took."""
        for column, heading in enumerate(headings):
            sheet.write_string(top, column, heading, self._heading)
        places = [None if each is None else f"#,##{0:.{each}f}" for each in digits]
        number = top
        for number, row in enumerate(rows, start=top + 1):
            for column, cell in enumerate(map(_plain, row)):
                if isinstance(cell, date):
                    sheet.write_datetime(number, column, cell, self._format("yyyy-mm-dd"))
                elif isinstance(cell, int | float | Decimal):
                    pattern = places[column] if places else None
                    sheet.write_number(number, column, cell, self._format(pattern or "General"))
                elif cell:
                    sheet.write_string(number, column, str(cell), self._format("@"))
        return number - top + 1

    def fill(self, sheet: Any, headings: Sequence[str], rows: Rows, digits: Digits = ()) -> None:
        """Give a whole sheet to one table."""
        height = self.write(sheet, 0, headings, rows, digits)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, height - 1, len(headings) - 1)
        sheet.autofit(350)


def workbook(headings: Sequence[str], rows: Rows) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        Cells(book).fill(book.add_worksheet(), headings, rows)
    return content.getvalue()


def _disposition(name: str, extension: str) -> dict[str, Any]:
    return {"Content-Disposition": content_disposition_header(True, f"{name}.{extension}")}


def attachment(name: str, extension: str, content: bytes) -> HttpResponse:
    return HttpResponse(content, CONTENT_TYPES[extension], headers=_disposition(name, extension))


def json_attachment(name: str, document: Any) -> HttpResponse:
    return attachment(name, "json", json.dumps(document, indent=1).encode())


def download(name: str, extension: str, headings: Sequence[str], rows: Rows) -> HttpResponseBase:
    """A long table comes as CSV whatever was asked for, a piece at a time."""
    rows = iter(rows)
    start = list(islice(rows, MOST_IN_A_WORKBOOK + 1))
    if len(start) > MOST_IN_A_WORKBOOK:
        pieces = _csv_pieces(headings, chain(start, rows))
        return StreamingHttpResponse(
            pieces, CONTENT_TYPES["csv"], headers=_disposition(name, "csv")
        )
    if extension == "xlsx":
        return attachment(name, extension, workbook(headings, start))
    return attachment(name, "csv", b"".join(_csv_pieces(headings, iter(start))))


def _csv_pieces(headings: Sequence[str], rows: Iterator[Sequence[Any]]) -> Iterator[bytes]:
    # Without the byte-order mark Excel misreads accents.
    yield codecs.BOM_UTF8
    rows = chain([headings], rows)
    while piece := list(islice(rows, 2000)):
        text = io.StringIO()
        write_csv(text, piece[0], piece[1:], line_end="\r\n")
        yield text.getvalue().encode()
