"""CSV and its relatives, as a sheet of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from devices.importing.encodings import decode
from devices.importing.limits import check_extent
from devices.importing.sheets import Cells, Sheet
from riskweb.documents.tables import unescape

Recogniser = Callable[[list[str]], int]
"""Counts how many of a row's cells are known headings."""

_SEPARATORS = ",;\t|"
csv.field_size_limit(2**25)  # A recall can list a million serial numbers in one cell.
# How a system keeps Excel from dropping a number's leading zeros: ="00123".
_QUOTED_TEXT = re.compile(r'="([^"]*)"')
_END = "\x00end"


class _CleanCells(dict[str, str]):
    """Cleans each cell, and gives one object for equal cells, as most in a long file are."""

    def __missing__(self, cell: str) -> str:
        if len(self) > 500_000:
            self.clear()  # Tags never repeat, and would fill the memory.
        if cell.startswith('="') and (quoted := _QUOTED_TEXT.fullmatch(cell)):
            clean = quoted[1].strip()
        else:
            clean = "" if cell.isspace() else unescape(cell)
        self[cell] = clean
        return clean


def read_text_file(
    content: bytes, encoding: str, recognised: Recogniser, most_rows: int | None
) -> Sheet:
    """Return a text file as a sheet of at most `most_rows` rows, working out its separator."""
    text, guess = decode(content, encoding)
    # Old programs end a file with Ctrl-Z, or pad it with NULs.
    text = text.rstrip("\x1a\x00")
    _refuse_other_formats(text)
    # For Excel, a first line such as "sep=;" names the separator.
    declared = re.match(r'"?sep=(.)"?[^\r\n]*(\r\n|\r|\n)', text, re.IGNORECASE)
    if declared:
        separator = declared[1]
        text = text[declared.end() :]
    else:
        separator = _guess_separator(text[:100_000], recognised)
    line_count = max(text.count("\n"), text.count("\r"))
    check_extent(rows=line_count, cells=line_count + text.count(separator))
    rows: list[Cells] = []
    clean = _CleanCells().__getitem__
    try:
        # The extra line shows whether a quote was left open: it is then no row of its own.
        for row in _records(chain(_lines(text), [_END]), separator):
            if len(rows) == most_rows and row != [_END]:
                return Sheet("", rows, separator=separator, encoding_guess=guess, is_sample=True)
            rows.append(tuple(map(clean, row)))
        quotes_closed = rows.pop() == (_END,)
    except csv.Error:
        quotes_closed = False
    if not quotes_closed:
        message = _(
            "A quotation mark in row %(row)s is never closed, so later rows cannot be read."
        )
        raise ValidationError(message % {"row": len(rows) + 1})
    return Sheet("", rows, separator=separator, encoding_guess=guess)


def _lines(text: str) -> Iterator[str]:
    """Yield the text's lines, a piece at a time, since StringIO takes four bytes a character."""
    start = 0
    while start < len(text):
        line_break = text.find("\n", start + 2**20)
        end = len(text) if line_break == -1 else line_break + 1
        yield from io.StringIO(text[start:end], newline="")
        start = end


def _records(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _refuse_other_formats(text: str) -> None:
    start = text[:2000].lstrip().lower()
    if start.startswith(("<?xml", "<html", "<!doctype", "<table")):
        raise ValidationError(
            _("This is a web page or XML. Open it in a spreadsheet and save it as .xlsx or CSV.")
        )
    control_characters = len(re.findall(r"[\x00-\x08]", start))
    if start.startswith("%pdf") or control_characters > len(start) / 50:
        raise ValidationError(_("This is neither a spreadsheet (.xlsx, .xls, .ods) nor CSV."))


def _guess_separator(sample: str, recognised: Recogniser) -> str:
    """Return the separator that gives the best row of headings, then the most rows of one width."""

    def merit(separator: str) -> tuple[int, int, int]:
        first_rows = islice(_records(_lines(sample), separator), 60)
        rows = [row for row in first_rows if len(row) > 1]
        if not rows:
            return 0, 0, 0
        known_headings = max(map(recognised, rows))
        rows_by_width = Counter(map(len, rows))
        count, width = max((count, width) for width, count in rows_by_width.items())
        return known_headings, count, width

    return max(_SEPARATORS, key=merit)
