"""The list of visits to fill in and import back."""

import io
from collections.abc import Iterable
from datetime import date

import xlsxwriter
from django.utils.translation import gettext as _

from devices.models import Device
from maintenance.inspections.exchange import INSPECTIONS, device_cells
from riskweb.documents.tables import Cells

MOST_VISITS = 20_000
_WIDTHS = (10, 13, 16, 30, 38, 11, 12, 12, 7, 18, 34)


def visit_list(visits: Iterable[tuple[Device, date | None]]) -> bytes:
    """Return a workbook with a row for each device and its planned day, ready to print."""
    headings = INSPECTIONS.columns
    rows = [device_cells(device, planned) for device, planned in visits]
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet(_("Inspections"))
        Cells(book).write(sheet, 0, headings, rows)
        formats = {"done_on": book.add_format({"num_format": "yyyy-mm-dd"})}
        for column, (heading, width) in enumerate(zip(headings, _WIDTHS, strict=True)):
            sheet.set_column(column, column, width, formats.get(heading))
        result = headings.index("result")
        choices = {"validate": "list", "source": ["passed", "failed", "not found", "in use"]}
        sheet.data_validation(1, result, len(rows), result, choices)
        sheet.freeze_panes(1, 0)
        sheet.set_default_row(21)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        sheet.hide_gridlines(0)
    return content.getvalue()
