"""`riskweb prune_runs`: delete old runs that nothing rests on."""

from typing import Any

from django.core.management.base import CommandError, CommandParser

from assessments.runs.pruning import prunable_runs, prune_runs
from riskweb.management.base import DatabaseCommand


class Command(DatabaseCommand):
    help = "Delete old runs of the fleet that have no approval, plan, schedule or report."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--days", type=int, required=True, help="keep those of so many days")
        parser.add_argument("--dry-run", action="store_true", help="only list them")

    def handle(self, *, days: int, dry_run: bool, **options: Any) -> None:
        if not 1 <= days <= 36_500:
            raise CommandError("--days must be from 1 to 36,500.")
        if not dry_run:
            self.note(f"Runs deleted: {prune_runs(days)}.")
            return
        for run in prunable_runs(days):
            self.stdout.write(f"{run.pk}: {run}")
