"""CSV and its relatives, as a sheet of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from devices.exporting import unescape
from devices.importing.encodings import decode
from devices.importing.sheets import Cell, Sheet

_SEPARATORS = ",;\t|"
_END = "\x00end"


def read_text_file(content: bytes, encoding: str = "") -> Sheet:
    text, guess = decode(content, encoding)
    text = text.rstrip("\x1a\x00")
    _refuse_other_formats(text)
    declared = re.match(r'"?sep=(.)"?[^\r\n]*(\r\n|\r|\n)', text, re.IGNORECASE)
    separator = declared[1] if declared else _separator(text[:100_000])
    text = text[declared.end() :] if declared else text
    rows: list[list[Cell]] = []
    try:
        # The extra line shows whether a quote was left open: it is then no row of its own.
        for row in _records(f"{text}\n{_END}", separator):
            rows.append([unescape(cell) for cell in row])
        closed = rows.pop() == [_END]
    except csv.Error:
        closed = False
    if not closed:
        message = _(
            "A quotation mark in row %(row)s is never closed, so later rows cannot be read."
        )
        raise ValidationError(message % {"row": len(rows) + 1})
    return Sheet("", rows, separator=separator, encoding_guess=guess)


def _records(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _refuse_other_formats(text: str) -> None:
    start = text[:2000].lstrip().lower()
    if start.startswith(("<?xml", "<html", "<!doctype", "<table")):
        raise ValidationError(
            _("This is a web page or XML. Open it in a spreadsheet and save it as .xlsx or CSV.")
        )
    if start.startswith("%pdf") or len(re.findall(r"[\x00-\x08]", start)) > len(start) / 50:
        raise ValidationError(_("This is neither a spreadsheet (.xlsx, .xls, .ods) nor CSV."))


def _separator(sample: str) -> str:
    """The one that cuts the most rows into equally many cells, the header among them."""

    def evenness(separator: str) -> tuple[int, int]:
        widths = Counter(len(row) for row in islice(_records(sample, separator), 200))
        return max(((rows, width) for width, rows in widths.items() if width > 1), default=(0, 0))

    def weight(separator: str) -> float:
        rows, width = evenness(separator)
        return rows * min(width, 4) + width / 1000

    return max(_SEPARATORS, key=weight)
