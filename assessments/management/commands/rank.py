"""The `rank` command."""

from datetime import date
from typing import Any

from django.core.management.base import CommandParser

from assessments.results.lists import COLUMNS, export_results
from assessments.results.summary import totals
from assessments.runs.services import run_now
from assessments.services import ensure_current
from riskweb.accounts.access import Actor
from riskweb.documents.tables import write_csv
from riskweb.management.base import DatabaseCommand

# From `rank` to `basis`. These columns are a public interface.
_PRINTED_COLUMNS = COLUMNS[:10]


class Command(DatabaseCommand):
    help = "Run the current assessment and print its ranking as CSV."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--as-of", type=iso_date, help="the day on which ages are taken")

    def handle(self, *, as_of: date | None, **options: Any) -> None:
        actor = Actor.command()
        run = run_now(actor, ensure_current(actor), as_of)
        results = run.results.all()
        write_csv(self.stdout, _PRINTED_COLUMNS, export_results(results, _PRINTED_COLUMNS))
        summary = (
            "Ranked: {ranked} ({provisional} on model-labelled starter ratings). "
            "Not assessed: {unassessed}."
        )
        self.note(summary.format(**totals(results)))


def iso_date(text: str) -> date:
    """Parse an ISO date. argparse shows this function's name: "invalid iso_date value"."""
    return date.fromisoformat(text)
