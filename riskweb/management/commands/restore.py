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
            with tempfile.TemporaryFile() if file == "-" else Path(file).open("rb") as backup:
                if file == "-":
                    shutil.copyfileobj(sys.stdin.buffer, backup)
                rows = restore_backup(backup)
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from error
        self.note(f"Restored {rows:,} rows.")
