"""A document's content, which the PDF and the workbook each lay out in their own way."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Column(NamedTuple):
    """A table's column: its heading, and how its cells are shown."""

    label: str
    width: float = 1
    """Relative to the other columns, in print. At 0 it is in the workbook only."""
    digits: int | None = None
    """For a column of numbers, how many decimal places to show."""


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    in_print: bool = True
    """If false, the PDF only says that the table is in the workbook."""
    sheet: str = ""
    """The name of a sheet of its own. Without one it stands on the workbook's first sheet."""


@dataclass(frozen=True)
class Figure:
    title: str
    png: bytes


@dataclass(frozen=True)
class Facts:
    """A list of labels, each with its text."""

    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Section:
    """A heading and what stands under it. A part that is a string is a paragraph."""

    title: str
    parts: Sequence[str | Facts | Figure | Table]
    new_page: bool = False
    wide: bool = False
    """Whether it is printed on pages turned sideways."""


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    footer: str
    sections: Sequence[Section] = field(default_factory=tuple)
