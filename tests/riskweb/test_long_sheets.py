"""The later rows of a long sheet, which XlsxWriter does not write, read as if it had."""

import io
from datetime import date
from decimal import Decimal

import openpyxl
from hypothesis import example, given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from riskweb.documents import tables
from riskweb.documents.model import Column, Document, Section, Table
from riskweb.documents.workbook import as_workbook

CELLS = st.one_of(
    st.text(st.characters(codec="utf-8"), max_size=12),
    st.none(),
    st.booleans(),
    st.integers(-(10**12), 10**12),
    st.floats(-1e12, 1e12),
    st.dates(date(1960, 1, 1), date(2100, 1, 1)),
)


def read(rows):
    columns = [Column("Text"), Column("Amount", digits=2)]
    table = Table("", columns, [["First", 1], *rows, ["Last", 2]], sheet="Long")
    content = as_workbook(Document("", "", "", [Section("", [table])]))
    sheet = openpyxl.load_workbook(io.BytesIO(content))["Long"]
    kinds = [[(cell.data_type, cell.number_format) for cell in row] for row in sheet]
    values = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name("Long")
    extent = openpyxl.load_workbook(io.BytesIO(content), read_only=True)["Long"].max_row
    return values.to_python(), kinds, sheet.auto_filter.ref, extent


@settings(max_examples=40)
@given(rows=st.lists(st.tuples(CELLS, CELLS), max_size=5))
@example(rows=[("=1+1 <b>&\x0b\uffff _x000B_ ", Decimal("12.50")), ("0042", 0), (" a\r\nb", False)])
def test_they_hold_the_same_values_and_formats(monkeypatch, rows):
    usual = read(rows)
    with monkeypatch.context() as patch:
        patch.setattr(tables, "_FIRST_ROWS", 1)
        assert read(rows) == usual
