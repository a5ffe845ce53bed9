"""`riskweb backup`: write the whole instance to one file."""

import sys
import tempfile
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from riskweb.backups.writing import write_backup
from riskweb.database.schema import is_migrated
from riskweb.history.events import Action, note_event
from riskweb.management.base import DatabaseCommand


class Command(DatabaseCommand):
    help = "Write the whole instance to one file. It may stay in use meanwhile."
    needs_migrations = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", help="the file to write, or - for standard output")

    def handle(self, *, file: str, **options: Any) -> None:
        try:
            row_count = write_backup(sys.stdout.buffer) if file == "-" else _write_file(Path(file))
        except OSError as error:
            raise CommandError(f"Cannot write {file}: {error.strerror}.") from error
        # Before an upgrade, the audit log's table may be missing or in an older shape.
        if is_migrated():
            note_event(Action.BACKED_UP, None, f"{row_count} rows")
        self.note(f"Backed up {row_count:,} rows.")


def _write_file(path: Path) -> int:
    """Write a backup that only its owner can read, and return the number of rows in it.

    An earlier backup at `path` stays until this one is whole.
    """
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, "backup")
        draft.touch(0o600)
        with draft.open("wb") as file:
            row_count = write_backup(file)
        draft.replace(path)
    return row_count
