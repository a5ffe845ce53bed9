"""Excel and OpenDocument files, as sheets of cells."""

import io
import re
import zipfile
from datetime import date, timedelta
from typing import Any

import openpyxl
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from devices.importing.archives import check_archive
from devices.importing.limits import check_extent
from devices.importing.sheets import Cell, Sheet

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def read_workbook(content: bytes, most_rows: int | None) -> list[Sheet]:
    try:
        pads_with_zeros = content.startswith(_ZIP) and _inspect_archive(content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [
            Sheet(
                each.name,
                rows := _cells(workbook.get_sheet_by_name(each.name), most_rows),
                hidden=each.visible != SheetVisibleEnum.Visible,
                is_sample=len(rows) >= (most_rows or len(rows) + 1),
            )
            for each in workbook.sheets_metadata
            if each.typ == SheetTypeEnum.WorkSheet
        ]
        if pads_with_zeros:
            _restore_leading_zeros(content, sheets)
    except (ValidationError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the Rust reader is no Exception.
        message = _("This workbook is damaged, has a password, or is no spreadsheet (%(cause)s).")
        raise ValidationError(message % {"cause": error}) from error
    return sheets


def _inspect_archive(content: bytes) -> bool:
    """Refuse one that is too large. True if it has a number format such as 000000."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_archive(archive)
        styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
    return bool(re.search(rb'formatCode="00+"', styles))


def _cells(sheet: CalamineSheet, most_rows: int | None) -> list[list[Cell]]:
    if sheet.end is None:
        return []
    check_extent(cells=(sheet.end[0] + 1) * (sheet.end[1] + 1))
    rows: list[Any] = sheet.to_python(skip_empty_area=False, nrows=most_rows)
    for number, row in enumerate(rows):
        rows[number] = list(map(_cell, row))
    filled = [any(cell != "" for cell in row) for row in rows]
    # A cell merged down over several rows, such as a ward's name, belongs to each of them.
    for (top, left), (bottom, _right) in sheet.merged_cell_ranges or ():
        for number in range(top + 1, min(bottom + 1, len(rows))):
            if filled[number] and left < len(rows[number]):
                rows[number][left] = rows[top][left]
    return rows


def _cell(value: object) -> Cell:
    if type(value) is float:
        return value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if str(value).isspace() else str(value)


def _restore_leading_zeros(content: bytes, sheets: list[Sheet]) -> None:
    """A tag shown as 000123 may be stored as 123. Only the slower reader sees the format."""
    workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    for sheet in sheets:
        formatted = workbook[sheet.name]
        formatted.reset_dimensions()
        rows: Any = sheet.rows
        for row, cells in zip(rows, formatted.iter_rows(), strict=False):
            for column, (value, cell) in enumerate(zip(row, cells, strict=False)):
                whole = isinstance(value, float) and value.is_integer() and 0 <= value < 1e15
                if whole and re.fullmatch("00+", cell.number_format or ""):
                    row[column] = f"{value:0{len(cell.number_format)}.0f}"
