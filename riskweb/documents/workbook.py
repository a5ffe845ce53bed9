"""A Document as an Excel workbook: its prose on the first sheet, each long table on its own."""

import io
import math
from collections.abc import Sequence

import xlsxwriter
from django.utils.translation import gettext as _

from riskweb.documents.model import Document, Facts, Figure, Headline, Part, Points, Table, Tiles
from riskweb.documents.tables import Cells
from riskweb.languages.choices import translation_notice

# The first sheet has a column for labels, and then those for text. Widths are in characters.
_LABEL_WIDTH = 38
_TEXT_COLUMNS = 8
_TEXT_COLUMN_WIDTH = 15
_FONT_SIZE = 11
_FIGURE_ROWS = 27


def as_workbook(document: Document) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        cells = Cells(book)
        summary = _SummarySheet(book, cells)
        summary.add_line(document.title, size=16)
        summary.add_line(document.subtitle)
        for section in document.sections:
            summary.skip_row()
            summary.add_line(section.title, size=13)
            for part in section.parts:
                summary.add_part(part)
        summary.skip_row()
        summary.add_line(f"{document.footer} {translation_notice()}".strip())
    return cells.completed(content.getvalue())


class _SummarySheet:
    """The workbook's first sheet, which is written from the top down."""

    def __init__(self, book: xlsxwriter.Workbook, cells: Cells) -> None:
        self._book = book
        self._cells = cells
        self._row = 0
        self._sheet = book.add_worksheet(_("Summary"))
        self._sheet.hide_gridlines(2)
        self._sheet.set_column(0, 0, _LABEL_WIDTH)
        self._sheet.set_column(1, _TEXT_COLUMNS, _TEXT_COLUMN_WIDTH)
        self._sheet.fit_to_pages(1, 0)

    def skip_row(self) -> None:
        self._row += 1

    def add_part(self, part: Part) -> None:
        if isinstance(part, Table):
            self._add_table(part)
        elif isinstance(part, Figure):
            self._add_figure(part)
        elif isinstance(part, Facts):
            if not part.only_in_print:
                self._add_pairs(part.title, part.pairs)
        elif isinstance(part, Tiles):
            self._add_pairs("", [(label, figure) for figure, label in part.pairs])
        elif isinstance(part, Points):
            self._add_pairs(part.title, [("", text) for text in part.texts])
        elif isinstance(part, Headline):
            self.add_line(part.text, size=_FONT_SIZE)
        else:
            self.add_line(part)

    def add_line(self, text: str, *, label: str = "", size: int = 0) -> None:
        """Write text across the sheet. With a font `size` it is a heading, and bold."""
        font_size = size or _FONT_SIZE
        style = self._book.add_format(
            {"text_wrap": True, "valign": "top", "bold": bool(size), "font_size": font_size}
        )
        first_column = 1 if label else 0
        self._sheet.merge_range(self._row, first_column, self._row, _TEXT_COLUMNS, "", style)
        self._sheet.write_string(self._row, first_column, str(text), style)
        if label:
            self._sheet.write_string(self._row, 0, str(label), style)
        # Excel does not fit the height of merged cells.
        text_width = len(str(text)) * font_size / _FONT_SIZE
        text_lines = text_width / (_TEXT_COLUMN_WIDTH * _TEXT_COLUMNS)
        label_lines = len(str(label)) / _LABEL_WIDTH
        lines = math.ceil(max(text_lines, label_lines, 1))
        self._sheet.set_row(self._row, 1.4 * font_size * lines)
        self._row += 1

    def _add_pairs(self, title: str, pairs: Sequence[tuple[str, str]]) -> None:
        if title:
            self.add_line(title, size=_FONT_SIZE)
        for label, text in pairs:
            self.add_line(text, label=label)

    def _add_table(self, table: Table) -> None:
        headings = [column.label for column in table.columns]
        digits = [column.digits for column in table.columns]
        if table.sheet:
            own_sheet = self._book.add_worksheet(table.sheet)
            self._cells.fill_quickly(own_sheet, headings, table.rows, digits)
            self.add_line(_("See the sheet “%(name)s”.") % {"name": table.sheet})
        else:
            self._row += self._cells.write(self._sheet, self._row, headings, table.rows, digits)
            self.skip_row()

    def _add_figure(self, figure: Figure) -> None:
        options = {
            "image_data": io.BytesIO(figure.png),
            "x_scale": 0.4,
            "y_scale": 0.4,
            "description": figure.title,
        }
        self.add_line(figure.title, size=_FONT_SIZE)
        self._sheet.insert_image(self._row, 0, "figure.png", options)
        self._row += _FIGURE_ROWS
