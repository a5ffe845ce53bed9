"""A Document as PDF. Typst gets the content as JSON, so none of it can act as markup."""

import json
from datetime import date
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import typst
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from riskweb.documents.model import Column, Document, Facts, Figure, Section, Table


def as_pdf(document: Document) -> bytes:
    with TemporaryDirectory() as folder_name:
        folder = Path(folder_name)
        sections = [_section_content(section, folder) for section in document.sections]
        content = {**vars(document), "sections": sections}
        (folder / "content.json").write_text(json.dumps(content, default=str))
        layout = files(__package__) / "layout.typ"
        (folder / "main.typ").write_bytes(layout.read_bytes())
        return typst.compile(str(folder / "main.typ"), root=folder_name)


def _section_content(section: Section, folder: Path) -> dict[str, Any]:
    return {
        "title": section.title,
        "new_page": section.new_page,
        "wide": section.wide,
        "parts": [_part_content(part, folder) for part in section.parts],
    }


def _part_content(part: str | Facts | Figure | Table, folder: Path) -> dict[str, Any]:
    """Return a part as layout.typ reads it. A figure's image is written into the folder."""
    if isinstance(part, Facts):
        return {"kind": "facts", "pairs": [list(map(str, pair)) for pair in part.pairs]}
    if isinstance(part, Figure):
        files_so_far = len(list(folder.iterdir()))
        path = folder / f"figure-{files_so_far}.png"
        path.write_bytes(part.png)
        return {"kind": "figure", "title": part.title, "file": path.name}
    if isinstance(part, Table):
        return _table_content(part)
    return {"kind": "text", "text": part}


def _table_content(table: Table) -> dict[str, Any]:
    if not table.in_print:
        message = _("%(title)s: %(count)s rows, in the workbook.")
        text = message % {"title": table.title, "count": f"{len(table.rows):,}"}
        return {"kind": "text", "text": text}
    return {
        "kind": "table",
        "title": table.title,
        "columns": [column._asdict() for column in table.columns if column.width],
        "cells": [
            cell_text(cell, column)
            for row in table.rows
            for cell, column in zip(row, table.columns, strict=True)
            if column.width
        ],
    }


def cell_text(cell: Any, column: Column) -> str:
    """Return a cell as it is printed. None and False are left blank."""
    if cell is None or cell is False:
        return ""
    if cell is True:
        return _("Yes")
    if isinstance(cell, date):
        return date_format(cell)
    if column.digits is not None:
        return f"{cell:,.{column.digits}f}"
    return str(cell)
