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
            rows = write_backup(sys.stdout.buffer) if file == "-" else _write_to(Path(file))
        except OSError as error:
            raise CommandError(f"Cannot write {file}: {error.strerror}.") from error
        if is_migrated():
            note_event(Action.BACKED_UP, None, f"{rows} rows")
        self.note(f"Backed up {rows:,} rows.")


def _write_to(path: Path) -> int:
    """Only its owner can read it, and an earlier backup stays until this one is whole."""
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, "backup")
        draft.touch(0o600)
        with draft.open("wb") as file:
            rows = write_backup(file)
        draft.replace(path)
    return rows
