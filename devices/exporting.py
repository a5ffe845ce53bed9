"""Tables as CSV and Excel files, in which text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import xlsxwriter
from django.http import HttpResponse
from django.utils.http import content_disposition_header

Rows = Iterable[Sequence[Any]]
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def escape(text: str) -> str:
    """A spreadsheet would run a CSV cell that starts like a formula; an apostrophe stops it."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescape(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _plain(value: Any) -> Any:
    return ("yes" if value else "no") if isinstance(value, bool) else value


def write_csv(stream: Any, headings: Sequence[str], rows: Rows, line_end: str = "\n") -> None:
    writer = csv.writer(stream, lineterminator=line_end)
    writer.writerow(map(escape, headings))
    for row in rows:
        writer.writerow(escape(cell) if isinstance(cell, str) else _plain(cell) for cell in row)


def workbook(headings: Sequence[str], rows: Rows) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        bold = book.add_format({"bold": True, "bottom": 1})
        day = book.add_format({"num_format": "yyyy-mm-dd"})
        text = book.add_format({"num_format": "@"})
        for column, heading in enumerate(headings):
            sheet.write_string(0, column, heading, bold)
        number = 0
        for number, row in enumerate(rows, start=1):
            for column, cell in enumerate(map(_plain, row)):
                if isinstance(cell, date):
                    sheet.write_datetime(number, column, cell, day)
                elif isinstance(cell, int | float | Decimal):
                    sheet.write_number(number, column, cell)
                elif cell:
                    sheet.write_string(number, column, str(cell), text)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, number, len(headings) - 1)
        sheet.autofit(350)
    return content.getvalue()


def download(name: str, extension: str, headings: Sequence[str], rows: Rows) -> HttpResponse:
    if extension == "xlsx":
        response = HttpResponse(workbook(headings, rows), content_type=_XLSX)
    else:
        # Without the byte-order mark Excel misreads accents.
        extension, response = "csv", HttpResponse("\ufeff", content_type="text/csv; charset=utf-8")
        write_csv(response, headings, rows, line_end="\r\n")
    disposition = content_disposition_header(as_attachment=True, filename=f"{name}.{extension}")
    response["Content-Disposition"] = str(disposition)
    return response
