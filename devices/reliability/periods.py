"""A stretch of whole days."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class Period:
    """The days that the history covers, or those of a gap in it. Both ends are included."""

    first: date
    last: date

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    def overlap(self, other: "Period") -> "Period | None":
        """Return the days that both periods have, or None if there are none."""
        shared = Period(max(self.first, other.first), min(self.last, other.last))
        return shared if shared.days > 0 else None
