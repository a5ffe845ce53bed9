"""`riskweb restore`: load a backup into an empty instance."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from django.core.management.base import CommandError, CommandParser

from riskweb.backups.encryption import decrypted
from riskweb.backups.restoring import restore_backup
from riskweb.management.base import DatabaseCommand


class Command(DatabaseCommand):
    help = "Load a backup into a new database or an empty data folder, and upgrade it."
    needs_migrations = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", help="the backup, or - for standard input")
        parser.add_argument("--key", type=Path, help="the private key's file, if it is encrypted")

    def handle(self, *, file: str, **options: Any) -> None:
        key_file = options.get("key")
        try:
            keys = Path(key_file).read_text(errors="replace") if key_file else None
            with _opened(file) as given, decrypted(given, keys) as backup:
                row_count = restore_backup(backup)
        except OSError as error:
            raise CommandError(
                f"Cannot read {error.filename or file}: {error.strerror}."
            ) from error
        self.note(f"Restored {row_count:,} rows.")


@contextmanager
def _opened(file: str) -> Iterator[IO[bytes]]:
    if file != "-":
        with Path(file).open("rb") as backup:
            yield backup
        return
    # Reading a backup needs a file that can seek, which a pipe cannot.
    with tempfile.TemporaryFile() as copy:
        shutil.copyfileobj(sys.stdin.buffer, copy)
        copy.seek(0)
        yield copy
