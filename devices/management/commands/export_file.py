"""The command `riskweb export_file`, which prints records as CSV."""

from typing import Any

from django.core.management.base import CommandError, CommandParser

from devices.importing.kinds import KINDS
from devices.models import Device
from devices.units.fhir.writing import bundle_pieces
from riskweb.accounts.access import Actor
from riskweb.documents.tables import write_csv
from riskweb.management.base import DatabaseCommand


class Command(DatabaseCommand):
    help = "Print every record of a kind as UTF-8 CSV, which import_file reads back unchanged."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=list(KINDS))
        parser.add_argument("--fhir", action="store_true", help="devices as a FHIR R4 Bundle")

    def handle(self, *, kind: str, **options: Any) -> None:
        if not options.get("fhir"):
            write_csv(self.stdout, *KINDS[kind].export_table(Actor.command()))
            return
        if kind != "devices":
            raise CommandError("Only devices can be exported as FHIR.")
        for piece in bundle_pieces(Device.objects.all()):
            self.stdout.write(piece, ending="")
