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
"""How many of a row's cells are known headings."""

_SEPARATORS = ",;\t|"
csv.field_size_limit(2**25)  # A recall can list a million serial numbers in one cell.
_END = "\x00end"


class _Shared(dict[str, str]):
    """Gives one object for cells that are equal, as most in a long file are."""

    def __missing__(self, cell: str) -> str:
        if len(self) > 500_000:
            self.clear()
        self[cell] = clean = "" if cell.isspace() else unescape(cell)
        return clean


def read_text_file(
    content: bytes, encoding: str, recognised: Recogniser, most_rows: int | None
) -> Sheet:
    text, guess = decode(content, encoding)
    text = text.rstrip("\x1a\x00")
    _refuse_other_formats(text)
    declared = re.match(r'"?sep=(.)"?[^\r\n]*(\r\n|\r|\n)', text, re.IGNORECASE)
    separator = declared[1] if declared else _separator(text[:100_000], recognised)
    text = text[declared.end() :] if declared else text
    lines = max(text.count("\n"), text.count("\r"))
    check_extent(rows=lines, cells=lines + text.count(separator))
    rows: list[Cells] = []
    shared = _Shared().__getitem__
    try:
        # The extra line shows whether a quote was left open: it is then no row of its own.
        for row in _records(chain(_lines(text), [_END]), separator):
            if len(rows) == most_rows and row != [_END]:
                return Sheet("", rows, separator=separator, encoding_guess=guess, is_sample=True)
            rows.append(tuple(map(shared, row)))
        closed = rows.pop() == (_END,)
    except csv.Error:
        closed = False
    if not closed:
        message = _(
            "A quotation mark in row %(row)s is never closed, so later rows cannot be read."
        )
        raise ValidationError(message % {"row": len(rows) + 1})
    return Sheet("", rows, separator=separator, encoding_guess=guess)


def _lines(text: str) -> Iterator[str]:
    """A piece at a time, since StringIO takes four bytes for each character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 2**20) + 1 or len(text)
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
    if start.startswith("%pdf") or len(re.findall(r"[\x00-\x08]", start)) > len(start) / 50:
        raise ValidationError(_("This is neither a spreadsheet (.xlsx, .xls, .ods) nor CSV."))


def _separator(sample: str, recognised: Recogniser) -> str:
    """The one that gives the best row of headings, and then the most rows of one width."""

    def merit(separator: str) -> tuple[int, int, int]:
        rows = [row for row in islice(_records(_lines(sample), separator), 60) if len(row) > 1]
        widths = Counter(map(len, rows))
        count, width = max(((count, width) for width, count in widths.items()), default=(0, 0))
        return max(map(recognised, rows), default=0), count, width

    return max(_SEPARATORS, key=merit)
