"""The `schedule` command."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal, InvalidOperation
from typing import Any

from django.core.management.base import CommandError, CommandParser

from assessments.management.commands.rank import iso_date
from assessments.runs.services import run_now
from assessments.services import ensure_current
from maintenance.calendar.exports import plain_number
from maintenance.models import Schedule
from maintenance.schedules import words
from maintenance.schedules.services import schedule_now
from riskweb.accounts.access import Actor
from riskweb.documents.tables import write_csv
from riskweb.management.base import DatabaseCommand

# These columns are a public interface.
COLUMNS = (
    "asset_tag", "type", "guard", "current_months", "manufacturer_months", "months", "decision",
    "hours_a_year", "next_due_on",
)  # fmt: skip
_MOST_HOURS = 10**9


class Command(DatabaseCommand):
    help = "Rank the devices, choose their intervals, and print them with their dates as CSV."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--as-of", type=iso_date, help="the day on which the calendar starts")
        parser.add_argument(
            "--hours", help="your staff’s hours a year for planned work; by default, today’s"
        )

    def handle(self, *, as_of: date | None, hours: Any, **options: Any) -> None:
        settings = {} if hours is None else {"hours_available": _read_hours(str(hours))}
        actor = Actor.command()
        run = run_now(actor, ensure_current(actor), as_of)
        if not run.results.exists():
            write_csv(self.stdout, COLUMNS, [])
            self.note("There are no devices to plan for. Import an inventory first.")
            return
        schedule = schedule_now(actor, run, settings)
        write_csv(self.stdout, COLUMNS, _rows(schedule))
        notes = [words.headline(schedule), words.shortfall(schedule), *words.assumptions(schedule)]
        for doer, other_hours in schedule.summary["other_hours"].items():
            notes.append(f"Counted apart, by the {doer}: {other_hours:,.0f} hours a year.")
        notes.append("These intervals are a proposal. None is lengthened until it is approved.")
        self.note("\n".join(filter(None, notes)))


def _read_hours(text: str) -> Decimal:
    try:
        hours = Decimal(text)
    except InvalidOperation:
        hours = Decimal("nan")
    if not hours.is_finite() or not 0 <= hours <= _MOST_HOURS:
        raise CommandError(f"--hours takes a number from 0 to {_MOST_HOURS:,}, not {text!r}.")
    return round(hours, 2)


def _rows(schedule: Schedule) -> Iterator[list[Any]]:
    groups = schedule.groups.in_bulk()
    bookings = schedule.bookings.order_by("position")
    for tag, group_id, day in bookings.values_list("device__asset_tag", "group", "planned_on"):
        group = groups[group_id]
        row = [
            tag,
            group.name if group.device_type_id else "",
            group.guard,
            # What is only assumed must not pass for the register's or the manufacturer's.
            None if group.current_is_assumed else group.current_months,
            group.manufacturer_months,
            group.months,
            group.decision,
            round(group.hours_a_year / group.units, 6),
            day,
        ]
        yield list(map(plain_number, row))
