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

from riskweb.documents.model import Column, Document, Facts, Figure, Table


def as_pdf(document: Document) -> bytes:
    with TemporaryDirectory() as name:
        folder = Path(name)
        sections = [
            {
                "title": each.title,
                "new_page": each.new_page,
                "wide": each.wide,
                "parts": [_part(part, folder) for part in each.parts],
            }
            for each in document.sections
        ]
        (folder / "content.json").write_text(
            json.dumps({**vars(document), "sections": sections}, default=str)
        )
        (folder / "main.typ").write_bytes((files(__package__) / "layout.typ").read_bytes())
        return typst.compile(str(folder / "main.typ"), root=name)


def _part(part: str | Facts | Figure | Table, folder: Path) -> dict[str, Any]:
    if isinstance(part, Facts):
        return {"kind": "facts", "pairs": [list(map(str, pair)) for pair in part.pairs]}
    if isinstance(part, Figure):
        path = folder / f"figure-{len(list(folder.iterdir()))}.png"
        path.write_bytes(part.png)
        return {"kind": "figure", "title": part.title, "file": path.name}
    if not isinstance(part, Table):
        return {"kind": "text", "text": part}
    if not part.in_print:
        text = _("%(title)s: %(count)s rows, in the workbook.") % {
            "title": part.title,
            "count": f"{len(part.rows):,}",
        }
        return {"kind": "text", "text": text}
    return {
        "kind": "table",
        "title": part.title,
        "columns": [each._asdict() for each in part.columns if each.width],
        "cells": [
            cell_text(cell, column)
            for row in part.rows
            for cell, column in zip(row, part.columns, strict=True)
            if column.width
        ],
    }


def cell_text(cell: Any, column: Column) -> str:
    if cell is None or isinstance(cell, bool):
        return _("Yes") if cell else ""
    if isinstance(cell, date):
        return date_format(cell)
    return f"{cell:,.{column.digits}f}" if column.digits is not None else str(cell)
