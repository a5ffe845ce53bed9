"""One row of a file: its cells, the values read from them, and what became of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from devices.importing.sheets import Cells
from devices.models import Outcome


class Remark(NamedTuple):
    """A warning, or why a row was refused or skipped. With no field, it is about the whole row."""

    reason: str
    field: str


@dataclass(slots=True)
class Row:
    """A row on its way through an import. It has no outcome until something decides one."""

    number: int
    """Counted from 1, as a spreadsheet shows it."""
    cells: Cells
    columns: Mapping[str, Sequence[Any] | Mapping[int, Any]]
    """What was read of all the rows: by field, then by row number."""
    outcome: Outcome | None = None
    remarks: tuple[Remark, ...] = ()
    record_id: int | None = None
    _values: dict[str, Any] | None = None

    @property
    def values(self) -> dict[str, Any]:
        """The row's values by field. An empty or doubtful cell has no entry."""
        if self._values is None:
            number = self.number
            self._values = {
                name: column[number]
                for name, column in self.columns.items()
                if column[number] is not None
            }
        return self._values

    def release(self) -> None:
        """Give up the memory of `values`, unless a remark may have changed them."""
        if not self.remarks:
            self._values = None

    def warn(self, reason: str, field: str = "") -> None:
        """Add a warning, unless the row is refused or has that warning already."""
        if self.outcome != Outcome.REFUSED and (reason, field) not in self.remarks:
            self.remarks += (Remark(reason, field),)

    def doubt(self, reason: str, field: str) -> None:
        """Drop the value of a field, with a warning that says why."""
        self.values.pop(field, None)
        self.warn(f"{reason} {_('It is left unknown.')}", field)

    def note_kept(self, fields: list[str]) -> None:
        """Warn that these fields keep a person's correction, and not the file's value."""
        for name in fields:
            self.warn(_("This was changed in RiskWeb, and that change is kept."), name)

    def refuse(self, reason: str, field: str = "") -> None:
        """Refuse the row. Its warnings go, and earlier reasons to refuse it stay."""
        if self.outcome != Outcome.REFUSED:
            self.outcome = Outcome.REFUSED
            self.remarks = ()
        self.remarks += (Remark(reason, field),)

    def skip(self, reason: str) -> None:
        """Leave the row out, with this reason as its only remark."""
        self.outcome = Outcome.SKIPPED
        self.remarks = (Remark(reason, ""),)
