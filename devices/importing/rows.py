from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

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
        if self.outcome != Outcome.REFUSED and (reason, field) not in self.remarks:
            self.remarks.append(Remark(reason, field))

    def doubt(self, reason: str, field: str) -> None:
        self.values.pop(field, None)
        self.warn(f"{reason} {_('It is left unknown.')}", field)

    def note_kept(self, fields: list[str]) -> None:
        for name in fields:
            self.warn(_("This was changed in RiskWeb, and that change is kept."), name)

    def refuse(self, reason: str, field: str = "") -> None:
        if self.outcome != Outcome.REFUSED:
            self.outcome, self.remarks = Outcome.REFUSED, []
        self.remarks.append(Remark(reason, field))

    def skip(self, reason: str) -> None:
        self.outcome, self.remarks = Outcome.SKIPPED, [Remark(reason, "")]
