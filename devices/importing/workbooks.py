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

# The first bytes of .xlsx and .ods files, and of .xls files.
_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"
# The records by which a workbook says that its days count from 1904, as on old Macs.
_XLS_1904 = b"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00"
_XLSX_1904 = re.compile(rb"""date1904=["'](1|true)""")
# A formula with no value after it. One whose value is the empty text is marked t="str".
_UNSAVED_FORMULA = re.compile(
    rb"""<f(?<!t="str"><f)\b[^<>]*(/>|>[^<]*</f>)\s*(<v\s*/>|<v></v>|</c>)"""
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def read_workbook(content: bytes, most_rows: int | None) -> list[Sheet]:
    """Return a workbook's worksheets, each with at most `most_rows` rows."""
    try:
        pads_with_zeros = False
        lacks_values = False
        from_1904 = content.startswith(_OLE) and _XLS_1904 in content
        if content.startswith(_ZIP):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                check_archive(archive)
                pads_with_zeros = _pads_with_zeros(archive)
                lacks_values = _has_unsaved_formulas(archive)
                from_1904 = _part_matches(archive, "xl/workbook.xml", _XLSX_1904)
        sheets = _read_sheets(content, most_rows, from_1904)
        if lacks_values:
            _find_unsaved_formulas(content, sheets)
        if pads_with_zeros:
            _restore_leading_zeros(content, sheets)
    except (ValidationError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the Rust reader is no Exception.
        message = _("This workbook is damaged, has a password, or is no spreadsheet (%(cause)s).")
        raise ValidationError(message % {"cause": error}) from error
    return sheets


def _pads_with_zeros(archive: zipfile.ZipFile) -> bool:
    """Return whether the workbook has a number format such as 000000."""
    return _part_matches(archive, "xl/styles.xml", re.compile(rb'formatCode="00+"'))


def _has_unsaved_formulas(archive: zipfile.ZipFile) -> bool:
    sheets = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
    return any(_part_matches(archive, name, _UNSAVED_FORMULA) for name in sheets)


def _part_matches(archive: zipfile.ZipFile, name: str, pattern: re.Pattern[bytes]) -> bool:
    if name not in archive.namelist():
        return False
    with archive.open(name) as part:
        tail = b""
        while chunk := part.read(2**20):
            if pattern.search(tail + chunk):
                return True
            tail = chunk[-2000:]
    return False


def _find_unsaved_formulas(content: bytes, sheets: list[Sheet]) -> None:
    """Note the columns of formulas that a program wrote and no spreadsheet has calculated."""
    workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
    for sheet in sheets:
        with_formulas = workbook[sheet.name]
        with_formulas.reset_dimensions()
        for row, cells in zip(sheet.rows, with_formulas.iter_rows(), strict=False):
            for column, (value, cell) in enumerate(zip(row, cells, strict=False)):
                if value == "" and cell.data_type == "f":
                    sheet.unsaved_formulas.add(column)


def _read_sheets(content: bytes, most_rows: int | None, from_1904: bool) -> list[Sheet]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = []
    for metadata in workbook.sheets_metadata:
        if metadata.typ == SheetTypeEnum.WorkSheet:
            worksheet = workbook.get_sheet_by_name(metadata.name)
            rows = _cells(worksheet, most_rows)
            sheet = Sheet(
                metadata.name,
                rows,
                hidden=metadata.visible != SheetVisibleEnum.Visible,
                is_sample=len(rows) >= most_rows if most_rows else False,
                counts_days_from_1904=from_1904,
                merged_from_above=_fill_merged(worksheet, rows),
                banners=_banners(worksheet),
            )
            sheets.append(sheet)
    return sheets


def _cells(sheet: CalamineSheet, most_rows: int | None) -> list[list[Cell]]:
    if sheet.end is None:
        return []
    last_row, last_column = sheet.end
    check_extent(rows=last_row + 1, cells=(last_row + 1) * (last_column + 1))
    rows: list[Any] = sheet.to_python(skip_empty_area=False, nrows=most_rows)
    # In place, so that a long sheet is not held twice.
    for number, row in enumerate(rows):
        rows[number] = list(map(_cell, row))
    return rows


def _fill_merged(sheet: CalamineSheet, rows: list[list[Cell]]) -> dict[int, set[int]]:
    """Repeat each cell that is merged down, such as a ward's name, and return where, by row."""
    filled = [any(cell != "" for cell in row) for row in rows]
    merged: dict[int, set[int]] = {}
    for (top, left), (bottom, _right) in sheet.merged_cell_ranges or ():
        for number in range(top + 1, min(bottom + 1, len(rows))):
            if filled[number] and left < len(rows[number]):
                rows[number][left] = rows[top][left]
                merged.setdefault(number, set()).add(left)
    return merged


def _banners(sheet: CalamineSheet) -> frozenset[int]:
    ranges = sheet.merged_cell_ranges or ()
    return frozenset(top for (top, left), (_bottom, right) in ranges if right - left >= 2)


def _cell(value: object) -> Cell:
    if type(value) is float:  # The commonest case first, for speed.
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
    """Replace each number that Excel shows with leading zeros by the text that it shows.

    A tag shown as 000123 may be stored as 123. Only the slower reader sees the format.
    """
    workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    for sheet in sheets:
        formatted = workbook[sheet.name]
        # The size that a file states for its sheet may be wrong.
        formatted.reset_dimensions()
        rows: Any = sheet.rows
        for row, cells in zip(rows, formatted.iter_rows(), strict=False):
            for column, (value, cell) in enumerate(zip(row, cells, strict=False)):
                whole = isinstance(value, float) and value.is_integer() and 0 <= value < 1e15
                if whole and re.fullmatch("00+", cell.number_format or ""):
                    row[column] = f"{value:0{len(cell.number_format)}.0f}"
