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

_FILLED_CELL = re.compile(rb"""\br=["']([A-Za-z]{1,3})(\d{1,10})["'][^<>]{0,150}(?<!/)>""")


def check_archive(archive: zipfile.ZipFile) -> None:
    check_unpacked(sum(entry.file_size for entry in archive.infolist()))
    cells = 0
    for name in archive.namelist():
        if name == "xl/workbook.bin":
            raise ValidationError(_("This is a binary workbook (.xlsb). Save it as .xlsx or CSV."))
        with archive.open(name) as file:
            if name == "content.xml":
                _OpenDocumentSpan().check(file)
            elif name.endswith(".xml") and "sharedStrings" not in name:
                check_extent(cells=(cells := cells + _excel_span(file)))


def _excel_span(sheet: IO[bytes]) -> int:
    rows, columns, tail = 0, 0, b""
    while chunk := sheet.read(2**20):
        places = _FILLED_CELL.findall(tail + chunk)
        tail = chunk[-200:]
        for letters in {each for each, _row in places}:
            columns = max(columns, column_index_from_string(letters.decode()))
        rows = max(rows, *(int(row) for _letters, row in places), 0)
    return rows * columns


class _OpenDocumentSpan:
    """Its rows and cells have no addresses, but each may stand for a million like it."""

    def __init__(self) -> None:
        self.earlier = self.rows = self.columns = self.row = self.column = 0

    def check(self, content: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._element
        parser.ParseFile(content)

    def _element(self, name: str, attributes: dict[str, str]) -> None:
        if name == "table:table":
            self.earlier += self.rows * self.columns
            self.rows = self.columns = self.row = 0
        elif name == "table:table-row":
            self.row += int(attributes.get("table:number-rows-repeated", 1))
            self.column = 0
        elif name.endswith("table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if any("value" in each or "formula" in each for each in attributes):
                self.rows, self.columns = self.row, max(self.columns, self.column)
                check_extent(cells=self.earlier + self.rows * self.columns)
