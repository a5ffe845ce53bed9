"""The command `riskweb export_file`, which prints records as CSV."""

from typing import Any

from django.core.management.base import CommandParser

from devices.importing.kinds import KINDS
from riskweb.accounts.access import Actor
from riskweb.documents.tables import write_csv
from riskweb.management.base import DatabaseCommand


class Command(DatabaseCommand):
    help = "Print every record of a kind as UTF-8 CSV, which import_file reads back unchanged."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=list(KINDS))

    def handle(self, *, kind: str, **options: Any) -> None:
        write_csv(self.stdout, *KINDS[kind].export_table(Actor.command()))
