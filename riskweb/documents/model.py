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
    most_in_print: int | None = None
    """The PDF prints only so many rows, and says that the rest are in the workbook."""


@dataclass(frozen=True)
class Figure:
    title: str
    png: bytes
    width: float = 0.88
    """In print, as a share of the text's."""


@dataclass(frozen=True)
class Facts:
    """A list of labels, each with its text."""

    pairs: Sequence[tuple[str, str]]
    title: str = ""
    only_in_print: bool = False
    """For facts that the workbook has as a table."""


@dataclass(frozen=True)
class Headline:
    """The answer, in large type."""

    text: str


@dataclass(frozen=True)
class Tiles:
    """A row of large figures, each with its label."""

    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Points:
    """A list of sentences under a heading."""

    title: str
    texts: Sequence[str]


Part = str | Facts | Figure | Table | Headline | Tiles | Points


@dataclass(frozen=True)
class Section:
    """A heading and what stands under it. A part that is a string is a paragraph."""

    title: str
    parts: Sequence[Part]
    new_page: bool = False
    wide: bool = False
    """Whether it is printed on pages turned sideways."""
    is_appendix: bool = False
    """Appendices come last, and are lettered."""


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    footer: str
    sections: Sequence[Section] = field(default_factory=tuple)
