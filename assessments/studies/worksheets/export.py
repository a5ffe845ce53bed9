"""A study's worksheet as the Excel sheet that FMEA teams know. It imports back unchanged."""

import io
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import xlsxwriter
from django.utils.translation import gettext as _

from assessments.models import Assessment
from assessments.studies.document import document_of
from assessments.studies.items import Item
from assessments.studies.worksheets import panel_sheet
from assessments.studies.worksheets.columns import (
    SCORE,
    Column,
    answer_text,
    columns_of,
    field_text,
    further_columns,
)
from assessments.studies.worksheets.grid import marks_of, scores_in
from assessments.studies.worksheets.kind import OWN_HEADINGS
from engine.fmea.rpn import CATEGORIES
from engine.method import Row
from engine.parameters import Day, Number, Text
from riskweb.accounts.models import User
from riskweb.documents.tables import Cells
from riskweb.languages.choices import in_english

_HEADING_ROW = 2
_NUMBER = Column("id", OWN_HEADINGS[0])
_CATEGORY = Column("category", "Category")
_FILLS = {"critical": "#f4c2ca", "moderate": "#fbe3b5"}
_BOXED = {"border": 1, "border_color": "#c2cbd3", "text_wrap": True, "valign": "top"}


def worksheet_file(study: Assessment, user: User | None) -> bytes:
    """Return the workbook, with the ratings that this user may see."""
    document = document_of(study, user)
    content = io.BytesIO()
    # In English throughout, like its headings, so that it reads back in any language.
    with in_english(), xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _write_worksheet(book, study, document)
        if document["ratings"]:
            Cells(book).fill(
                book.add_worksheet(panel_sheet.NAME),
                panel_sheet.headings(study.criteria),
                panel_sheet.rows(document, study.criteria),
            )
    return content.getvalue()


def _write_worksheet(
    book: xlsxwriter.Workbook, study: Assessment, document: Mapping[str, Any]
) -> None:
    columns = [_NUMBER, *columns_of(study), *further_columns(study), _CATEGORY]
    sheet = book.add_worksheet("Worksheet")
    _write_head(book, sheet, study.name, columns)
    text_style = book.add_format(_BOXED | {"num_format": "@"})
    date_style = book.add_format(_BOXED | {"num_format": "yyyy-mm-dd"})
    number_style = book.add_format(_BOXED | {"align": "center"})
    score_styles = {
        category: book.add_format(_BOXED | {"align": "center", "bold": True, "bg_color": fill})
        for category, fill in _FILLS.items()
    }
    scores = scores_in(study, document)
    for row, item in enumerate(study.items.values(), start=_HEADING_ROW + 1):
        score = scores[item["id"]]
        for position, column in enumerate(columns):
            value = _value(column, item, score, document)
            if isinstance(value, str):
                sheet.write_string(row, position, value, text_style)
            elif isinstance(value, date):
                sheet.write_datetime(row, position, value, date_style)
            else:
                coloured = score_styles.get(score["category"]) if column.id == SCORE else None
                sheet.write_number(row, position, value, coloured or number_style)
    sheet.autofilter(_HEADING_ROW, 0, _HEADING_ROW + len(scores), len(columns) - 1)


def _write_head(
    book: xlsxwriter.Workbook, sheet: Any, title: str, columns: Sequence[Column]
) -> None:
    """Write the title and the headings, and set the sheet up to print one page wide."""
    sheet.write_string(0, 0, title, book.add_format({"bold": True, "font_size": 14}))
    heading = book.add_format(_BOXED | {"bold": True, "bg_color": "#e6f1f3"})
    for position, column in enumerate(columns):
        # Not translated, so that the file reads back in any language.
        sheet.write_string(_HEADING_ROW, position, column.label, heading)
        is_prose = isinstance(column.field, Text) and not isinstance(column.field, Day)
        sheet.set_column(position, position, 6 if column is _NUMBER else 26 if is_prose else 12)
    sheet.freeze_panes(_HEADING_ROW + 1, 3)
    sheet.repeat_rows(_HEADING_ROW)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _value(column: Column, item: Item, score: Row, document: Mapping[str, Any]) -> Any:
    """Return a cell as text, a number or a date. An empty one is ""."""
    if column.criterion:
        answer = panel_sheet.panel_answer(document, item["id"], column.criterion)
        return answer if isinstance(answer, int | float) else answer_text(column.criterion, answer)
    if column.field:
        text = field_text(column.field, item)
        if text and isinstance(column.field, Day):
            return date.fromisoformat(text)
        return float(text) if text and isinstance(column.field, Number) else text
    if column is _NUMBER:
        return item["id"]
    if column is _CATEGORY:
        category = [_(CATEGORIES[score["category"]])] if score["category"] else []
        return ", ".join(category + marks_of(score))
    return "" if score[column.id] is None else round(score[column.id])
