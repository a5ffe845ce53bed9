"""A Document as PDF. Typst gets the content as JSON, so none of it can act as markup."""

import json
from collections.abc import Mapping
from datetime import date
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import typst
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from riskweb.documents.model import (
    Column,
    Document,
    Facts,
    Figure,
    Headline,
    Part,
    Points,
    Section,
    Table,
    Tiles,
)
from riskweb.languages.choices import current_language, translation_notice
from riskweb.languages.numbers import local_number


def as_pdf(document: Document) -> bytes:
    images: dict[str, bytes] = {}
    sections = [_section_content(section, images) for section in document.sections]
    content = {
        **vars(document),
        "sections": sections,
        "footer": f"{document.footer} {translation_notice()}".strip(),
        "appendix": _("Appendix"),
        "contents": _("Contents"),
    }
    return typeset(files(__package__) / "layout.typ", content, images)


def typeset(layout: Traversable, content: Any, images: Mapping[str, bytes] | None = None) -> bytes:
    """Return the PDF of a Typst file that reads content.json, and perhaps these images by name."""
    sources = {
        **(images or {}),
        "content.json": json.dumps(content, default=str).encode(),
        "language.json": json.dumps(current_language()[:2]).encode(),
        "common.typ": (files(__package__) / "common.typ").read_bytes(),
        "main.typ": layout.read_bytes(),
    }
    with TemporaryDirectory() as folder:
        for name, source in sources.items():
            (Path(folder) / name).write_bytes(source)
        return typst.compile(str(Path(folder) / "main.typ"), root=folder)


def _section_content(section: Section, images: dict[str, bytes]) -> dict[str, Any]:
    return {
        "title": section.title,
        "new_page": section.new_page,
        "wide": section.wide,
        "is_appendix": section.is_appendix,
        "parts": [_part_content(part, images) for part in section.parts],
    }


def _part_content(part: Part, images: dict[str, bytes]) -> dict[str, Any]:
    """Return a part as layout.typ reads it. A figure's image is added to `images`."""
    if isinstance(part, Facts | Tiles | Headline | Points):
        return {"kind": type(part).__name__.lower(), **vars(part)}
    if isinstance(part, Figure):
        name = f"figure-{len(images)}.png"
        images[name] = part.png
        return {"kind": "figure", "title": part.title, "file": name, "width": part.width}
    if isinstance(part, Table):
        return _table_content(part)
    return {"kind": "text", "text": part}


def _table_content(table: Table) -> dict[str, Any]:
    if not table.in_print:
        message = _("%(title)s: %(count)s rows, in the workbook.")
        text = message % {"title": table.title, "count": local_number(len(table.rows))}
        return {"kind": "text", "text": text}
    rows = table.rows[: table.most_in_print]
    more = len(table.rows) - len(rows)
    return {
        "kind": "table",
        "note": _("Further rows, in the workbook: %(count)s.") % {"count": local_number(more)}
        if more
        else "",
        "title": table.title,
        "columns": [column._asdict() for column in table.columns if column.width],
        "cells": [
            cell_text(cell, column)
            for row in rows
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
        return local_number(cell, f",.{column.digits}f")
    return str(cell)
