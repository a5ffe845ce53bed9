"""Reading which of a file's orders were cancelled."""

from devices.importing.cells import YES_OR_NO, Codes, Column, Parsed
from devices.importing.heading_words import meanings_of
from devices.importing.sheets import Cell, text_of
from devices.orders.headings import CANCELLED
from riskweb.text import key

_CANCELLED = frozenset(map(key, CANCELLED.split(",")))


class VoidReader(Codes):
    """Reads yes or no, or else an order's status, of which only "cancelled" matters."""

    def __init__(self) -> None:
        super().__init__(YES_OR_NO.choices, {})

    def meaning(self, text: str) -> str | None:
        return YES_OR_NO.meaning(text)

    def read(self, column: Column) -> dict[Cell, Parsed]:
        if not is_a_status(column.heading):
            return YES_OR_NO.read(column)
        return {cell: Parsed(True) for cell in column.cells if key(text_of(cell)) in _CANCELLED}

    def understands(self, cell: Cell, heading: str) -> bool:
        return is_a_status(heading) or YES_OR_NO.understands(cell, heading)


def is_a_status(heading: str) -> bool:
    return "status" in meanings_of(heading[:100])
