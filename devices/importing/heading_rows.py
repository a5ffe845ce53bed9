"""Telling the rows of headings from titles and records, and joining them into one."""

import re
from collections.abc import Iterator
from itertools import zip_longest

from devices.importing.headings import guesses
from devices.importing.kinds import Kind

# The texts of a sheet's first rows that are not empty, by the row's index.
Texts = dict[int, list[str]]
_LONGEST_BAND = 3


def likeliest_header(texts: Texts, recognised: dict[int, int]) -> int:
    """Return the index of the row with the most known headings, or else of the first wide row."""
    widths = {index: len(_filled(row)) for index, row in texts.items()}
    widest = max(widths.values())
    header = max(recognised, key=recognised.__getitem__)
    # A title may hold one known word too ("Hospital"), but it is narrow beside the table.
    needed = 2 if widest > 2 else 1
    if recognised[header] >= needed:
        return header
    return next(index for index, width in widths.items() if width >= widest / 2)


def heading_blocks(texts: Texts, header: int) -> Iterator[tuple[int, int]]:
    """Yield the first and last row of each block of two or three that may hold the headings."""
    for height in (2, 3):
        for top in range(header - height + 1, header + 1):
            bottom = top + height - 1
            if any(index not in texts for index in range(top, bottom + 1)):
                continue
            if any(_is_title(texts[index], texts[header]) for index in range(top, header)):
                continue
            below = range(header + 1, last_heading_row(texts, header) + 1)
            others = [index for index in range(header + 1, bottom + 1) if index not in below]
            # With a digit in it, a row below the header is a record.
            if not any(re.search(r"\d", text) for index in others for text in texts[index]):
                yield top, bottom


def last_heading_row(texts: Texts, header: int) -> int:
    """Return the last row that plainly belongs to the headings, though it may name no field."""
    last = header
    while last < header + 2 and _divides_bands(texts.get(last + 1, []), texts[header]):
        last += 1
    return last


def _divides_bands(row: list[str], header: list[str]) -> bool:
    """Return whether a row only divides the header's wide cells, as "Last" and "Next" do."""
    above = [*header, *[""] * len(row)]
    # A heading that is merged down is repeated in the row below.
    repeated = [column for column in _filled(row) if row[column] == above[column]]
    own = [column for column in _filled(row) if column not in repeated]
    # No record repeats three headings, each in its own column.
    if own and len(repeated) >= 3:
        return True
    under_no_heading = [column for column in own if not above[column]]
    if not under_no_heading or any(above[column] and above[column + 1] for column in own):
        return False
    if len(repeated) >= 2:
        return True
    has_digits = any(re.search(r"\d", row[column]) for column in own)
    # A record would fill the columns that have a heading to themselves.
    single = [column for column in _filled(header) if above[column + 1]]
    return len(own) >= 2 and len(single) >= 2 and not has_digits


def _is_title(row: list[str], header: list[str]) -> bool:
    """Return whether a row is one text about the whole table, and no band over some columns."""
    filled = _filled(row)
    if len(filled) != 1:
        return False
    return filled[0] <= _filled(header)[0] or len(row[filled[0]].split()) > _LONGEST_BAND


def _filled(row: list[str]) -> list[int]:
    return [column for column, text in enumerate(row) if text]


def joined_headings(kind: Kind, rows: list[list[str]]) -> list[str]:
    """Return several rows of headings as one, as with "Purchase" over "Date" and "Cost"."""
    joined = []
    bands = [""] * len(rows)
    for cells in zip_longest(*rows, fillvalue=""):
        filled = [level for level, text in enumerate(cells) if text]
        if not filled:
            joined.append("")
            continue
        # A heading spans the empty cells to its right, until one at its level or above it starts.
        bands[filled[0] :] = cells[filled[0] :]
        parts = list(dict.fromkeys(filter(None, bands[: filled[-1] + 1])))
        joined.append(_telling_heading(kind, parts))
    return joined


def _telling_heading(kind: Kind, parts: list[str]) -> str:
    """Return a column's lowest heading, with as many of those above it as say what it holds."""
    heading = parts[-1]
    for start in reversed(range(len(parts) - 1)):
        longer = " ".join(parts[start:])
        found = guesses(kind.fields, [longer])
        if not found:
            continue
        fields_so_far = {guess.field for guess in guesses(kind.fields, [heading])}
        if not found[0].is_inferred or found[0].field not in fields_so_far:
            heading = longer
    return heading
