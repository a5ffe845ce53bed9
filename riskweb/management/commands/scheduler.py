"""`riskweb scheduler`: requeue stale jobs and start scheduled ones."""

from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from riskweb.jobs.watch import watch


class Command(BaseCommand):
    help = "Requeue the jobs of dead workers and start scheduled ones. Several may run."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--alive-file", type=Path, help="touched while all is well")

    def handle(self, *, alive_file: Path | None, **options: Any) -> None:
        watch(sweeps=True, alive_file=alive_file)
