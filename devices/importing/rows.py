from dataclasses import dataclass, field
from typing import Any, NamedTuple

from devices.importing.sheets import Cell
from devices.models import Outcome


class Remark(NamedTuple):
    reason: str
    field: str


@dataclass(slots=True)
class Row:
    number: int
    """As a spreadsheet shows it."""
    cells: list[Cell]
    values: dict[str, Any] = field(default_factory=dict)
    """By field. An empty or doubtful cell has no entry."""
    outcome: Outcome | None = None
    remarks: list[Remark] = field(default_factory=list)

    def warn(self, reason: str, field: str = "") -> None:
        if self.outcome != Outcome.REFUSED:
            self.remarks.append(Remark(reason, field))

    def refuse(self, reason: str, field: str = "") -> None:
        if self.outcome != Outcome.REFUSED:
            self.outcome, self.remarks = Outcome.REFUSED, []
        self.remarks.append(Remark(reason, field))

    def skip(self, reason: str) -> None:
        self.outcome, self.remarks = Outcome.SKIPPED, [Remark(reason, "")]
