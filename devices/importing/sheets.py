from collections.abc import Sequence
from dataclasses import dataclass

# A float is a spreadsheet's own number, which needs no decimal mark decided. Dates are ISO text.
# A cell of spaces is "".
Cell = str | float
Cells = Sequence[Cell]


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: Sequence[Cells]
    hidden: bool = False
    separator: str = ""
    """Of a text file, in which a stray separator or quote can shift cells."""
    encoding_guess: str = ""
    is_sample: bool = False
    """Its further rows were not read."""


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    # Past 15 digits a spreadsheet has already rounded, and this shows that it has.
    return f"{cell:.15G}"
