"""Measuring a zipped workbook before it is read.

The reader takes room for a sheet's whole rectangle, so one far cell could use up the memory.
"""

import re
import zipfile
from typing import IO
from xml.parsers import expat

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from openpyxl.utils import column_index_from_string

from devices.importing.limits import check_extent, check_unpacked

# The opening tag of a cell that is not empty, such as <c r="B12" t="s">: its column and its row.
_FILLED_CELL = re.compile(rb"""\br=["']([A-Za-z]{1,3})(\d{1,10})["'][^<>]{0,150}(?<!/)>""")


def check_archive(archive: zipfile.ZipFile) -> None:
    """Raise ValidationError if the workbook is too large to read, or cannot be measured."""
    check_unpacked(sum(entry.file_size for entry in archive.infolist()))
    cells = 0
    for name in archive.namelist():
        if name == "xl/workbook.bin":
            raise ValidationError(_("This is a binary workbook (.xlsb). Save it as .xlsx or CSV."))
        with archive.open(name) as file:
            if name == "content.xml":
                _OpenDocumentSpan().check(file)
            elif name.endswith(".xml") and "sharedStrings" not in name:
                cells += _excel_span(file)
                check_extent(cells=cells)


def _excel_span(sheet: IO[bytes]) -> int:
    """Return the number of cells in the rectangle from A1 that holds all the filled ones."""
    rows = 0
    columns = 0
    tail = b""
    while chunk := sheet.read(2**20):
        addresses = _FILLED_CELL.findall(tail + chunk)
        # A tag may be cut in two between chunks.
        tail = chunk[-200:]
        for letters in {letters for letters, _row in addresses}:
            columns = max(columns, column_index_from_string(letters.decode()))
        last_row = max((int(row) for _letters, row in addresses), default=0)
        rows = max(rows, last_row)
    return rows * columns


class _OpenDocumentSpan:
    """Counts the cells that the sheets of an OpenDocument file span, and stops at the limit.

    Its rows and cells have no addresses, but each may stand for a million like it.
    """

    def __init__(self) -> None:
        self.earlier_sheets_cells = 0
        # The rectangle of the filled cells of this sheet so far.
        self.height = 0
        self.width = 0
        # Where the parser is.
        self.row = 0
        self.column = 0

    def check(self, content: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start_element
        parser.ParseFile(content)

    def _start_element(self, name: str, attributes: dict[str, str]) -> None:
        if name == "table:table":
            self.earlier_sheets_cells += self.height * self.width
            self.height = 0
            self.width = 0
            self.row = 0
        elif name == "table:table-row":
            self.row += int(attributes.get("table:number-rows-repeated", 1))
            self.column = 0
        elif name.endswith("table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if any("value" in attribute or "formula" in attribute for attribute in attributes):
                self.height = self.row
                self.width = max(self.width, self.column)
                cells = self.earlier_sheets_cells + self.height * self.width
                check_extent(rows=self.height, cells=cells)
