"""`riskweb backup`: write the whole instance to one file."""

import sys
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError, CommandParser

from riskweb.backups.files import write_file, write_to
from riskweb.database.schema import is_migrated
from riskweb.history.events import Action, note_event
from riskweb.management.base import DatabaseCommand


class Command(DatabaseCommand):
    help = "Write the whole instance to one file. It may stay in use meanwhile."
    needs_migrations = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", help="the file to write, or - for standard output")
        parser.add_argument(
            "--encrypt-to",
            action="append",
            metavar="PUBLIC_KEY",
            help="may be repeated; by default, those in RISKWEB_BACKUP_RECIPIENTS",
        )

    def handle(self, *, file: str, **options: Any) -> None:
        recipients = options.get("encrypt_to") or settings.BACKUP_RECIPIENTS
        try:
            if file == "-":
                row_count = write_to(sys.stdout.buffer, recipients)
            else:
                row_count = write_file(Path(file), recipients)
        except OSError as error:
            raise CommandError(f"Cannot write {file}: {error.strerror}.") from error
        # Before an upgrade, the audit log's table may be missing or in an older shape.
        if is_migrated():
            note_event(Action.BACKED_UP, None, f"{row_count} rows")
        self.note(f"Backed up {row_count:,} rows{', encrypted' if recipients else ''}.")
