"""The months' tallies added up, and said in words."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from maintenance.fleet.days import months_after
from maintenance.models import MonthTally, RiskClass
from maintenance.monitoring.watch import MONTHS_BACK, first_day
from riskweb.languages.numbers import local_number


@dataclass(frozen=True)
class Counts:
    """The first four count visits by the day that they were due; the rest, events by their day."""

    on_time: int = 0
    late: int = 0
    not_done: int = 0
    still_open: int = 0
    """Not made yet, but there is still time."""
    visits: int = 0
    passed: int = 0
    failed: int = 0
    not_found: int = 0
    in_use: int = 0
    repairs: int = 0
    preventable: int = 0
    harm: int = 0

    @property
    def settled(self) -> int:
        """The due visits of which it is known whether they were on time."""
        return self.on_time + self.late + self.not_done

    @property
    def share_on_time(self) -> float | None:
        return self.on_time / self.settled if self.settled else None

    @property
    def on_time_text(self) -> str:
        """The share on time. It is rounded down, so that 100% means every one."""
        return f"{100 * self.on_time // self.settled}%" if self.settled else "—"

    @property
    def with_outcome(self) -> int:
        return self.passed + self.failed

    @property
    def findings(self) -> str:
        """What the inspections and the repairs found."""
        if self.with_outcome:
            first = _("%(failed)s of %(with_outcome)s inspections with an outcome failed.")
        else:
            first = _("No inspection says whether it passed or failed.")
        repairs = _("No repair is on record.")
        if self.repairs:
            repairs = _("Repairs: %(repairs)s, of which %(preventable)s are coded as preventable.")
        harm = _("No order records harm to a patient.")
        if self.harm:
            harm = _("Orders that record harm to a patient: %(harm)s.")
        counts = {**vars(self), "with_outcome": self.with_outcome}
        return f"{first} {repairs} {harm}" % {
            name: local_number(count) for name, count in counts.items()
        }


class Row(NamedTuple):
    """One month or, without a day, all of them."""

    month: date | None
    all: Counts
    high: Counts
    other: Counts
    unknown: Counts


class Figures:
    """This month and the twelve before it, the oldest first, and their total."""

    def __init__(self, tallies: Iterable[MonthTally], today: date) -> None:
        self.first = first_day(today)
        self.today = today
        sums: dict[tuple[date | None, str], Counter[str]] = defaultdict(Counter)
        for tally in tallies:
            for month in (tally.month, None) if tally.month >= self.first else ():
                sums[month, "all"].update(tally.counts)
                sums[month, str(tally.risk)].update(tally.counts)

        def row(month: date | None) -> Row:
            return Row(month, *(Counts(**sums[month, name]) for name in ("all", *RiskClass.values)))

        self.months = [row(months_after(self.first, number)) for number in range(MONTHS_BACK + 1)]
        self.total = row(None)

    @property
    def headline(self) -> str:
        """How much was done on time, for high-risk devices and for the rest."""
        if not self.total.all.settled:
            return _("No inspection can be judged on time or late yet.")
        texts = {
            _("%(share)s of the high-risk devices’ inspections were on time."): self.total.high,
            _("%(share)s of the other devices’ were."): self.total.other,
            _("For devices that are not assessed, it was %(share)s."): self.total.unknown,
        }
        if not self.total.high.settled:
            texts = {_("%(share)s of the inspections were on time."): self.total.all}
        shown = {text: counts for text, counts in texts.items() if counts.settled}
        return " ".join(text % {"share": counts.on_time_text} for text, counts in shown.items())
