"""Sheets of cells, the form that every file takes once it is opened."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

# A float is a spreadsheet's own number, which needs no decimal mark decided. Dates are ISO text.
# A cell of spaces is "".
Cell = str | float
Cells = Sequence[Cell]


@dataclass(frozen=True)
class Sheet:
    """One sheet of a workbook, or a whole text file, which has no name."""

    name: str
    rows: Sequence[Cells]
    hidden: bool = False
    separator: str = ""
    """Set only for a text file, in which a stray separator or quote can shift cells."""
    encoding_guess: str = ""
    is_sample: bool = False
    """Whether reading stopped at a limit, so that the sheet may have further rows."""
    is_records: bool = False
    """Whether a program wrote it, as with JSON: the headings come first, and every other row is a
    record. No row is then taken for a total, a note or a shifted one."""
    encodings: Mapping[str, str] = field(default_factory=dict)
    """Where the guess is weak: some of the text in each encoding that the file may have."""
    counts_days_from_1904: bool = False
    merged_from_above: Mapping[int, set[int]] = field(default_factory=dict)
    """By the index of a row, its columns that are the lower part of a merged cell."""
    unsaved_formulas: set[int] = field(default_factory=set)
    """The columns in which a formula has no saved value."""
    skipped: Mapping[int, str] = field(default_factory=dict)
    """For records: by the index of a row, why it is not to be imported."""
    banners: frozenset[int] = frozenset()
    """The indexes of the rows that have a cell merged across three columns or more."""


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    # Past 15 digits a spreadsheet has already rounded, and this shows that it has.
    return f"{cell:.15G}"
