from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from devices.importing.sheets import Cells
from devices.models import Outcome


class Remark(NamedTuple):
    reason: str
    field: str


@dataclass(slots=True)
class Row:
    number: int
    """As a spreadsheet shows it."""
    cells: Cells
    columns: Mapping[str, Sequence[Any] | Mapping[int, Any]]
    """What was read of all the rows: by field, then by row number."""
    outcome: Outcome | None = None
    remarks: tuple[Remark, ...] = ()
    record_id: int | None = None
    _values: dict[str, Any] | None = None

    @property
    def values(self) -> dict[str, Any]:
        """By field. An empty or doubtful cell has no entry."""
        if self._values is None:
            number = self.number
            self._values = {
                name: each[number]
                for name, each in self.columns.items()
                if each[number] is not None
            }
        return self._values

    def release(self) -> None:
        """Give up the memory of `values`, unless a remark may have changed them."""
        if not self.remarks:
            self._values = None

    def warn(self, reason: str, field: str = "") -> None:
        if self.outcome != Outcome.REFUSED and (reason, field) not in self.remarks:
            self.remarks += (Remark(reason, field),)

    def doubt(self, reason: str, field: str) -> None:
        self.values.pop(field, None)
        self.warn(f"{reason} {_('It is left unknown.')}", field)

    def note_kept(self, fields: list[str]) -> None:
        for name in fields:
            self.warn(_("This was changed in RiskWeb, and that change is kept."), name)

    def refuse(self, reason: str, field: str = "") -> None:
        if self.outcome != Outcome.REFUSED:
            self.outcome, self.remarks = Outcome.REFUSED, ()
        self.remarks += (Remark(reason, field),)

    def skip(self, reason: str) -> None:
        self.outcome, self.remarks = Outcome.SKIPPED, (Remark(reason, ""),)
