"""A Document as an Excel workbook: its prose on the first sheet, each long table on its own."""

import io
import math

import xlsxwriter
from django.utils.translation import gettext as _

from riskweb.documents.model import Document, Facts, Figure, Table
from riskweb.documents.tables import Cells

_LABEL_WIDTH, _WIDTH, _COLUMNS = 38, 15, 8


def as_workbook(document: Document) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        cells, summary = Cells(book), _Summary(book)
        summary.line(document.title, size=16)
        summary.line(document.subtitle)
        for section in document.sections:
            summary.row += 1
            summary.line(section.title, size=13)
            for part in section.parts:
                if isinstance(part, Table):
                    headings, digits = (
                        [getattr(each, name) for each in part.columns]
                        for name in ("label", "digits")
                    )
                    if part.sheet:
                        cells.fill(book.add_worksheet(part.sheet), headings, part.rows, digits)
                        summary.line(_("See the sheet “%(name)s”.") % {"name": part.sheet})
                    else:
                        summary.row += 1 + cells.write(
                            summary.sheet, summary.row, headings, part.rows, digits
                        )
                elif isinstance(part, Figure):
                    options = {
                        "image_data": io.BytesIO(part.png),
                        "x_scale": 0.4,
                        "y_scale": 0.4,
                        "description": part.title,
                    }
                    summary.line(part.title, size=11)
                    summary.sheet.insert_image(summary.row, 0, "figure.png", options)
                    summary.row += 27
                elif isinstance(part, Facts):
                    for label, text in part.pairs:
                        summary.line(text, label=label)
                else:
                    summary.line(part)
        summary.row += 1
        summary.line(document.footer)
    return content.getvalue()


class _Summary:
    def __init__(self, book: xlsxwriter.Workbook) -> None:
        self._book, self.row = book, 0
        self.sheet = book.add_worksheet(_("Summary"))
        self.sheet.hide_gridlines(2)
        self.sheet.set_column(0, 0, _LABEL_WIDTH)
        self.sheet.set_column(1, _COLUMNS, _WIDTH)
        self.sheet.fit_to_pages(1, 0)

    def line(self, text: str, *, label: str = "", size: int = 0) -> None:
        style = self._book.add_format(
            {"text_wrap": True, "valign": "top", "bold": bool(size), "font_size": size or 11}
        )
        first = 1 if label else 0
        self.sheet.merge_range(self.row, first, self.row, _COLUMNS, "", style)
        self.sheet.write_string(self.row, first, str(text), style)
        if label:
            self.sheet.write_string(self.row, 0, str(label), style)
        # Excel does not fit the height of merged cells.
        lines = max(
            len(str(text)) * (size or 11) / 11 / (_WIDTH * _COLUMNS),
            len(str(label)) / _LABEL_WIDTH,
            1,
        )
        self.sheet.set_row(self.row, 1.4 * (size or 11) * math.ceil(lines))
        self.row += 1
