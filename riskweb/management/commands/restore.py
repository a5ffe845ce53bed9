"""`riskweb restore`: load a backup into an empty instance."""

import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from riskweb.backups.restoring import restore_backup
from riskweb.management.base import DatabaseCommand


class Command(DatabaseCommand):
    help = "Load a backup into a new database or an empty data folder, and upgrade it."
    needs_migrations = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", help="the backup, or - for standard input")

    def handle(self, *, file: str, **options: Any) -> None:
        try:
            if file == "-":
                row_count = _restore_from_standard_input()
            else:
                with Path(file).open("rb") as backup:
                    row_count = restore_backup(backup)
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from error
        self.note(f"Restored {row_count:,} rows.")


def _restore_from_standard_input() -> int:
    # Reading a backup needs a file that can seek, which a pipe cannot.
    with tempfile.TemporaryFile() as backup:
        shutil.copyfileobj(sys.stdin.buffer, backup)
        return restore_backup(backup)
