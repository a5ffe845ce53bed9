"""Reading which of a file's planned orders were not carried out, and why."""

from typing import Any

from devices.importing.cells import Codes, Column, Parsed
from devices.importing.sheets import Cell, text_of
from devices.models import NotDone, OrderKind, WorkOrder
from devices.models.orders import ATTEMPTS
from devices.orders.headings import NOT_DONE
from devices.orders.void_column import is_a_status
from riskweb.text import key

_CODES = Codes(NotDone.choices, NOT_DONE)
# Under "Status" these may be the device's own, and say nothing of the order.
_STATUSES_OF_A_DEVICE = frozenset(map(key, ["in use", "en uso", "em uso"]))


def attempt_in(text: str) -> str | None:
    """Return "not-found" or "in-use" if the text says that, and otherwise None."""
    reason = _CODES.meaning(text) if text else None
    return reason if reason in ATTEMPTS else None


class NotDoneReader(Codes):
    """Reads why work was not done, or else an order's status, which may say so too."""

    def __init__(self) -> None:
        super().__init__(NotDone.choices, NOT_DONE)

    def read(self, column: Column) -> dict[Cell, Parsed]:
        if not is_a_status(column.heading):
            return super().read(column)
        texts = {cell: text_of(cell) for cell in column.cells}
        # Any other status, such as "Closed", takes back what an earlier file said.
        return {
            cell: Parsed(self.meaning(text) or "")
            for cell, text in texts.items()
            if key(text) and key(text) not in _STATUSES_OF_A_DEVICE
        }

    def understands(self, cell: Cell, heading: str) -> bool:
        return is_a_status(heading) or super().understands(cell, heading)


def settle_not_done(order: WorkOrder, values: dict[str, Any]) -> None:
    """Move an attempt that a row gives as its result or its cause to the field `not_done`."""
    attempt = values.pop("outcome") if values.get("outcome") in ATTEMPTS else None
    kind = values.get("kind", order.kind)
    if kind == OrderKind.CORRECTIVE:
        values.pop("not_done", None)
    elif kind == OrderKind.PLANNED and (attempt := attempt or attempt_in(values.get("cause", ""))):
        values["not_done"] = attempt
