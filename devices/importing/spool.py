"""Rows whose long texts wait in a temporary file, so that a large import needs little memory."""

import tempfile
import weakref
from collections.abc import Iterable, Sequence
from typing import Any

from devices.importing.sheets import Cell

_LONGEST_IN_MEMORY = 60
# In a SpooledColumn, stands for a value that is the text of its cell.
AS_IN_CELL = object()


class Spool:
    """A temporary file of texts, which is deleted when its last row is no longer used."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._size = 0
        weakref.finalize(self, self._file.close)

    def row(self, texts: Iterable[str]) -> "SpooledRow":
        """Return a row of these texts, of which the long ones are kept in the file."""
        cells = [text if len(text) <= _LONGEST_IN_MEMORY else self._write(text) for text in texts]
        return SpooledRow(self, tuple(cells))

    def _write(self, text: str) -> range:
        start = self._size
        self._file.seek(start)
        self._size += self._file.write(text.encode())
        return range(start, self._size)

    def read(self, place: range) -> str:
        self._file.seek(place.start)
        return self._file.read(len(place)).decode()


class SpooledRow(Sequence[Cell]):
    """A row's cells, each either a text or its place in a spool."""

    __slots__ = ("_cells", "_spool")

    def __init__(self, spool: Spool, cells: tuple[str | range, ...]) -> None:
        self._spool = spool
        self._cells = cells

    def __len__(self) -> int:
        return len(self._cells)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return SpooledRow(self._spool, self._cells[index])
        cell = self._cells[index]
        return cell if isinstance(cell, str) else self._spool.read(cell)


class SpooledColumn(list[Any]):
    """A field's values by row number, which reads each AS_IN_CELL from its row when asked."""

    def __init__(self, rows: Sequence[Sequence[Cell]], position: int) -> None:
        super().__init__([None] * (len(rows) + 1))
        self._rows = rows
        self._position = position

    def __getitem__(self, number: Any) -> Any:
        value = super().__getitem__(number)
        return self._rows[number - 1][self._position] if value is AS_IN_CELL else value
